"""Turning the decoder's paths of states into results: words with times and confidences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from asr.corpus.vocabulary import Vocabulary
from asr.hmm.topology import Topology
from asr.recognizer.decoding.confidence import Calibration, gather_evidence, word_confidences
from asr.recognizer.decoding.decoder import Decoding
from asr.recognizer.decoding.other_speech import find_other_speech
from asr.recognizer.result import Alternative, Result, Word
from asr.support.arrays import Array


class Timeline(NamedTuple):
    """Where the frames that were searched lie in their recording.

    `in_seconds` converts spans of frames, (n, 2), to times. `cuts` are the frames before which
    digital silence was taken out.
    """

    in_seconds: Callable[[Array], Array]
    duration: float
    cuts: Sequence[int] = ()

    @classmethod
    def of_frames(
        cls, starts: Array, ends: Array, duration: float, cuts: Sequence[int] = ()
    ) -> Self:
        """Make the timeline of frames that have these `starts` and `ends`, in seconds."""

        def in_seconds(spans: Array) -> Array:
            first_frames, end_frames = spans.T
            return np.column_stack([starts[first_frames], ends[end_frames - 1]])

        return cls(in_seconds, duration, cuts)


@dataclass(frozen=True, eq=False)
class ResultMaker:
    """The maker of one model's results, for files and streams alike."""

    vocabulary: Vocabulary
    topology: Topology
    calibration: Calibration
    hop_seconds: float

    def make(self, found: Decoding, timeline: Timeline) -> Result:
        """Turn a `Decoding` into a `Result`, with word times and confidences."""
        other = find_other_speech(found, self.topology, self.hop_seconds)
        best = found.answers[0]
        confidence = 0.0
        confidences = [0.0] * len(best.words)
        if found.has_rivals:
            evidence = gather_evidence(found, other, self.topology, self.hop_seconds, timeline.cuts)
            confidence = self.calibration.confidence(evidence)
            confidence *= found.posterior.of_written_form(best)
            confidences = word_confidences(found, confidence)

        spans = np.concatenate([found.path.spans, other.spans]) if other.spans else found.path.spans
        times = timeline.in_seconds(spans).tolist()
        word_times = times[: len(best.words)]
        other_times = times[len(best.words) :]
        words = [
            Word(text, start, end, word_confidence, digits)
            for text, (start, end), word_confidence, digits in zip(
                self._spoken(best.words),
                word_times,
                confidences,
                best.form.forms,
                strict=True,
            )
        ]
        nbest = [
            Alternative(" ".join(self._spoken(each.words)), each.score, each.form.answer)
            for each in found.answers
        ]
        return Result(
            tuple(words),
            confidence,
            best.score,
            timeline.duration,
            tuple(nbest),
            lacks_word=other.unknown_word > 0.5,
            other_speech=tuple(map(tuple, other_times)),
            holds_no_answer=found.holds_no_answer,
            outside=found.posterior.of_outside(),
        )

    def _spoken(self, words: Sequence[int]) -> list[str]:
        return [self.vocabulary.words[word] for word in words]
