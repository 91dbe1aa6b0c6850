"""The extractor that wraps a user's registered function, and checks all that it returns."""

import hashlib
import logging
import traceback
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import ValidationError, validate_call

from asr.features.config import ChainConfig, ExtractorConfig, FeatureConfig
from asr.features.extractor import Features, Saved
from asr.features.framing import FramewiseExtractor, levels_of
from asr.features.plugins.registration import Plugin, registered_plugins
from asr.support.arrays import Array
from asr.support.config import describe_invalid
from asr.support.errors import AsrError, ConfigError, DataError

_SPARE_FRAMES = 4  # beyond those that centring adds
_PROBE_FRAMES = 157  # no likely number of coefficients, so that a transposed result shows
_RESPONSE = "plugin_response"
_RESPONSE_STEP = 13
_TOLERANCE = 0.01  # of a coefficient's spread: above another machine's rounding
_LARGEST = 1e15  # a Gaussian squares them, in float32

_log = logging.getLogger(__name__)


class PluginExtractor(FramewiseExtractor[FeatureConfig]):
    """An extractor that calls a user's registered function.

    Its response to a fixed probe signal gives its dimensions, and shows the changes that its source
    does not: another module's, or a closure's.
    """

    config_type = FeatureConfig

    def __init__(self, config: FeatureConfig) -> None:
        super().__init__(config)
        self._width: int | None = None
        self._as_trained: Saved | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Pickle without the function, which a worker finds again by its name."""
        state = dict(vars(self))
        state.pop("_function", None)
        state.pop("_plugin", None)
        return state

    @property
    def dimensions(self) -> int:
        return self._response.shape[1]

    def extract(self, samples: Array) -> Features:
        if not self._plugin.whole:
            return super().extract(samples)
        config = self.config
        levels = levels_of(samples, config, config.preemphasis)
        spare = config.frame_samples // config.hop_samples + _SPARE_FRAMES
        values = self._checked(samples.copy(), len(levels), spare)
        # Centred frames add as many at the start as at the end, and a longer window loses them so.
        rows = np.arange(len(levels)) + (len(values) - len(levels)) // 2
        return Features(values.take(rows, axis=0, mode="clip"), levels)

    def analyse(self, frames: Array) -> Array:
        return self._checked(frames, len(frames), spare=0)

    @property
    def keys(self) -> frozenset[str]:
        """The keys of `features` that the function is seen to read, and those of the framing."""
        read = {*ExtractorConfig.model_fields, *ChainConfig.model_fields, "preemphasis", "options"}

        class Watched(FeatureConfig):
            def __getattribute__(self, name: str) -> Any:
                sees_all = name.startswith("model_") or name == "__dict__"
                read.update(FeatureConfig.model_fields if sees_all else [name])
                return super().__getattribute__(name)

        watched = Watched.model_construct(**dict(self.config))
        PluginExtractor(watched).extract(_probe(self.config))
        return frozenset(read & FeatureConfig.model_fields.keys())

    @property
    def digest(self) -> str:
        text = "".join([self._plugin.code or "", *self._plugin.files.values()])
        return hashlib.sha256(text.encode(errors="replace") + self._response.tobytes()).hexdigest()

    @property
    def source_files(self) -> Mapping[str, str]:
        return self._plugin.files

    def load(self) -> Self:
        self._width = self.dimensions
        return self

    def save(self) -> Saved:
        record = {"plugin": self._plugin.code}
        return self._as_trained or Saved(record, {_RESPONSE: self._response})

    @classmethod
    def restore(cls, config: FeatureConfig, saved: Saved) -> Self:
        extractor = cls(config)
        response = saved.arrays[_RESPONSE]
        if response.size:  # an empty one is unknown, so there is nothing to check
            extractor.expect(saved.record["plugin"], response)
        return extractor

    def expect(self, code: str | None, response: Array) -> None:
        """Check the plugin against the source digest `code` and the `response` that a model stored.

        A change of dimensions raises ConfigError, and any other change logs a warning.
        """
        changed = f"the front end '{self.config.kind}' has changed since the model was trained"
        remedy = "restore the plugin, or train the model again"
        now = self._response
        _, width = response.shape
        if now.shape[1] != width:
            raise ConfigError(f"{changed}, from {width} values to {now.shape[1]}; {remedy}")
        allowed = _TOLERANCE * response.std(axis=0) + 1e-4 * np.abs(response).max()
        edited = code and self._plugin.code and code != self._plugin.code
        if edited or (np.abs(now - response) > allowed).any():
            _log.warning(f"{changed}, so its words may be wrong; {remedy}")
        self._as_trained = Saved({"plugin": code}, {_RESPONSE: response})

    @cached_property
    def _plugin(self) -> Plugin:
        plugin = registered_plugins().get(self.config.kind)
        if plugin is None:
            raise ConfigError(
                f"the front end '{self.config.kind}' is not registered in this process; name its "
                "file in ASR_PLUGINS"
            )
        return plugin

    @cached_property
    def _function(self) -> Any:
        return validate_call(config={"arbitrary_types_allowed": True})(self._plugin.function)

    @cached_property
    def _response(self) -> Array:
        return self.extract(_probe(self.config)).values[::_RESPONSE_STEP].copy()

    def _checked(self, given: Array, frames: int, spare: int) -> Array:
        """Call the user's function, and return its checked result as float32.

        The result must have `frames` rows, give or take `spare`.
        """
        name = f"the front end '{self.config.kind}'"
        result = self._call(given, name)
        wanted = f"{name} must return (frames, {self._width or 'coefficients'})"
        values = _as_real_numbers(result)
        if values is None:
            kind = getattr(result, "dtype", type(result).__name__)
            raise ConfigError(f"{wanted} as real numbers, but gave {kind}")
        rows, width = values.shape if values.ndim == 2 else (0, 0)
        has_wrong_rows = abs(rows - frames) > spare
        if not width or has_wrong_rows or self._width not in (None, width):
            advice = ""
            if width and abs(width - frames) <= spare:
                advice = "; transpose it"
            elif width and spare and has_wrong_rows:
                advice = "; use config.hop_samples, or set features.hop_ms to its own hop"
            raise ConfigError(
                f"{wanted}, but gave the shape {values.shape} for {frames} frames{advice}"
            )
        if not rows:
            raise DataError(f"the audio is too short for {name}, which gave no frames")
        if not np.isfinite(values).all():
            raise DataError(f"{name} gave values that are not finite")
        peak = np.abs(values).max()
        if peak > _LARGEST:
            raise DataError(f"{name} gave values as large as {peak:.1e}; take logs, or scale them")
        return values

    def _call(self, given: Array, name: str) -> Any:
        """Call the user's function, and turn what it raises into the toolkit's errors."""
        try:
            return self._function(given, self.config, **self.config.options)
        except ValidationError as error:
            raise ConfigError(f"features.options.{describe_invalid(error)}") from None
        except AsrError:
            raise
        except (Exception, SystemExit) as error:
            raise DataError(f"{name} failed{self._line_of(error)}: {error!r:.200}") from error

    def _line_of(self, error: BaseException) -> str:
        """Return " at file:line" for the traceback's last step in the plugin's files, or ""."""
        for step in reversed(traceback.extract_tb(error.__traceback__)):
            file = Path(step.filename).name
            if file in self._plugin.files:
                return f" at {file}:{step.lineno}"
        return ""


def _as_real_numbers(result: Any) -> Array | None:
    """Convert a function's result to a float32 array, or return None if it is not real numbers."""
    try:
        if result is None or np.iscomplexobj(result):
            return None
        with np.errstate(over="ignore"):
            return np.ascontiguousarray(np.asarray(result), np.float32)
    except (TypeError, ValueError):
        return None


def _probe(config: ExtractorConfig) -> Array:
    """Make the probe signal: a rising buzz that swells and fades, over faint noise.

    Models hold responses to it, so it must never change. The noise is a chirp, since NumPy does not
    promise to keep its generators.
    """
    n = np.arange(config.frame_samples + (_PROBE_FRAMES - 1) * config.hop_samples)
    seconds = n / config.sample_rate
    noise = (n * n * 0.6180339887) % 1 - 0.5
    phase = 2 * np.pi * (110 * seconds + 20 * seconds**2)
    buzz = sum(np.sin(k * phase) / k for k in range(1, 16))
    return (0.2 * buzz * np.sin(5 * seconds) ** 4 + 0.01 * noise).astype(np.float32)
