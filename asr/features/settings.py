"""Loading a front end's settings by name: a shipped one, a YAML file or a registered plugin."""

import logging
from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any

from asr.features.config import ChainConfig, FeatureConfig, NormalizationConfig
from asr.features.extractor import Extractor
from asr.features.front_end import FrontEnd
from asr.features.plugins.registration import registered_plugins
from asr.features.registry import extractor_type, make_extractor
from asr.support.config import merge
from asr.support.shipped import find_config, is_shipped
from asr.support.yaml_files import read_extending

PATH_KEYS = ("network", "encoder")  # in a file, these start from its folder
# Each belongs to another extractor, so no user would write them all.
_KEYS_OF_A_FULL_SECTION = {"order", "filters", "network", "options"}
# Keys of the chain that do nothing unless one of these steps is on.
_NEEDS = {
    "cms_frames": ("cms", "cvn"),
    "cms_prior": ("cms",),
    "energy_floor_db": ("energy",),
    "delta_window": ("deltas",),
}

_log = logging.getLogger(__name__)


def read_feature_settings(
    name: str | Path, beside: Path | None = None, seen: tuple[Path, ...] = ()
) -> tuple[dict[str, Any], set[str]]:
    """Read the front-end settings that `name` names. Also returns the keys that the user chose.

    `seen` are the files that extend this one.
    """
    if isinstance(name, str) and name in registered_plugins():
        return {"kind": name}, set()
    path = find_config("front end", name, beside)
    settings, parent = read_extending(path, seen, "front end")
    for key in PATH_KEYS:
        given = settings.get(key)
        if isinstance(given, str) and given and (path.parent / given).exists():
            settings[key] = str((path.parent / given).resolve())
    chosen = set() if is_shipped(path) else chosen_keys(settings)
    if parent is None:
        return settings, chosen
    inherited, also_chosen = read_feature_settings(parent, path.parent, (*seen, path.resolve()))
    return merge(inherited, settings), chosen | also_chosen


def chosen_keys(section: Any) -> set[str]:
    """Return the keys that a user set in a `features` section.

    A section that a run wrote out in full counts as setting none.
    """
    keys = set(merge({}, section)) if isinstance(section, Mapping) else set()
    return set() if keys >= _KEYS_OF_A_FULL_SECTION else keys


def load_feature_config(
    name: str | Path, overrides: Mapping[str, Any] | None = None
) -> FeatureConfig:
    """Load and check a front end's config. Overrides may be written `order` or `features.order`."""
    changes = {key.removeprefix("features."): value for key, value in (overrides or {}).items()}
    settings, chosen = read_feature_settings(name)
    config = FeatureConfig.parse(merge(settings, changes), str(name))
    return fitted_to_extractor(config, chosen | chosen_keys(changes))


def fitted_to_extractor(config: FeatureConfig, chosen: Set[str]) -> FeatureConfig:
    """Check `config` against its extractor, and return it with any hop that the extractor fixes.

    Of the keys that the user has `chosen`, those that would change nothing get a warning.
    """
    if "hop_ms" not in chosen:
        hop_ms = extractor_type(config.kind).fixed_hop_ms
        if hop_ms:
            config = config.model_copy(update={"hop_ms": hop_ms})
    extractor = make_extractor(config)
    for key in sorted(_ignored_keys(config, extractor, chosen)):
        _log.warning(f"features.{key} is set, but the front end '{config.kind}' ignores it")
    if config.lda and not extractor.needs_loading:  # a config alone should fetch nothing
        FrontEnd(config, extractor=extractor).check_lda()
    return config


def _ignored_keys(config: FeatureConfig, extractor: Extractor[Any], chosen: Set[str]) -> set[str]:
    """Return those of the `chosen` keys that neither the extractor nor the chain reads."""
    ignored = set(chosen) - ChainConfig.model_fields.keys()
    if not extractor.is_normalized:
        ignored -= NormalizationConfig.model_fields.keys()
    if ignored:  # a plugin must be run to find its keys
        ignored -= extractor.keys
    for key, steps in _NEEDS.items():
        if key in chosen and not any(getattr(config, step) for step in steps):
            ignored.add(key)
    return ignored
