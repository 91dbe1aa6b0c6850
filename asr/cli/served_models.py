"""Opening the models that `asr serve` is to hold, each with its name and language."""

from collections.abc import Sequence

from asr.cli.inputs import choose_recognizer
from asr.live.server.models import ServedModel, ServedModels
from asr.support.shipped import SMALL_MODEL
from asr.system.models import model_path


def open_served_models(
    name: str | None, languages: Sequence[str], words: Sequence[str] | None, encoding: str | None
) -> ServedModels:
    """Open the model of --model, and build one for each --language. The first is the default."""
    models = []
    if name is not None or not languages:
        # With languages the words are theirs. Without, they are a mistake, which this reports.
        models.append(_from_file(name, None if languages else words))
    for code in languages:
        recognizer = choose_recognizer(None, [code], words, encoding)
        models.append(ServedModel(recognizer, code, code))
    return ServedModels(models)


def _from_file(name: str | None, words: Sequence[str] | None) -> ServedModel:
    """Open a model file, which records a language only if it has a lexicon."""
    recognizer = choose_recognizer(name, None, words)
    path = model_path(name)
    language = None
    if recognizer.config.lexicon:
        language = recognizer.config.lexicon.language
    elif path == SMALL_MODEL:
        language = "en"
    return ServedModel(recognizer, path.stem, language)
