"""A trial: training one cell's system on one fold, and testing the model of each stage.

It runs here or on a cluster's worker. Models and hypotheses are cached, so a second run is quick.
"""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from asr.corpus.split import Fold
from asr.corpus.utterance import Utterance
from asr.experiment.measures import MEASURES
from asr.experiment.results import Decoded, Stage, Trained
from asr.grammar.transcripts import digits_in
from asr.recognizer.base import Recognizer
from asr.recognizer.batch import decode_corpus
from asr.recognizer.model_file import save_recognizer
from asr.recognizer.result import Word
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers
from asr.support.progress import working_on
from asr.support.storage.atomic import write_text
from asr.support.storage.cache import StageCache, code_digest, digest
from asr.support.storage.scratch import temporary_folder
from asr.system.config import SystemConfig
from asr.system.training import train_stages

_MODEL = "model.asr"
_HYPOTHESES = "hypotheses.json"
_DECODING_CODE = (
    "support/compiling",
    "audio",
    "corpus",
    "features",
    "hmm",
    "search",
    "grammar",
    "recognizer",
)


@dataclass(frozen=True)
class Trial:
    """One cell on one fold: the system to train, the data, and the measures to take.

    `test_digests` holds the `data_digest` of each of the fold's test utterances.
    """

    system: SystemConfig
    fold: Fold
    test_digests: tuple[str, ...]
    measures: tuple[str, ...]
    name: str


def data_digest(utterance: Utterance) -> str:
    """Hash an utterance's ID, recording, transcript and speaker."""
    try:
        audio = utterance.audio.fingerprint()
    except DataError as error:  # decoding will fail too, and name the utterance
        audio = str(error)
    return digest(utterance.id, audio, utterance.words, utterance.speaker)


def run_trial(trial: Trial, cache: StageCache, workers: Workers) -> dict[str, Stage]:
    """Train and test a system on one fold, and return the results of each training stage."""
    with working_on(trial.name):
        models = train_stages(trial.fold.train, trial.system, cache=cache, workers=workers)
    return {name: _test(model, trial, cache, workers) for name, model in models.items()}


def _test(model: Recognizer, trial: Trial, cache: StageCache, workers: Workers) -> Stage:
    """Decode the fold's test utterances with one stage's model, and take the recipe's measures."""
    fold = trial.fold
    folder = _store_model(model, trial, cache)
    hypotheses = _hypotheses(model, trial, folder / _HYPOTHESES, workers)
    decoded = {}
    for utterance, hypothesis in zip(fold.test, hypotheses, strict=True):
        decoded[utterance.id] = Decoded(
            utterance=utterance,
            reference=_reference(utterance, model, trial.system),
            words=tuple(Word(**word) for word in hypothesis["words"]),
            failure=hypothesis["failure"],
            model=folder / _MODEL,
            by_digits=model.config.decode.scoring == "digits",
        )
    usable = [item.utterance for item in decoded.values() if not item.failure]
    measures = {name: MEASURES[name].function(model, usable) for name in trial.measures}
    trained = Trained(fold.name, folder / _MODEL, model.history)
    return Stage(decoded, [trained], measures, fold.tests_unseen_speakers)


def _reference(utterance: Utterance, model: Recognizer, system: SystemConfig) -> tuple[str, ...]:
    """Return the reference to score against, less any other speech that the system should skip."""
    transcript = utterance.words or ()
    decode = system.decode
    if decode.scoring == "digits":
        return digits_in(transcript, model.grammar)
    words = model.vocabulary.spell(transcript)
    learns_penalties = "penalties" in system.mse.update
    skips_other_speech = decode.vote_weight or decode.switch_penalty or learns_penalties
    if skips_other_speech and system.model.vocabulary:
        return tuple(word for word in words if word in model.vocabulary.usual_words)
    return words


def _store_model(model: Recognizer, trial: Trial, cache: StageCache) -> Path:
    """Save the model, and return its cache folder, keyed by all that affects its hypotheses."""
    with temporary_folder() as scratch:
        save_recognizer(model, Path(scratch, _MODEL))
        saved = Path(scratch, _MODEL).read_bytes()
    decode = trial.system.decode
    contents = hashlib.sha256(saved + _grammar_files(decode.grammar)).hexdigest()
    key = digest(contents, decode, trial.test_digests, code_digest(*_DECODING_CODE))
    return cache.get("decode", key, lambda folder: (folder / _MODEL).write_bytes(saved))


def _hypotheses(
    model: Recognizer, trial: Trial, path: Path, workers: Workers
) -> list[dict[str, Any]]:
    """Decode each test utterance to its words or failure, or read those from `path` if cached."""
    if path.is_file():
        return json.loads(path.read_bytes())
    decode = trial.system.decode
    outcomes = decode_corpus(
        model,
        trial.fold.test,
        length=decode.length,
        grammar=decode.grammar,
        min_confidence=0,  # a table scores the best string, however unlikely
        with_confidence=False,
        workers=workers,
    )
    hypotheses: list[dict[str, Any]] = []
    for outcome in outcomes:
        if isinstance(outcome, DataError):
            hypotheses.append({"words": [], "failure": str(outcome)})
        else:
            words = [asdict(word) for word in outcome.words]
            hypotheses.append({"words": words, "failure": None})
    text = json.dumps(hypotheses, default=float)
    # A failure's cause may be gone next time, and with adaptation its neighbours' words change too.
    if not any(each["failure"] for each in hypotheses):
        write_text(path, text)
    return json.loads(text)  # as a later run will read them


def _grammar_files(grammar: str | Sequence[str] | None) -> bytes:
    """Read the files that `decode.grammar` names, so that an edit to one changes the cache key."""
    names = [grammar] if isinstance(grammar, str) else grammar
    contents = []
    for name in names or ():
        # Unlike Path.is_file, this accepts a pattern that is too long to be a file's name.
        if os.path.isfile(name):  # noqa: PTH113
            contents.append(Path(name).read_bytes())
    return b"\0".join(contents)
