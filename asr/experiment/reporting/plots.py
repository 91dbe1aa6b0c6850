"""Pictures of a recording: its spectrogram, and one frame's spectrum under its envelopes."""

import logging
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from asr.audio.resample import resample
from asr.features.config import FeatureConfig
from asr.features.framing import count_frames
from asr.features.linear_prediction.lpc import autocorrelation, levinson
from asr.features.linear_prediction.lple import lple_filters
from asr.recognizer.result import Word
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.storage.atomic import atomic_file

log = logging.getLogger(__name__)

RANGE_DB = 50
_WINDOW_SECONDS = 0.02
_HOP_SECONDS = 0.004
_MOST_COLUMNS = 2000
_FORMATS = ("png", "svg", "pdf")
_MOST_LABELS = 200


class Spectra(NamedTuple):
    """One frame's FFT spectrum and its LPC and LE-LPC envelopes, in dB, at each of `hertz`."""

    hertz: Array
    fft: Array
    lpc: Array
    le_lpc: Array


def spectrogram(samples: Array, rate: int) -> Array:
    """Compute a spectrogram, (frequencies, times), in dB relative to its peak.

    It runs from 0 Hz up, and over the whole length.
    """
    width = round(_WINDOW_SECONDS * rate)
    columns = min(max(2, round(len(samples) / rate / _HOP_SECONDS)), _MOST_COLUMNS)
    centres = ((np.arange(columns) + 0.5) * len(samples) / columns).astype(int)
    places = centres[:, None] + np.arange(width + 1) - width // 2
    frames = np.take(samples, places, mode="clip").astype(np.float64)
    # The difference flattens the tilt of speech, so that the higher formants show.
    power = np.abs(np.fft.rfft(np.diff(frames) * np.hanning(width), 2 * width)) ** 2
    return _decibels(power.T / max(power.max(), 1e-30))


def frame_spectra(frame: Array, config: FeatureConfig) -> Spectra:
    """Compute a windowed frame's FFT spectrum and its LPC and LE-LPC envelopes.

    Each envelope has the gain of its prediction error.
    """
    size = max(1024, 2 * len(frame))
    power = np.abs(np.fft.rfft(frame.astype(np.float64), size)) ** 2
    r = autocorrelation(frame[None].astype(np.float32), 2 * config.order)

    def envelope(alpha: Array) -> Array:
        inverse = np.concatenate([[1], alpha[0]])
        error = np.sum(np.convolve(frame, inverse) ** 2)
        return _decibels(error / np.abs(np.fft.rfft(inverse, size)) ** 2)

    lpc = envelope(levinson(np.ascontiguousarray(r[:, : config.order + 1])))
    hertz = np.fft.rfftfreq(size, 1 / config.sample_rate)
    return Spectra(hertz, _decibels(power), lpc, envelope(lple_filters(r)))


def plot_recording(
    samples: Array,
    rate: int,
    words: Sequence[Word],
    feature_config: FeatureConfig,
    path: str | Path,
    at: float | None = None,
) -> None:
    """Draw the spectrogram with its words, and the frame at `at` seconds, or else the loudest."""
    from matplotlib.figure import Figure

    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise ConfigError(f"{path}: a picture's name ends in .png, .svg or .pdf; rename it")
    if at is not None and not 0 <= at <= len(samples) / rate:
        raise ConfigError(
            f"no frame at {at:g} s; choose a time from 0 to {len(samples) / rate:.2f}"
        )
    samples = resample(samples, rate, feature_config.sample_rate)
    frame, at = _choose_frame(samples, feature_config, at)

    figure = Figure(figsize=(10, 6.4), dpi=120, layout="constrained")
    above, below = figure.subplots(2, 1)
    _draw_spectrogram(above, samples, feature_config.sample_rate, words, at)
    _draw_spectra(below, frame_spectra(frame, feature_config), feature_config, at)
    with warnings.catch_warnings(), atomic_file(path) as file:
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # `fonts_for` has said so
        figure.savefig(file, format=kind)


def _choose_frame(samples: Array, config: FeatureConfig, at: float | None) -> tuple[Array, float]:
    """Return the frame at `at`, or else the loudest, and the time of its centre.

    The frame is pre-emphasised and windowed.
    """
    width = config.frame_samples
    hop = config.hop_samples
    rate = config.sample_rate
    count = count_frames(len(samples), width, hop)
    if count == 0:
        raise DataError(f"the audio is shorter than one {config.frame_ms:g} ms frame; give more")
    signal = samples - samples.mean()
    signal /= np.abs(signal).max() or 1
    if at is None:
        frames = np.lib.stride_tricks.sliding_window_view(signal, width)[::hop]
        index = int(np.einsum("tn,tn->t", frames, frames).argmax())
    else:
        index = min(max(round((at * rate - width / 2) / hop), 0), count - 1)
    piece = np.take(signal, np.arange(-1, width) + index * hop, mode="clip")
    frame = (piece[1:] - config.preemphasis * piece[:-1]) * np.hamming(width)
    return frame, (index * hop + width / 2) / rate


def _draw_spectrogram(
    axes: Any, samples: Array, rate: int, words: Sequence[Word], at: float
) -> None:
    seconds = (0, len(samples) / rate)
    hertz = (0, rate / 2)
    extent = (*seconds, *hertz)
    levels = spectrogram(samples, rate)
    axes.imshow(
        levels, origin="lower", aspect="auto", extent=extent, cmap="magma", vmin=-RANGE_DB, vmax=0
    )
    axes.set(xlabel="time (s)", ylabel="frequency (Hz)", xlim=seconds, ylim=hertz)
    axes.axvline(at, color="#38e1ff", linestyle="--", linewidth=1.2)
    if len(words) > _MOST_LABELS:
        log.warning("%d words are too many to label; plot a shorter piece", len(words))
    elif words:
        edges = sorted({edge for word in words for edge in (word.start, word.end)})
        axes.vlines(edges, 0, rate / 2, color="white", linewidth=0.7, alpha=0.8)
        axes.secondary_xaxis("top").set_xticks(
            [(word.start + word.end) / 2 for word in words],
            [word.text for word in words],
            family=fonts_for("".join(word.text for word in words)),
            rotation=90 if len(words) > 14 else 0,
            parse_math=False,
        )


def _draw_spectra(axes: Any, spectra: Spectra, config: FeatureConfig, at: float) -> None:
    order = config.order
    peak = spectra.fft.max()
    curves = [
        (spectra.fft, "FFT", "#9aa3ad", 0.9),
        (spectra.lpc, f"LPC, {order} poles", "#0072b2", 2),
        (spectra.le_lpc, f"LE-LPCC, {order} pairs ({2 * order} poles)", "#d55e00", 2),
    ]
    for levels, label, colour, width in curves:
        axes.plot(spectra.hertz, levels - peak, label=label, color=colour, linewidth=width)
    floor = 10 * math.floor(min(spectra.lpc.min() - peak - 10, -30) / 10)
    axes.set(xlabel="frequency (Hz)", ylabel="level (dB)", xlim=(0, spectra.hertz[-1]))
    axes.set_ylim(bottom=floor)
    axes.set_title(f"The {config.frame_ms:g} ms frame at {at:.2f} s", loc="left", fontsize=11)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def fonts_for(text: str) -> list[str]:
    """Find installed font families that between them have every character of `text`."""
    from matplotlib import font_manager

    families: list[str] = []
    missing = set(map(ord, text))
    installed = font_manager.fontManager.ttflist
    for font in sorted(installed, key=lambda font: (font.name != "DejaVu Sans", font.name)):
        if not missing:
            return families
        if "Last Resort" in font.name:
            continue
        covered = missing & font_manager.get_font(font.fname).get_charmap().keys()
        if covered:
            families.append(font.name)
            missing -= covered
    if missing:
        log.warning("no installed font has '%s'; install one, such as Noto Sans", chr(min(missing)))
    return families or ["DejaVu Sans"]


def _decibels(power: Array) -> Array:
    return 10 * np.log10(np.maximum(power, 1e-20))
