"""Reading a recipe into cells, every one of them validated before any work starts."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError, field_validator

from asr.corpus.config import CorpusConfig, has_files
from asr.corpus.split import SplitConfig
from asr.experiment.grid import Grid, as_section, expand, override_grid, read_grid
from asr.experiment.measures import MEASURES
from asr.experiment.settings import Settings, flatten, nested, overlay, section
from asr.support.config import Config, Overrides, as_overrides, describe_invalid, plain_values
from asr.support.errors import ConfigError, suggest
from asr.support.shipped import find_config
from asr.support.yaml_files import read_yaml
from asr.system.config import SystemConfig, load_system

# Tables that any results can give; a recipe asks for them among its measures.
CONFUSIONS = "confusions"
SPEAKERS = "speakers"


class Presentation(Config):
    """A recipe's description and measures, which hold for all of it: a grid cannot vary them."""

    description: str = ""
    measures: tuple[str, ...] = ()

    @field_validator("description")
    @classmethod
    def _one_line(cls, text: str) -> str:
        return " ".join(text.split())

    @field_validator("measures", mode="before")
    @classmethod
    def _one_or_many(cls, names: Any) -> Any:
        return names.split() if isinstance(names, str) else names

    @field_validator("measures")
    @classmethod
    def _known(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        known = [*MEASURES, CONFUSIONS, SPEAKERS]
        for name in names:
            if name not in known:
                raise ValueError(f"unknown measure '{name}'; {suggest(name, known)}")
        return tuple(dict.fromkeys(names))


class Sources(Config):
    """The corpus, split and base system of a grid cell. The cell's other keys change the system."""

    corpus: CorpusConfig
    split: SplitConfig
    system: str = "baseline"


@dataclass(frozen=True)
class Cell:
    """One experiment of a grid, and row of the table: its label on each axis, and its configs."""

    labels: Mapping[str, str]
    corpus: CorpusConfig
    split: SplitConfig
    system: SystemConfig


@dataclass(frozen=True)
class Recipe:
    """A loaded recipe, with its grid expanded into cells.

    `resolved` is the recipe with its overrides, and `system` the system that it starts from.
    """

    name: str
    description: str
    measures: tuple[str, ...]
    cells: tuple[Cell, ...]
    resolved: Mapping[str, Any]
    system: SystemConfig


def load_recipe(recipe: str | Path | Mapping[str, Any], overrides: Overrides) -> Recipe:
    """Read a shipped recipe, a YAML file or a mapping like one, and apply overrides to it."""
    if isinstance(recipe, Mapping):
        source = "the recipe"
        path = Path("recipe.yaml")
        values = plain_values(recipe)
    elif isinstance(recipe, str | os.PathLike):
        source = str(recipe)
        values = read_yaml(path := find_config("recipe", recipe))
    else:
        raise ConfigError(f"a recipe is a name, a path or a dict, not {recipe!r:.60}")
    changes = as_overrides(overrides)
    try:
        return _build(path, values, changes)
    except ValidationError as error:
        raise ConfigError(f"{source}: {describe_invalid(error)}") from None
    except ConfigError as error:
        raise ConfigError(f"{source}: {error}") from None


def _build(path: Path, values: dict[str, Any], overrides: Mapping[str, Any]) -> Recipe:
    cell_keys = [*Sources.model_fields, *SystemConfig.model_fields]
    axes = {key.removeprefix("grid."): values[key] for key in values if key.startswith("grid.")}
    grid = read_grid(values.get("grid"), path.parent) | read_grid(axes, path.parent)
    grid, changes = override_grid(grid, overrides, cell_keys)
    written = {key: value for key, value in values.items() if section(key) != "grid"}
    base = overlay(flatten(written, path.parent), changes)
    _check_sections(base, [*cell_keys, *Presentation.model_fields, "grid", *grid], "")
    for name, axis in grid.items():
        for variant in axis.values():
            _check_sections(variant, cell_keys, f"grid.{name}: ")

    shown, base = _take(base, Presentation)
    presentation = Presentation.model_validate(nested(shown))
    return Recipe(
        name=path.stem,
        description=presentation.description,
        measures=presentation.measures,
        cells=tuple(_cell(labels, settings) for labels, settings in _cells(grid, base)),
        resolved=presentation.model_dump(mode="json") | nested(base) | {"grid": as_section(grid)},
        system=load_system(str(base.get("system", "baseline"))),
    )


def _cells(grid: Grid, base: Settings) -> list[tuple[dict[str, str], Settings]]:
    """Expand the grid, giving `corpus.path` to the recorded corpora alone if some are synthetic."""
    cells = list(expand(grid, base))
    synthetic = [each for _, each in cells if not has_files(each.get("corpus.name"))]
    if len(synthetic) < len(cells):
        for settings in synthetic:
            settings.pop("corpus.path", None)
    return cells


def _check_sections(settings: Settings, known: list[str], where: str) -> None:
    for key in settings:
        if section(key) not in known:
            raise ConfigError(f"{where}unknown key '{key}'; {suggest(section(key), known)}")


def _take(settings: Settings, config: type[Config]) -> tuple[Settings, Settings]:
    """Split settings into those that belong to `config` and the others."""
    taken = {key: value for key, value in settings.items() if section(key) in config.model_fields}
    return taken, {key: value for key, value in settings.items() if key not in taken}


def _cell(labels: dict[str, str], settings: Settings) -> Cell:
    chosen, changes = _take(settings, Sources)
    front_end = {"features": changes.pop("features")} if "features" in changes else {}
    sources = Sources.model_validate({"split": {}} | nested(chosen))
    system = load_system(sources.system, front_end, changes)
    return Cell(labels, sources.corpus, sources.split, with_noise_from(system, sources.corpus.path))


def with_noise_from(system: SystemConfig, folder: Path | None) -> SystemConfig:
    """Resolve a system's scene noise paths, looking in and beside the corpus's `folder` too."""
    for name, sources in ("pretraining", system.pretraining), ("scenes", system.scenes):
        if sources and folder:
            folder = folder.expanduser().absolute()
            places = ((path, folder / path, folder.parent / path) for path in sources.noise)
            noise = tuple(next(filter(Path.exists, each), each[0]) for each in places)
            system = system.model_copy(update={name: sources.model_copy(update={"noise": noise})})
    return system
