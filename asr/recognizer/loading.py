"""Opening a model file as the right kind of model."""

from pathlib import Path

import asr
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.network import Network
from asr.features.registry import is_neural
from asr.recognizer.config import SystemConfig
from asr.recognizer.hmm_model import HmmModel
from asr.recognizer.model import Model
from asr.support.errors import ConfigError, DataError
from asr.support.model_file import MALFORMED, damaged, read_model_file
from asr.support.shipped import BUNDLED_MODEL


def load(path: str | Path | None = None) -> Model:
    """Open a model file, or else the bundled model of English digits."""
    named = path == BUNDLED_MODEL.stem and not Path(BUNDLED_MODEL.stem).is_file()
    path = BUNDLED_MODEL if path is None or named else Path(path).expanduser()
    header, arrays = read_model_file(path)
    try:
        config = SystemConfig.parse(header["config"], "its config")
    except (ConfigError, KeyError) as error:
        if (writer := header.get("written_by")) != asr.__version__ and "unknown" in str(error):
            raise DataError(f"{path}: written by digit-asr {writer}; upgrade ({error})") from None
        raise damaged(path, error) from None
    try:
        network = Network.from_arrays(arrays)
        if network is None and is_neural(config.features.kind):
            raise ValueError("it lacks its network")
    except MALFORMED as error:
        raise damaged(path, error) from None
    front_end = FrontEnd(config.features, arrays.pop("projection", None), network)
    kind: type[Model] = HmmModel
    if config.model.kind != "hmm":
        from asr.recognizer.isolated import IsolatedWordModel

        kind = IsolatedWordModel
    try:
        lexicon = Vocabulary(tuple(header["vocabulary"]), dict(header["numerals"]))
        sound_words = all(isinstance(word, str) for word in lexicon.words)
        if not (lexicon.words and sound_words and max(lexicon.digits) <= 9):
            raise ValueError("its vocabulary is unsound")
        history = [dict(record) for record in header["history"]]
        return kind._from_arrays(config, lexicon, front_end, history, arrays)
    except MALFORMED as error:
        raise damaged(path, error) from None
