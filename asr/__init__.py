"""Connected-digit speech recognition.

The names in ``__all__`` are the public interface; the subpackages are internal. They load on
first use, so that ``asr --help`` imports no numeric library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from asr.support.version import VERSION

if TYPE_CHECKING:
    from asr.api.building import build
    from asr.api.corpora import read_corpus
    from asr.api.model import Model, load
    from asr.api.recipes import Tables, run
    from asr.api.scoring import Score, score
    from asr.api.training import train
    from asr.corpus.utterance import Utterance
    from asr.features.plugins.registration import register_front_end
    from asr.live.stream import Stream
    from asr.recognizer.result import Alternative, Result, Word
    from asr.redaction.batch import Redaction
    from asr.redaction.finding import Removal
    from asr.support.errors import AsrError, ConfigError, DataError

__version__ = VERSION

__all__ = [
    "Alternative",
    "AsrError",
    "ConfigError",
    "DataError",
    "Model",
    "Redaction",
    "Removal",
    "Result",
    "Score",
    "Stream",
    "Tables",
    "Utterance",
    "Word",
    "build",
    "load",
    "read_corpus",
    "register_front_end",
    "run",
    "score",
    "train",
]

_MODULES = {
    "Alternative": "recognizer.result",
    "AsrError": "support.errors",
    "ConfigError": "support.errors",
    "DataError": "support.errors",
    "Model": "api.model",
    "Redaction": "redaction.batch",
    "Removal": "redaction.finding",
    "Result": "recognizer.result",
    "Score": "api.scoring",
    "Stream": "live.stream",
    "Tables": "api.recipes",
    "Utterance": "corpus.utterance",
    "Word": "recognizer.result",
    "build": "api.building",
    "load": "api.model",
    "read_corpus": "api.corpora",
    "register_front_end": "features.plugins.registration",
    "run": "api.recipes",
    "score": "api.scoring",
    "train": "api.training",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'asr' has no attribute {name!r}")
    return getattr(import_module(f"asr.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
