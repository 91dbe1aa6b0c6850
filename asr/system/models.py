"""Saving a recogniser to a model file, and loading one as the right kind of recogniser."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from asr.corpus.vocabulary import make_vocabulary
from asr.features.extractor import Saved
from asr.features.front_end import FrontEnd
from asr.features.plugins.registration import RESERVED_NAMES
from asr.features.registry import restore_extractor
from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError, Unavailable
from asr.support.shipped import DEFAULT_MODEL, find_config, shipped_models
from asr.support.storage.model_archive import MALFORMED, damaged, read_model_file, write_model_file
from asr.support.version import VERSION
from asr.support.yaml_files import read_yaml
from asr.system.config import SystemConfig, system_of

Kind = TypeVar("Kind", bound=Recognizer)

_FORMAT_3_ENGLISH = "0ae186dcfa6daf1f"


def model_path(name: str | Path | None) -> Path:
    """Resolve a path, or a shipped model's name, to a file. None means the default model."""
    if name is None:
        return DEFAULT_MODEL
    if name in shipped_models() and not Path(name).is_file():
        return shipped_models()[str(name)]
    return Path(name).expanduser()


def save_recognizer(recognizer: Recognizer, path: Path) -> None:
    """Save a recogniser as one model file that holds all that decoding needs."""
    front_end = recognizer.front_end
    saved = front_end.extractor.save()
    header = {
        "written_by": VERSION,
        "config": _settings_to_share(system_of(recognizer), saved),
        "extractor": saved.record,
        "vocabulary": recognizer.vocabulary.words,
        "numerals": list(recognizer.vocabulary.numerals.items()),
        "history": recognizer.history,
    }
    arrays = recognizer.to_arrays()
    if front_end.projection is not None:
        arrays["projection"] = front_end.projection
    write_model_file(path, header, arrays | dict(saved.arrays))


def open_recognizer(path: Path) -> Recognizer:
    """Load the recogniser in a model file of any released format."""
    header, arrays = read_model_file(path)
    config = _stored_config(path, header)
    if config.model.kind == "hmm":
        return _assemble(HmmRecognizer, config, path, header, arrays)
    from asr.recognizer.companions.isolated import (
        IsolatedWordRecognizer,  # it brings its own kernels
    )

    return _assemble(IsolatedWordRecognizer, config, path, header, arrays)


def open_named(name: str | Path | None) -> Recognizer:
    """Load the model that a user names: a file, a shipped model, or with None the default one."""
    path = model_path(name)
    try:
        return open_recognizer(path)
    except Unavailable as error:
        if path != DEFAULT_MODEL:
            raise
        # Another model gives other answers, so only the user may choose it.
        raise Unavailable(
            f"{error}; or use the less accurate model that needs no download, with "
            '--model english-digits or asr.load("english-digits")'
        ) from None


def open_stage(kind: type[Kind], path: Path, config: SystemConfig) -> Kind:
    """Load a cached training stage's recogniser, with `config` in place of the stored one.

    The two may differ only in keys that did not bear on that stage.
    """
    return _assemble(kind, config, path, *read_model_file(path))


def _settings_to_share(config: SystemConfig, saved: Saved) -> dict[str, Any]:
    settings = config.model_dump(mode="json")
    settings["decode"] = config.decode.without_test_keys().model_dump(mode="json")
    # A shared model should not tell where it was made.
    if config.augment.noise:
        settings["augment"]["noise"] = config.augment.noise.name
    settings["features"] |= saved.settings
    for name, sources in ("pretraining", config.pretraining), ("scenes", config.scenes):
        if sources:
            settings[name]["noise"] = [each.name for each in sources.noise]
    if config.pretraining and config.pretraining.teacher:
        settings["pretraining"]["teacher"] = Path(config.pretraining.teacher).name
    if lexicon := config.lexicon:
        settings["lexicon"] |= {
            "words": [Path(each).name for each in lexicon.words],
            "on_request": [Path(each).name for each in lexicon.on_request],
            "phones": lexicon.phones and lexicon.phones.name,
        }
    return settings


def _stored_config(path: Path, header: dict[str, Any]) -> SystemConfig:
    try:
        return SystemConfig.parse(_with_corrected_rules(header["config"]), "its config")
    except (ConfigError, KeyError) as error:
        if (writer := header.get("written_by")) != VERSION and "unknown" in str(error):
            raise DataError(f"{path}: written by digit-asr {writer}; upgrade ({error})") from None
        raise damaged(path, error) from None


def _with_corrected_rules(config: Any) -> Any:
    """Give today's English rules to a model with an unedited copy of those of format 3.

    They could not nest, and read "ten thousand five hundred" as 10000500.
    """
    with suppress(KeyError, TypeError):
        rules = json.dumps(config["model"]["number_rules"]).encode()
        if hashlib.sha256(rules).hexdigest().startswith(_FORMAT_3_ENGLISH):
            english = read_yaml(find_config("language", "english"))
            return config | {"model": config["model"] | {"number_rules": english}}
    return config


def _assemble(
    kind: type[Kind],
    config: SystemConfig,
    path: Path,
    header: dict[str, Any],
    arrays: dict[str, Array],
) -> Kind:
    try:
        record = header["extractor"] if "extractor" in header else _record_of_old(config, arrays)
        extractor = restore_extractor(config.features, Saved(record, arrays))
        front_end = FrontEnd(config.features, arrays.pop("projection", None), extractor)
        words = tuple(header["vocabulary"])
        numerals = dict(header["numerals"])
        sound_words = all(isinstance(word, str) for word in words)
        if not (words and sound_words and set(numerals.values()) <= set("0123456789")):
            raise ValueError("its vocabulary is unsound")
        vocabulary = make_vocabulary(words, numerals, config.model)
        history = [dict(record) for record in header["history"]]
        return kind.from_arrays(config, vocabulary, front_end, history, arrays)
    except MALFORMED as error:
        raise damaged(path, error) from None


def _record_of_old(config: SystemConfig, arrays: dict[str, Array]) -> dict[str, Any]:
    """Infer the extractor's record for a file of format 1 or 2, which has none.

    Those do not say that a front end was a plugin, even if its name is now taken.
    """
    has_network = any(name.startswith("network.") for name in arrays)
    was_built_in = has_network or config.features.kind in RESERVED_NAMES
    return {} if was_built_in else {"plugin": None}
