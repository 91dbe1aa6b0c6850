"""Finding the configs, recipes and models that ship with the toolkit, by name from any folder."""

from pathlib import Path

from asr.support.errors import ConfigError, suggest

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
DEFAULT_MODEL = ROOT / "models" / "english-numbers.asr"
SMALL_MODEL = ROOT / "models" / "english-digits.asr"  # which needs no download
PHONE_MODELS = ROOT / "models" / "phones.asr"
TYPES = ROOT / "configs" / "types"
_FOLDERS = {
    "language": "configs/numbers",
    "recipe": "recipes",
    "system": "configs/systems",
    "front end": "configs/features",
}


def shipped_models() -> dict[str, Path]:
    """Map each shipped model's name to its file, leaving out the phone models.

    Those are only what other models are built from.
    """
    paths = sorted(DEFAULT_MODEL.parent.glob("*.asr"))
    return {path.stem: path for path in paths if path != PHONE_MODELS}


def shipped_names(kind: str) -> list[str]:
    """List the shipped configs of a `kind`: "recipe", "system", "front end" or "language"."""
    return sorted(path.stem for path in (ROOT / _FOLDERS[kind]).glob("*.yaml"))


def recipe_summaries() -> dict[str, str]:
    """Read each shipped recipe's opening comment, which says what it shows and what it needs."""
    summaries = {}
    for name in shipped_names("recipe"):
        text = find_config("recipe", name).read_text("utf-8")
        first_line, _, _ = text.partition("\n")
        summaries[name] = first_line.removeprefix("# ")
    return summaries


def find_config(kind: str, name: str | Path, beside: Path | None = None) -> Path:
    """Find the YAML file that `name` means: a shipped config's name, or a path.

    A relative path is tried from the folder `beside` (that of the file which names it) first.
    """
    if isinstance(name, str) and name in shipped_names(kind):
        return ROOT / _FOLDERS[kind] / f"{name}.yaml"
    path = Path(name).expanduser()
    candidates = [beside / path, path] if beside else [path]
    for candidate in candidates:
        if candidate.is_file():
            return candidate
    remedy = suggest(str(name), shipped_names(kind))
    raise ConfigError(f"'{name}' is neither a shipped {kind} nor a YAML file; {remedy}")


def is_shipped(path: Path) -> bool:
    """Return whether `path` is one of the toolkit's own YAML files."""
    return any(path.resolve().parent == ROOT / folder for folder in _FOLDERS.values())
