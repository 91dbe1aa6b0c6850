"""Extra measurements that a recipe asks for by name, under `measures`. Each has its own tables."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.companions.bayes import BayesRule
from asr.recognizer.companions.classifier import Token
from asr.recognizer.companions.deviation import DeviationModel
from asr.support.parallel.workers import single_threaded_blas


@dataclass(frozen=True)
class RunningMean:
    """A mean kept as a sum and a count, so that folds can be pooled."""

    total: float
    count: float

    def __add__(self, other: "RunningMean") -> "RunningMean":
        return RunningMean(self.total + other.total, self.count + other.count)

    @property
    def mean(self) -> float | None:
        """The total divided by the count, or None if nothing was counted."""
        return self.total / self.count if self.count else None


# A table's title, then a column's heading (such as "all", a speaker or a word), then its value.
Figures = dict[str, dict[str, RunningMean]]


@dataclass(frozen=True)
class Measure:
    """A measurement: a function of one fold's model and test utterances, and its number format."""

    function: Callable[[Recognizer, Sequence[Utterance]], Figures]
    format: str = ".3f"


def frame_accuracy(model: Recognizer, utterances: Sequence[Utterance]) -> Figures:
    """Measure the share of loud frames that a deviation model gives to the right vowel."""
    by_speaker: dict[str, RunningMean] = {}
    by_vowel: dict[str, RunningMean] = {}
    for classifier, token, label, speaker in _vowels(model, utterances):
        right = classifier.frame_distances(token).argmin(axis=1) == label
        tally = RunningMean(int(right.sum()), len(right))
        _add(by_speaker, speaker, tally)
        _add(by_vowel, model.vocabulary.words[label], tally)
    if not by_vowel:
        return {}
    overall = {"all": sum(by_vowel.values(), RunningMean(0, 0))}
    return {
        "Frame accuracy by speaker": overall | dict(sorted(by_speaker.items())),
        "Frame accuracy by vowel": overall | dict(sorted(by_vowel.items())),
    }


def mean_distance(model: Recognizer, utterances: Sequence[Utterance]) -> Figures:
    """Measure a deviation model's mean distance to its own vowel's frames, with L directions.

    There is a column for each L, from none of its directions to all of them.
    """
    columns: dict[str, RunningMean] = {}
    for classifier, token, label, _ in _vowels(model, utterances):
        for count in range(classifier.config.directions + 1):
            distances = classifier.frame_distances(token, count)[:, label]
            _add(columns, f"L = {count}", RunningMean(float(distances.sum()), len(distances)))
    return {"Mean distance from a frame to its own vowel": columns} if columns else {}


def sigma_factor(model: Recognizer, utterances: Sequence[Utterance]) -> Figures:
    """Report the factor by which a Bayes rule scales its sigmas, as a mean over the folds."""
    if not isinstance(model.classifier, BayesRule):
        return {}
    factor = RunningMean(float(model.classifier.sigma_factor), 1)
    return {"Sigma factor": {"mean over folds": factor}}


def front_end_time(model: Recognizer, utterances: Sequence[Utterance]) -> Figures:
    """Measure processor time from samples to features, without reading, resampling or LDA."""
    config = model.config.features
    front_end = model.front_end.with_projection(None)
    tally = RunningMean(0, 0)
    front_end.extract(np.ones(config.sample_rate))  # loads the kernels
    with single_threaded_blas():
        for utterance in utterances:
            samples, rate = utterance.audio.read(config.sample_rate)
            if len(samples) >= config.frame_samples:
                start = time.thread_time()
                front_end.extract(samples)
                tally += RunningMean(1000 * (time.thread_time() - start), len(samples) / rate)
    return {"Front-end time": {"ms per second of audio": tally}}


def _vowels(
    model: Recognizer, utterances: Sequence[Utterance]
) -> Iterator[tuple[DeviationModel, Token, int, str]]:
    """Yield a deviation model with each known vowel's token, class number and speaker."""
    if not isinstance(model.classifier, DeviationModel):
        return
    labels: dict[tuple[str, ...], int] = {
        (word,): number for number, word in enumerate(model.vocabulary.words)
    }
    for each in utterances:
        words = model.vocabulary.spell(each.words or ())
        if words not in labels:
            continue
        token = model.token(each)
        if token:
            yield model.classifier, token, labels[words], each.speaker or "unknown"


def _add(columns: dict[str, RunningMean], heading: str, tally: RunningMean) -> None:
    columns[heading] = columns.get(heading, RunningMean(0, 0)) + tally


MEASURES: dict[str, Measure] = {
    "frame-accuracy": Measure(frame_accuracy, ".2%"),
    "mean-distance": Measure(mean_distance),
    "sigma-factor": Measure(sigma_factor, ".2f"),
    "front-end-time": Measure(front_end_time, ".2f"),
}
