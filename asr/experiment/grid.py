"""A recipe's grid of settings. Each axis has labelled variants, and a cell takes one from each."""

import itertools
import logging
import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from asr.experiment.settings import Settings, flatten, nested, overlay, replaced_by, section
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
    for value in values if isinstance(values, list | tuple) else [values]:
        if (label := _label(value)) in axis:
            raise ConfigError(f"grid.{name}: '{label}' is listed twice; keep one")
        axis[label] = flatten({name: value}, folder)
    return axis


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
            labels = value if isinstance(value, list | tuple) else [value]
            grid |= _chosen(grid, name, labels, sections) or read_grid({name: value}, Path())
        elif key in grid:
            grid |= _chosen(grid, key, [value], sections) or read_grid({key: [value]}, Path())
        elif key != "grid":
            plain[key] = value
    settings = flatten(plain, Path())
    return {
        name: _without_overridden(name, axis, settings) for name, axis in grid.items()
    }, settings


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
    lost = {
        key
        for variant in axis.values()
        for key in variant
        if any(replaced_by(key, later, value) for later, value in settings.items())
    }
    if lost:
        keys = ", ".join(sorted(lost))
        log.warning("the command line sets %s in every row, whatever its '%s' says", keys, name)
    return {
        label: {key: value for key, value in variant.items() if key not in lost}
        for label, variant in axis.items()
    }


def expand(grid: Grid, base: Settings) -> Iterator[tuple[dict[str, str], Settings]]:
    """Yield each cell's label on every axis, and its settings. The last axis changes fastest."""
    if (size := math.prod(len(axis) for axis in grid.values())) > limits.GRID_CELLS:
        raise ConfigError(f"grid: {size} cells, over the limit of {limits.GRID_CELLS}; split it")
    for choice in itertools.product(*grid.values()):
        labels = dict(zip(grid, choice, strict=True))
        yield labels, overlay(base, *(grid[name][label] for name, label in labels.items()))


def as_section(grid: Grid) -> dict[str, Any]:
    """Convert `grid` to a recipe's `grid` section, which reads back the same from any folder."""
    return {
        name: list(axis)
        if all(variant == {name: label} for label, variant in axis.items())
        else {label: nested(variant) for label, variant in axis.items()}
        for name, axis in grid.items()
    }
