"""Rendering report.html, a run's report as one file that needs no network and runs no script."""

import base64
import io
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from asr.corpus.scoring.groups import Pair
from asr.experiment.reporting import charts, tables
from asr.experiment.reporting.drawing import SvgDrawer
from asr.experiment.reporting.labels import settings_label
from asr.experiment.reporting.notes import speech_label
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
        own_pairs = (pair for pair in self.pairs if pair[side])
        faults = []
        for word in words:
            count = 1
            if self.decoded.by_digits:
                count = sum(map(str.isdecimal, word.digits or ""))
            spanned = list(islice(own_pairs, count))
            faults.append(any(said != heard for said, heard in spanned))
        return faults


def report_html(results: Results) -> str:
    """Render a run's whole report as one HTML page."""
    return _template("report.html").render(
        results=results,
        charts=charts,
        drawer=SvgDrawer(),
        speech_label=speech_label,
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
    environment.globals["settings_label"] = settings_label
    return environment.get_template(name)


def _worst(results: Results) -> Iterator[Misrecognition]:
    """Yield the utterances with most errors over all rows, each from the row that did worst."""
    totals = Counter[str]()
    worst: dict[str, Row] = {}
    for row in results.rows:
        for id, count in row.final.counts.errors_by_utterance.items():
            if not count:
                continue
            totals[id] += count
            if id not in worst or count > worst[id].final.counts.errors_by_utterance[id]:
                worst[id] = row
    for id, _ in totals.most_common(_EXAMPLES):
        row = worst[id]
        yield Misrecognition(row, row.final.decoded[id], row.final.counts.alignments[id])


def _illustrated(example: Misrecognition) -> Misrecognition:
    """Add an example's audio, spectrogram and forced alignment, as far as they can be had."""
    decoded = example.decoded
    low, high = _EXAMPLE_RATES
    is_wideband = example.row.cell.system.features.sample_rate > low
    try:
        samples, rate = decoded.utterance.audio.read(high if is_wideband else low)
    except AsrError:  # the failure is shown in its place
        return example
    said: Sequence[Word] = ()
    with suppress(AsrError):  # a word is not in the vocabulary, or the system cannot align
        words = decoded.utterance.words if decoded.by_digits else decoded.reference
        said = open_model(decoded.model).align((samples, rate), words or ()).words
    samples = samples[: _EXAMPLE_SECONDS * rate]
    return replace(
        example,
        said=said,
        seconds=len(samples) / rate,
        audio=_audio_url(samples, rate),
        picture=_picture_url(samples, rate),
    )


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
