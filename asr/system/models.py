"""Opening the model that a user names: a file, or a shipped one."""

from pathlib import Path

from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.model_file import open_recognizer
from asr.support.errors import ConfigError, Unavailable
from asr.support.shipped import DEFAULT_MODEL, PHONE_MODELS, shipped_models
from asr.system.config import SystemConfig


def model_path(name: str | Path | None) -> Path:
    """Resolve a path, or a shipped model's name, to a file. None means the default model."""
    if name is None:
        return DEFAULT_MODEL
    if name in shipped_models() and not Path(name).is_file():
        return shipped_models()[str(name)]
    return Path(name).expanduser()


def open_model(name: str | Path | None) -> Recognizer:
    """Load the model that a user names: a file, a shipped model, or with None the default one."""
    path = model_path(name)
    try:
        return open_recognizer(path, SystemConfig)
    except Unavailable as error:
        if path != DEFAULT_MODEL:
            raise
        # Another model gives other answers, so only the user may choose it.
        raise Unavailable(
            f"{error}; or use the less accurate model that needs no download, with "
            '--model english-digits or asr.load("english-digits")'
        ) from None


def open_phones(path: Path | None) -> HmmRecognizer:
    """Load a model file that holds phone models, by default the shipped one.

    It is a recogniser of some words too.
    """
    source = open_recognizer((path or PHONE_MODELS).expanduser(), SystemConfig)
    if not (isinstance(source, HmmRecognizer) and source.parameters.phones):
        raise ConfigError(f"{path}: it has no phone models; train one with the system phones")
    return source
