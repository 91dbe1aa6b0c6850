"""Saving a recogniser, and opening a model file as the right kind of one."""

from pathlib import Path
from typing import Any, TypeVar

from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.network import Network
from asr.features.registry import is_neural
from asr.recognizer.base import Recognizer
from asr.recognizer.config import SystemConfig
from asr.recognizer.connected import HmmRecognizer
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.model_file import MALFORMED, damaged, read_model_file, write_model_file
from asr.support.shipped import BUNDLED_MODEL
from asr.support.version import VERSION

Kind = TypeVar("Kind", bound=Recognizer)


def model_path(name: str | Path | None) -> Path:
    """The file that a user means: the bundled model by default, or by its name."""
    if name is None or (name == BUNDLED_MODEL.stem and not Path(name).is_file()):
        return BUNDLED_MODEL
    return Path(name).expanduser()


def save_recognizer(recognizer: Recognizer, path: Path) -> None:
    """Write one file that holds all that decoding needs."""
    header = {
        "written_by": VERSION,
        "config": _settings_to_share(recognizer.config),
        "vocabulary": recognizer.lexicon.words,
        "numerals": list(recognizer.lexicon.numerals.items()),
        "history": recognizer.history,
    }
    arrays, front_end = recognizer.to_arrays(), recognizer.front_end
    if front_end.projection is not None:
        arrays["projection"] = front_end.projection
    if front_end.network:
        arrays |= front_end.network.to_arrays()
    write_model_file(path, header, arrays)


def open_recognizer(path: Path) -> Recognizer:
    """The recogniser in a model file of any released format."""
    header, arrays = read_model_file(path)
    config = _stored_config(path, header)
    if config.model.kind == "hmm":
        return _assemble(HmmRecognizer, config, path, header, arrays)
    from asr.recognizer.isolated import IsolatedWordRecognizer  # it brings its own kernels

    return _assemble(IsolatedWordRecognizer, config, path, header, arrays)


def open_stage(kind: type[Kind], path: Path, config: SystemConfig) -> Kind:
    """A cached recogniser, under a `config` that differs only in keys that did not bear on it."""
    return _assemble(kind, config, path, *read_model_file(path))


def _settings_to_share(config: SystemConfig) -> dict[str, Any]:
    settings = config.model_dump(mode="json")
    settings["decode"] |= {"length": None, "grammar": None}  # a recipe's, not the model's
    # A shared model should not tell where it was made.
    if config.augment.noise:
        settings["augment"]["noise"] = config.augment.noise.name
    if config.features.network:
        settings["features"]["network"] = config.features.network.name
    if config.pretraining:
        settings["pretraining"]["noise"] = [each.name for each in config.pretraining.noise]
    return settings


def _stored_config(path: Path, header: dict[str, Any]) -> SystemConfig:
    try:
        return SystemConfig.parse(header["config"], "its config")
    except (ConfigError, KeyError) as error:
        if (writer := header.get("written_by")) != VERSION and "unknown" in str(error):
            raise DataError(f"{path}: written by digit-asr {writer}; upgrade ({error})") from None
        raise damaged(path, error) from None


def _assemble(
    kind: type[Kind],
    config: SystemConfig,
    path: Path,
    header: dict[str, Any],
    arrays: dict[str, Array],
) -> Kind:
    try:
        network = Network.from_arrays(arrays)
        if network is None and is_neural(config.features.kind):
            raise ValueError("it lacks its network")
        front_end = FrontEnd(config.features, arrays.pop("projection", None), network)
        lexicon = Vocabulary(tuple(header["vocabulary"]), dict(header["numerals"]))
        sound_words = all(isinstance(word, str) for word in lexicon.words)
        if not (lexicon.words and sound_words and max(lexicon.digits) <= 9):
            raise ValueError("its vocabulary is unsound")
        history = [dict(record) for record in header["history"]]
        return kind.from_arrays(config, lexicon, front_end, history, arrays)
    except MALFORMED as error:
        raise damaged(path, error) from None
