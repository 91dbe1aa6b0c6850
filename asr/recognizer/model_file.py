"""Saving a recogniser to a model file, and opening one as the right kind of recogniser."""

from pathlib import Path
from typing import Any, TypeVar

from asr.corpus.vocabulary import make_vocabulary
from asr.features.extractor import Saved
from asr.features.front_end import FrontEnd
from asr.features.registry import restore_extractor
from asr.recognizer.base import Recognizer
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.upgrade import upgrade
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.storage.model_archive import MALFORMED, damaged, read_model_file, write_model_file
from asr.support.version import VERSION

Kind = TypeVar("Kind", bound=Recognizer)


def save_recognizer(recognizer: Recognizer, path: Path) -> None:
    """Save a recogniser as one model file that holds all that decoding needs."""
    front_end = recognizer.front_end
    extractor = front_end.extractor.save()
    settings = recognizer.config.settings_to_share()
    settings["features"] |= extractor.settings
    header = {
        "written_by": VERSION,
        "config": settings,
        "extractor": extractor.record,
        "vocabulary": recognizer.vocabulary.words,
        "numerals": list(recognizer.vocabulary.numerals.items()),
        "history": recognizer.history,
    }
    arrays = recognizer.to_arrays()
    if front_end.projection is not None:
        arrays["projection"] = front_end.projection
    write_model_file(path, header, arrays | dict(extractor.arrays))


def open_recognizer(path: Path, config_type: type[RecognizerConfig]) -> Recognizer:
    """Load the recogniser in a model file of any released format.

    The file holds the config of a whole system, training included, which `config_type` reads.
    """
    header, arrays = read_model_file(path)
    try:
        upgrade(header, arrays)
        config = config_type.parse(header["config"], "its config")
    except (ConfigError, *MALFORMED) as error:
        writer = header.get("written_by")
        if writer != VERSION and "unknown" in str(error):
            raise DataError(f"{path}: written by digit-asr {writer}; upgrade ({error})") from None
        raise damaged(path, error) from None
    if config.model.kind == "hmm":
        return _assemble(HmmRecognizer, config, path, header, arrays)
    from asr.recognizer.isolated import IsolatedWordRecognizer  # it brings its own kernels

    return _assemble(IsolatedWordRecognizer, config, path, header, arrays)


def open_stage(kind: type[Kind], path: Path, config: RecognizerConfig) -> Kind:
    """Load a cached training stage's recogniser, with `config` in place of the stored one.

    The two may differ only in keys that did not bear on that stage.
    """
    header, arrays = read_model_file(path)
    return _assemble(kind, config, path, header, arrays)


def _assemble(
    kind: type[Kind],
    config: RecognizerConfig,
    path: Path,
    header: dict[str, Any],
    arrays: dict[str, Array],
) -> Kind:
    try:
        extractor = restore_extractor(config.features, Saved(header["extractor"], arrays))
        front_end = FrontEnd(config.features, arrays.pop("projection", None), extractor)
        words = tuple(header["vocabulary"])
        numerals = dict(header["numerals"])
        are_text = all(isinstance(word, str) for word in words)
        if not (words and are_text and set(numerals.values()) <= set("0123456789")):
            raise ValueError("its vocabulary is unsound")
        vocabulary = make_vocabulary(words, numerals, config.model)
        history = [dict(record) for record in header["history"]]
        return kind.from_arrays(config, vocabulary, front_end, history, arrays)
    except MALFORMED as error:
        raise damaged(path, error) from None
