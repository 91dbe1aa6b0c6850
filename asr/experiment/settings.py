"""A recipe's settings as flat dotted keys, the form that files and the command line share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asr.corpus.config import BABBLE, WHITE
from asr.support.config import merge
from asr.support.shipped import shipped_names
from asr.system.config import PATH_KEYS, is_built_in_name

Settings = dict[str, Any]

_SHIPPED_KINDS = {"system": "system", "features": "front end", "model.number_rules": "language"}
_PATH_KEYS = {
    *_SHIPPED_KINDS,
    *PATH_KEYS,
    "corpus.path",
    "corpus.test",
    "corpus.include",
    "corpus.test_noise",
    "corpus.train_noise",
    "corpus.cuts",
    "decode.grammar",
}


def flatten(values: Mapping[str, Any], folder: Path, prefix: str = "") -> Settings:
    """Flatten nested `values` to dotted keys, making paths that start from `folder` absolute."""
    flat: Settings = {}
    for name, value in values.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping) and value:
            flat |= flatten(value, folder, f"{key}.")
        elif value != {} or "." in key:  # an empty optional section switches its defaults on
            flat[key] = _absolute_paths(key, value, folder) if key in _PATH_KEYS else value
    return flat


def _absolute_paths(key: str, value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_absolute_paths(key, item, folder) for item in value]
    if isinstance(value, Mapping):  # an included corpus
        return merge({}, flatten(value, folder, "corpus.")).get("corpus", {})
    if not isinstance(value, str | Path) or not value or is_built_in_name(key, value):
        return value
    if key.startswith("corpus.") and key.endswith("_noise") and value in (WHITE, BABBLE):
        return value
    if key in _SHIPPED_KINDS and value in shipped_names(_SHIPPED_KINDS[key]):
        return value
    for start in folder, Path():
        try:
            path = start / Path(value).expanduser()
            if path.exists():
                return str(path.absolute())
        except (OSError, RuntimeError):  # no possible path, such as a long grammar
            break
    return str(value)


def is_overridden(key: str, later: Settings) -> bool:
    """Return whether the `later` settings set `key`, or a whole section that holds it.

    Naming a front end keeps `features.x`.
    """
    for name, value in later.items():
        is_inside = key.startswith(f"{name}.") and name != "features" and value != {}
        if key == name or is_inside:
            return True
    return False


def overlay(*layers: Settings) -> Settings:
    """Merge layers of settings, where later ones win."""
    settings: Settings = {}
    for layer in layers:
        kept = {key: value for key, value in settings.items() if not is_overridden(key, layer)}
        settings = kept | layer
    return settings


def nested(settings: Settings) -> dict[str, Any]:
    """Convert dotted keys to sections. Beside a front end's name, `features.x` stays dotted."""
    if "features" not in settings:
        return merge({}, settings)
    front_end = {key: value for key, value in settings.items() if section(key) == "features"}
    others = {key: value for key, value in settings.items() if key not in front_end}
    return merge({}, others) | front_end


def section(key: str) -> str:
    """Return the first part of a dotted key."""
    return key.partition(".")[0]
