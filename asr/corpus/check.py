"""Finding every problem in a corpus before it is used."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from asr.audio.source import AudioSource
from asr.corpus.layouts.detection import read_layout
from asr.corpus.layouts.reading import Reading
from asr.corpus.numerals import infer_numerals, spell_out
from asr.corpus.utterance import Utterance
from asr.support.errors import DataError
from asr.support.parallel.workers import SERIAL, Workers, batches
from asr.support.progress import track
from asr.support.wording import counted

_RARE_BELOW = 3
_CLIPPED_SHARE = 0.01


@dataclass
class CorpusReport:
    """The result of checking a corpus: errors and warnings, one line each, and statistics.

    Training cannot use a corpus that has `errors`. `words` counts each word, and `sample_rates` the
    readable recordings at each rate in Hz.
    """

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    utterances: int = 0
    transcribed: int = 0
    speakers: int = 0
    seconds: float = 0.0
    words: Counter[str] = field(default_factory=Counter)
    sample_rates: Counter[int] = field(default_factory=Counter)

    def summary(self) -> dict[str, str]:
        """Format the corpus's statistics for display, as text by label."""
        rates = sorted(self.sample_rates.items())
        return {
            "utterances": f"{self.utterances} ({self.transcribed} transcribed)",
            "speakers": str(self.speakers or "not named"),
            "audio": f"{self.seconds:.1f} s",
            "sample rates": ", ".join(f"{rate} Hz ({count})" for rate, count in rates) or "none",
            "words": f"{self.words.total()} ({len(self.words)} different)",
            "vocabulary": ", ".join(f"{word} ({n})" for word, n in sorted(self.words.items())),
        }


class _Audio(NamedTuple):
    seconds: float
    rate: int
    silent: bool
    clipped: bool


def check_path(
    path: str | Path, *, workers: Workers = SERIAL, **reader_options: Any
) -> CorpusReport:
    """Read and check the corpus at `path`, reporting bad lines rather than stopping at them.

    `reader_options` are those of `read_corpus`.
    """
    reading = Reading(**reader_options)
    utterances: list[Utterance] = []
    with reading.noting():
        utterances = read_layout(Path(path), reading)
    report = check_corpus(utterances, workers=workers) if utterances else CorpusReport()
    report.errors = reading.problems + report.errors
    report.warnings = reading.warnings + report.warnings
    return report


def check_corpus(
    utterances: Sequence[Utterance],
    *,
    seconds_per_word: float = 0.1,
    counted_words: Collection[str] | None = None,
    workers: Workers = SERIAL,
) -> CorpusReport:
    """Check every recording and transcript of a corpus, and report all the problems found.

    A word needs at least `seconds_per_word` of audio. Given `counted_words`, no other word is
    reported for being rare.
    """
    report = CorpusReport(
        utterances=len(utterances),
        transcribed=sum(each.words is not None for each in utterances),
        speakers=len({each.speaker for each in utterances} - {None}),
    )
    if not utterances:
        report.errors.append("the corpus is empty; give it some utterances")
    elif not report.transcribed:
        report.warnings.append(
            "no utterance has a transcript; the corpus can be decoded, but not trained on"
        )
    for key, count in Counter(each.id for each in utterances).items():
        if count > 1:
            report.errors.append(f"duplicate ID '{key}', used {count} times; give each its own")

    numerals = infer_numerals(word for each in utterances for word in each.words or ())
    groups = batches([each.audio for each in utterances], 64)
    inspected = track(workers.map(_inspect_all, groups), "checking audio", len(groups))
    first_use: dict[str, str] = {}
    findings = list(chain.from_iterable(inspected))
    for each, audio in zip(utterances, findings, strict=True):
        words = spell_out(each.words or (), numerals)
        report.words.update(words)
        for word in words:
            first_use.setdefault(word, each.id)
        name = f"{each.audio} ('{each.id}')"
        if each.words is None and report.transcribed:
            report.errors.append(f"{name}: no transcript; add one, or drop the recording")
        if isinstance(audio, str):
            report.errors.append(audio)
        else:
            _judge_audio(report, name, audio, len(words), seconds_per_word)
    report.warnings += [
        f"rare word '{word}': {counted(count, 'example')}, first in '{first_use[word]}'; "
        "check its spelling, or record more"
        for word, count in sorted(report.words.items())
        if count < _RARE_BELOW and (counted_words is None or word in counted_words)
    ]
    report.warnings += _doubtful_labels(utterances)
    return report


def _doubtful_labels(utterances: Sequence[Utterance]) -> Iterator[str]:
    if wordless := [each.id for each in utterances if each.words == ()]:
        yield (
            f"empty transcripts: {len(wordless)}, first '{wordless[0]}'; they count as background, "
            "so add the words if anything is said"
        )
    spellings: dict[str, str] = {}
    for speaker in sorted({each.speaker for each in utterances if each.speaker}):
        first = spellings.setdefault(speaker.casefold().rstrip("."), speaker)
        if first != speaker:
            yield f"speakers '{first}' and '{speaker}' count as two; if they are one, use one name"


def _judge_audio(
    report: CorpusReport, name: str, audio: _Audio, words: int, seconds_per_word: float
) -> None:
    report.seconds += audio.seconds
    report.sample_rates[audio.rate] += 1
    if audio.seconds < words * seconds_per_word:
        report.errors.append(
            f"{name}: too little audio, {audio.seconds:.2f} s, for its transcript of "
            f"{counted(words, 'word')}; correct the transcript, or drop the recording"
        )
    if audio.silent and words:
        report.warnings.append(f"{name}: silent, though it has a transcript; record it again")
    elif audio.clipped:
        report.warnings.append(f"{name}: clipped; record at a lower level if you can")


def _inspect_all(sources: Sequence[AudioSource]) -> list[_Audio | str]:
    """Measure each recording's length, rate, silence and clipping, or say why it cannot be read."""
    found: list[_Audio | str] = []
    for source in sources:
        try:
            samples, rate = source.read()
        except DataError as error:
            found.append(str(error))
            continue
        low = float(samples.min())
        high = float(samples.max())
        at_extremes = sum((samples == each).sum() for each in (low, high) if abs(each) > 0.98)
        clipped = at_extremes > max(2, _CLIPPED_SHARE * len(samples))
        found.append(_Audio(len(samples) / rate, rate, low == high, bool(clipped)))
    return found
