"""A grid's keys and values as a paper would write them: "Test SNR (dB)", "clean" and "LE-LPCC"."""

import re
from collections.abc import Mapping
from pathlib import PurePath

from asr.support.config import BLANKS

_AXES = {
    "features": "Front end",
    "corpus.name": "Corpus",
    "corpus.path": "Corpus",
    "corpus.snr_db": "SNR (dB)",
    "corpus.test_snr_db": "Test SNR (dB)",
    "corpus.train_snr_db": "Training SNR (dB)",
    "corpus.train_noise": "Training noise",
    "features.order": "Prediction order",
    "features.preemphasis": "Pre-emphasis",
    "model.states": "States per word",
    "model.mixtures": "Gaussians per state",
    "split.kind": "Split",
}
_KEY = re.compile(r"\w+(\.\w+)+")
_UNITS = {"db": "(dB)", "ms": "(ms)", "seconds": "(s)"}
_ACRONYMS = ("lpcc", "le-lpcc", "lpc", "mfcc", "plp", "lda", "mle", "mse", "cms", "cvn", "snr")
_KNOWN_BY_SECTION = ("mle", "mse", "lda")  # so that "MSE epochs" is not just "Epochs"


def axis_label(axis: str) -> str:
    """Name an axis for a reader. One that is no config key keeps its own words."""
    if axis in _AXES:
        return _AXES[axis]
    *sections, key = axis.split(".") if _KEY.fullmatch(axis) else [axis]
    words = [each for each in sections if each in _KNOWN_BY_SECTION]
    words += key.split("_") if sections else [key]
    text = " ".join(_UNITS.get(word) or _capitals(word) for word in words)
    return text[:1].upper() + text[1:]


def value_label(axis: str, value: str) -> str:
    """Name one of an axis's values for a reader."""
    if value.lower() in BLANKS:
        return "clean" if is_snr(axis) else "none"
    if axis == "features" or axis.endswith(("noise", "path")):
        value = PurePath(value).stem if "/" in value or value.endswith(".yaml") else value
    return _capitals(value)


def setting_label(axis: str, value: str) -> str:
    """Name a value so that it can stand without its axis, as in a legend: "10 dB", "order 8"."""
    label = value_label(axis, value)
    if is_snr(axis):
        return label if label == "clean" else f"{label} dB"
    if axis.endswith("noise"):
        return f"{label} noise"
    if _KEY.fullmatch(axis) and (label in ("none", "true", "false") or not label[:1].isalpha()):
        return f"{in_sentence(axis_label(axis))} {label}"
    return label


def settings_label(labels: Mapping[str, str]) -> str:
    """Name a cell, or part of one, by its value on each axis. Clean speech has no kind of noise."""
    named = {axis: setting_label(axis, value) for axis, value in labels.items()}
    clean = [axis for axis, label in named.items() if is_snr(axis) and label == "clean"]
    unused = {axis.replace("snr_db", "noise") for axis in clean}
    return ", ".join(label for axis, label in named.items() if axis not in unused)


def in_sentence(label: str) -> str:
    """Lower a label's first letter, unless it starts an acronym."""
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def is_snr(axis: str) -> bool:
    """Return whether an axis is a signal-to-noise ratio, on which no value means clean speech."""
    return axis.endswith("snr_db")


def _capitals(word: str) -> str:
    return word.upper() if word in _ACRONYMS else word
