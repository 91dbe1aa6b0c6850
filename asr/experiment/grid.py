"""A recipe's grid of settings. Each axis has labelled variants, and a cell takes one from each."""

import itertools
import logging
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from asr.experiment.settings import Settings, flatten, is_overridden, nested, overlay, section
from asr.support import limits
from asr.support.errors import ConfigError, suggest

log = logging.getLogger(__name__)

Axis = dict[str, Settings]
Grid = dict[str, Axis]


def read_grid(values: Any, folder: Path) -> Grid:
    """Parse a recipe's `grid` section into its axes. Relative paths start from `folder`."""
    if values in (None, "", "null", "~"):
        return {}
    if not isinstance(values, Mapping):
        raise ConfigError("grid: should be a section with lines such as 'features: [lpcc, mfcc]'")
    grid: Grid = {}
    for name, axis in values.items():
        if isinstance(axis, Mapping) and any(isinstance(item, list) for item in axis.values()):
            grid |= read_grid({f"{name}.{key}": item for key, item in axis.items()}, folder)
        else:
            grid[name] = _read_axis(name, axis, folder)
    return grid


def _read_axis(name: str, values: Any, folder: Path) -> Axis:
    if values in ("", [], {}):
        raise ConfigError(f"grid.{name}: has no values; list some, or remove it")
    if isinstance(values, Mapping):
        for label, variant in values.items():
            if variant != "" and not isinstance(variant, Mapping):
                remedy = "give a variant its settings in braces, or an axis its values in brackets"
                raise ConfigError(f"grid.{name}.{label}: '{variant}' is neither; {remedy}")
        return {str(label): flatten(variant or {}, folder) for label, variant in values.items()}
    axis: Axis = {}
    for value in _as_list(values):
        label = _label(value)
        if label in axis:
            raise ConfigError(f"grid.{name}: '{label}' is listed twice; keep one")
        axis[label] = flatten({name: value}, folder)
    return axis


def _as_list(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_label(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_label, value)) + "]"
    return "null" if value is None else str(value)


def override_grid(
    grid: Grid, overrides: Mapping[str, Any], sections: Collection[str]
) -> tuple[Grid, Settings]:
    """Apply command-line overrides to a grid, and return it with the settings for every cell.

    `sections` are the first parts of config keys; an axis with any other name only has variants.
    """
    grid = read_grid(overrides["grid"], Path()) if "grid" in overrides else dict(grid)
    plain = {}
    for key, value in overrides.items():
        if section(key) == "grid" and key != "grid":
            name = key.removeprefix("grid.")
            chosen = _chosen(grid, name, _as_list(value), sections)
            grid |= chosen or read_grid({name: value}, Path())
        elif key in grid:
            chosen = _chosen(grid, key, [value], sections)
            grid |= chosen or read_grid({key: [value]}, Path())
        elif key != "grid":
            plain[key] = value
    settings = flatten(plain, Path())
    grid = {name: _without_overridden(name, axis, settings) for name, axis in grid.items()}
    return grid, settings


def _chosen(grid: Grid, name: str, values: Any, sections: Collection[str]) -> Grid:
    """Cut an axis down to the labels in `values`, or return nothing if they are new ones."""
    axis = grid.get(name, {})
    labels = [_label(value) for value in values]
    unknown = [label for label in labels if label not in axis]
    if not unknown:
        chosen = {label: axis[label] for label in labels}
        return {name: chosen} if 0 < len(chosen) == len(labels) else {}
    if axis and section(name) not in sections and not isinstance(values[0], Mapping):
        raise ConfigError(f"{name}: no variant '{unknown[0]}'; {suggest(unknown[0], axis)}")
    return {}


def _without_overridden(name: str, axis: Axis, settings: Settings) -> Axis:
    """Return the axis without the keys that the command line sets for every cell."""
    if name in settings:
        return {_label(settings[name]): {name: settings[name]}}
    lost: set[str] = set()
    for variant in axis.values():
        lost.update(key for key in variant if is_overridden(key, settings))
    if lost:
        keys = ", ".join(sorted(lost))
        log.warning("the command line sets %s in every row, whatever its '%s' says", keys, name)
    return {
        label: {key: value for key, value in variant.items() if key not in lost}
        for label, variant in axis.items()
    }


def expand(grid: Grid, base: Settings) -> Iterator[tuple[dict[str, str], Settings]]:
    """Yield each cell's label on every axis, and its settings. The last axis changes fastest."""
    size = math.prod(len(axis) for axis in grid.values())
    if size > limits.GRID_CELLS:
        raise ConfigError(f"grid: {size} cells, over the limit of {limits.GRID_CELLS}; split it")
    for choice in itertools.product(*grid.values()):
        labels = dict(zip(grid, choice, strict=True))
        variants = [grid[name][label] for name, label in labels.items()]
        yield labels, overlay(base, *variants)


def as_section(grid: Grid) -> dict[str, Any]:
    """Convert `grid` to a recipe's `grid` section, which reads back the same from any folder."""
    written: dict[str, Any] = {}
    for name, axis in grid.items():
        is_list_of_values = all(variant == {name: label} for label, variant in axis.items())
        if is_list_of_values:
            written[name] = list(axis)
        else:
            written[name] = {label: nested(variant) for label, variant in axis.items()}
    return written
