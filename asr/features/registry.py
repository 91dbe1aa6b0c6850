"""The analyses that `features.kind` can name: the built-in ones, and users' own."""

import functools
import hashlib
import inspect
import os
import runpy
from collections.abc import Callable, Collection
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TypeVar

import numpy as np
from pydantic import ValidationError, validate_call

from asr.features.config import FeatureConfig
from asr.support.arrays import Array
from asr.support.config import describe_invalid
from asr.support.errors import ConfigError, suggest

Analysis = Callable[[Array, FeatureConfig], Array]
UserAnalysis = TypeVar("UserAnalysis", bound=Callable[..., Array])

# Imported on demand, since each brings its own kernels.
_BUILT_IN = {
    "lpc": ("lpc", "lpc_coefficients"),
    "lpcc": ("lpc", "lpcc"),
    "le-lpcc": ("lple", "le_lpcc"),
    "mfcc": ("mfcc", "mfcc"),
}
NEURAL = "neural"  # it sees across frames, so the front end runs it in place of an analysis
_registered: dict[str, Callable[..., Array]] = {}


def register_front_end(name: str) -> Callable[[UserAnalysis], UserAnalysis]:
    """Make a decorator that lets ``features.kind`` name a function of your own.

    The function is called as ``function(frames, config, **options)``. `frames` is (frames,
    samples), pre-emphasised and Hamming-windowed, and comes in blocks, so treat each row on its
    own. `config` is the ``features`` section, and ``features.options`` fills the keyword
    arguments, which are checked by their annotations. It returns (frames, coefficients).

    Parameters
    ----------
    name : str
        Any but that of a built-in analysis.

    Returns
    -------
    callable
        The decorator. It hands the function back unchanged.

    Examples
    --------
    >>> import asr, numpy as np
    >>> @asr.register_front_end("bands")
    ... def bands(frames, config, count: int = 8):
    ...     power = np.abs(np.fft.rfft(frames, 256))[:, :128] ** 2
    ...     return np.log(power.reshape(len(frames), count, -1).sum(axis=2) + 1e-6)
    >>> model = asr.train("recordings.csv", overrides={"features": "bands", "mse.epochs": 0})
    >>> model.features("call.wav").shape[1]  # with energy and two derivatives
    27
    """
    if not isinstance(name, str):
        raise ConfigError('give the front end a name: @asr.register_front_end("name")')
    if name in _BUILT_IN:
        raise ConfigError(f"'{name}' is a built-in front end; choose another name")

    def register(function: UserAnalysis) -> UserAnalysis:
        _registered[name] = function
        return function

    return register


def is_user_analysis(name: str) -> bool:
    """Whether a user's program or plugin has registered `name`."""
    _load_plugins(os.environ.get("ASR_PLUGINS", ""))
    return name in _registered


def is_neural(kind: str) -> bool:
    """Whether `kind` means the network. A user's own front end of that name comes first."""
    return kind == NEURAL and not is_user_analysis(kind)


def check_kind(kind: str, options: Collection[str] = ()) -> None:
    """Refuse a name that no analysis has, and options that would be ignored."""
    built_in = kind in _BUILT_IN or is_neural(kind)
    if built_in and options:
        raise ConfigError(f"features.options is for your own front ends; '{kind}' takes none")
    if not built_in and not is_user_analysis(kind):
        raise ConfigError(
            f"features.kind: no front end is called '{kind}' (name the file that registers your "
            f"own in ASR_PLUGINS); {suggest(kind, [*_BUILT_IN, NEURAL, *_registered])}"
        )


def find_analysis(kind: str) -> Analysis:
    """The function from windowed frames to static coefficients."""
    if kind in _BUILT_IN:
        module, function = _BUILT_IN[kind]
        return getattr(import_module(f"asr.features.{module}"), function)
    check_kind(kind)
    checked = validate_call(config={"arbitrary_types_allowed": True})(_registered[kind])

    def analyse(frames: Array, config: FeatureConfig) -> Array:
        try:
            return checked(frames, config, **config.options)
        except ValidationError as error:
            raise ConfigError(f"features.options.{describe_invalid(error)}") from None

    return analyse


def analysis_digest(config: FeatureConfig) -> str:
    """A hash of a user's analysis, so that changing it invalidates cached features.

    Its answer to some noise shows changes that its file does not: a closure's, or a helper's.
    """
    if config.kind in _BUILT_IN:
        return config.kind
    noise = np.random.default_rng(0).standard_normal((4, config.frame_samples), np.float32)
    content = np.asarray(find_analysis(config.kind)(noise, config)).tobytes()
    with suppress(OSError, TypeError):  # a notebook has no file
        content += Path(inspect.getfile(_registered[config.kind])).read_bytes()
    return hashlib.sha256(content).hexdigest()


@functools.cache
def _load_plugins(paths: str) -> None:
    for path in filter(None, paths.split(os.pathsep)):
        try:
            runpy.run_path(path)
        except OSError as error:
            raise ConfigError(f"ASR_PLUGINS: {path}: {error.strerror}") from None
