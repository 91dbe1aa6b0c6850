"""Building a recogniser of any words from phone models, as `asr build` does."""

import hashlib
from pathlib import Path

from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.lexicon.lexicon import Lexicon, make_lexicon
from asr.grammar.lexicon.tables import FOLDER
from asr.grammar.lexicon.word_sets import SETS
from asr.recognizer.base import Recognizer
from asr.recognizer.building import from_phones
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.model_file import save_recognizer
from asr.support.shipped import PHONE_MODELS
from asr.support.storage.cache import StageCache, code_digest, digest
from asr.system.models import open_model, open_phones


def build_recognizer(config: LexiconConfig) -> tuple[HmmRecognizer, Lexicon]:
    """Build a recogniser of the words in `config` from phone models. Returns the lexicon too."""
    lexicon = make_lexicon(config)
    return from_phones(open_phones(config.phones), config, lexicon), lexicon


def built_once(config: LexiconConfig, cache: StageCache) -> Recognizer:
    """Build a recogniser from phone models, or load it from the cache.

    Only those of built-in word sets are cached. A user's file is read anew.
    """
    if not set(config.words) <= SETS.keys():
        return build_recognizer(config)[0]

    def build(folder: Path) -> None:
        save_recognizer(build_recognizer(config)[0], folder / "model.asr")

    data = [PHONE_MODELS, *sorted(FOLDER.parent.glob("**/*.yaml"))]
    contents = hashlib.sha256(b"".join(path.read_bytes() for path in data)).hexdigest()
    code = code_digest("audio/simulation", "corpus", "hmm", "grammar", "recognizer")
    key = digest(config, contents, code)
    return open_model(cache.get("built", key, build) / "model.asr")
