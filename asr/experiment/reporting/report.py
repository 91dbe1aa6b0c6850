"""Rendering report.html, a run's report as one file that needs no network and runs no script."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from asr.corpus.scoring.groups import Pair
from asr.experiment.reporting import charts, svg_charts, tables
from asr.experiment.reporting.plots import RANGE_DB, spectrogram
from asr.experiment.results import Decoded, Results, Row
from asr.recognizer.result import Word
from asr.support.arrays import Array
from asr.support.errors import AsrError
from asr.system.models import open_model

_EXAMPLES = 6
_EXAMPLE_SECONDS = 30
_EXAMPLE_RATES = (8000, 16000)
_MATRIX_WORDS = 30
_LISTED_CONFUSIONS = 20
_LISTED_SPEAKERS = 20


@dataclass(frozen=True)
class Misrecognition:
    """A badly recognised utterance. `said` is its forced alignment, and the media are data URLs."""

    row: Row
    decoded: Decoded
    pairs: Sequence[Pair]
    said: Sequence[Word] = ()
    seconds: float = 0
    audio: str = ""
    picture: str = ""

    def faults(self, words: Sequence[Word], side: int) -> list[bool]:
        """Flag which of `words` are wrong, on the reference (0) or the hypothesis (1) `side`.

        When errors are counted in digits, one word may span several of the aligned pairs.
        """
        marks = (pair[0] != pair[1] for pair in self.pairs if pair[side])
        digits = (sum(map(str.isdecimal, word.digits or "")) for word in words)
        return [any([*islice(marks, n if self.decoded.by_digits else 1)]) for n in digits]


def report_html(results: Results) -> str:
    """Render a run's whole report as one HTML page."""
    return _template("report.html").render(
        results=results,
        charts=charts,
        svg=svg_charts,
        tables=tables,
        examples=[_illustrated(example) for example in _worst(results)],
        matrix_words=_MATRIX_WORDS,
        listed_confusions=_LISTED_CONFUSIONS,
        listed_speakers=_LISTED_SPEAKERS,
    )


def tables_html(results: Results) -> str:
    """Render a run's tables alone as HTML with no style, for a notebook."""
    render = _template("parts.html").module.table
    return "".join(render(table) for table in tables.all_tables(results))


def _template(name: str) -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("asr.experiment.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


def _worst(results: Results) -> Iterator[Misrecognition]:
    """Yield the utterances with most errors over all rows, each from the row that did worst."""
    errors: dict[str, list[tuple[int, Row]]] = defaultdict(list)
    for row in results.rows:
        for id, count in row.stages[row.last_stage].counts.errors_by_utterance.items():
            if count:
                errors[id].append((count, row))
    for id in sorted(errors, key=lambda id: -sum(count for count, _ in errors[id]))[:_EXAMPLES]:
        _, row = max(errors[id], key=lambda found: found[0])
        stage = row.stages[row.last_stage]
        yield Misrecognition(row, stage.decoded[id], stage.counts.alignments[id])


def _illustrated(example: Misrecognition) -> Misrecognition:
    row = example.row
    decoded = example.decoded
    low, high = _EXAMPLE_RATES
    try:
        samples, rate = decoded.utterance.audio.read(
            high if row.cell.system.features.sample_rate > low else low
        )
    except AsrError:  # the failure is shown in its place
        return example
    said: Sequence[Word] = ()
    with suppress(AsrError):  # a word is not in the vocabulary, or the system cannot align
        words = decoded.utterance.words if decoded.by_digits else decoded.reference
        said = open_model(decoded.model).align((samples, rate), words or ()).words
    samples = samples[: _EXAMPLE_SECONDS * rate]
    media = _audio_url(samples, rate), _picture_url(samples, rate)
    return Misrecognition(row, decoded, example.pairs, said, len(samples) / rate, *media)


def _audio_url(samples: Array, rate: int) -> str:
    import soundfile

    file = io.BytesIO()
    audible = 0.9 * samples / (np.abs(samples).max() or 1)
    soundfile.write(file, audible, rate, format="WAV", subtype="PCM_16")
    return _data_url("audio/wav", file)


def _picture_url(samples: Array, rate: int) -> str:
    from matplotlib.image import imsave

    file = io.BytesIO()
    levels = spectrogram(samples, rate)
    imsave(file, levels, vmin=-RANGE_DB, vmax=0, cmap="magma", origin="lower", format="jpeg")
    return _data_url("image/jpeg", file)


def _data_url(kind: str, file: io.BytesIO) -> str:
    return f"data:{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
