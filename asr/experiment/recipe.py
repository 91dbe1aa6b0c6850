"""Reading a recipe into cells, every one of them validated before any work starts.

A recipe names a corpus, a split and a system, and has a grid of settings to vary:

    corpus: {name: an4-digits}
    split: {kind: speaker-folds}
    grid:
      features: [lpcc, mfcc]
      corpus.channel: [clean, telephone]

Each line of the grid is an axis. A cell takes one value from each axis, so this recipe has four
cells, and its table has four rows.
"""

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

# What any results can give; a recipe asks for them among its measures.
CONFUSIONS = "confusions"
SPEAKERS = "speakers"
# Overrides of these leave the experiment as its description has it.
_HOW_TO_READ = {"measures", "corpus.path", "corpus.pattern", "corpus.encoding", "corpus.raw"}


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

    def cell_of_row(self, number: int) -> Cell:
        """Return the cell of a table's row. Rows are numbered from 1."""
        return self.cells[number - 1]


def load_recipe(recipe: str | Path | Mapping[str, Any], overrides: Overrides) -> Recipe:
    """Read a shipped recipe, a YAML file or a mapping like one, and apply overrides to it."""
    if isinstance(recipe, Mapping):
        source = "the recipe"
        path = Path("recipe.yaml")
        values = plain_values(recipe)
    elif isinstance(recipe, str | os.PathLike):
        source = str(recipe)
        path = find_config("recipe", recipe)
        values = read_yaml(path)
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
    """Build a recipe from the `values` in its file at `path`, and the command line's overrides."""
    cell_keys = [*Sources.model_fields, *SystemConfig.model_fields]
    grid = _written_grid(values, path.parent)
    grid, changes = override_grid(grid, overrides, cell_keys)
    written = {key: value for key, value in values.items() if section(key) != "grid"}
    settings = overlay(flatten(written, path.parent), changes)

    recipe_keys = [*cell_keys, *Presentation.model_fields, "grid", *grid]
    _check_sections(settings, recipe_keys, where="")
    for name, axis in grid.items():
        for variant in axis.values():
            _check_sections(variant, cell_keys, where=f"grid.{name}: ")

    shown, base = _take(settings, Presentation)
    if "description" not in overrides and not _HOW_TO_READ.issuperset(overrides):
        shown.pop("description", None)  # it was written for another run
    presentation = Presentation.model_validate(nested(shown))
    cells = _make_cells(grid, base)
    resolved = presentation.model_dump(mode="json") | nested(base)
    resolved["grid"] = as_section(grid)
    return Recipe(
        name=path.stem,
        description=presentation.description,
        measures=presentation.measures,
        cells=cells,
        resolved=resolved,
        system=load_system(str(base.get("system", "baseline"))),
    )


def _written_grid(values: Mapping[str, Any], folder: Path) -> Grid:
    """Read a recipe's axes: those in its `grid` section, and any written as `grid.NAME`."""
    dotted = {}
    for key, value in values.items():
        if key.startswith("grid."):
            dotted[key.removeprefix("grid.")] = value
    return read_grid(values.get("grid"), folder) | read_grid(dotted, folder)


def _make_cells(grid: Grid, base: Settings) -> tuple[Cell, ...]:
    """Make a cell of each combination of the grid's values, laid over the `base` settings."""
    combinations = list(expand(grid, base))
    # Where recorded and synthetic corpora are mixed, `corpus.path` is for the recorded ones.
    synthetic = [each for _, each in combinations if not has_files(each.get("corpus.name"))]
    if len(synthetic) < len(combinations):
        for settings in synthetic:
            settings.pop("corpus.path", None)
    return tuple(_make_cell(labels, settings) for labels, settings in combinations)


def _check_sections(settings: Settings, known: list[str], where: str) -> None:
    for key in settings:
        if section(key) not in known:
            raise ConfigError(f"{where}unknown key '{key}'; {suggest(section(key), known)}")


def _take(settings: Settings, config: type[Config]) -> tuple[Settings, Settings]:
    """Split settings into those that belong to `config` and the others."""
    taken = {key: value for key, value in settings.items() if section(key) in config.model_fields}
    others = {key: value for key, value in settings.items() if key not in taken}
    return taken, others


def _make_cell(labels: dict[str, str], settings: Settings) -> Cell:
    chosen, changes = _take(settings, Sources)
    sources = Sources.model_validate({"split": {}} | nested(chosen))
    # A named front end goes in first, so that keys such as `features.order` can change it.
    front_end = {}
    if "features" in changes:
        front_end["features"] = changes.pop("features")
    system = load_system(sources.system, front_end, changes)
    system = with_noise_from(system, sources.corpus.path)
    return Cell(labels, sources.corpus, sources.split, system)


def with_noise_from(system: SystemConfig, folder: Path | None) -> SystemConfig:
    """Resolve a system's scene noise paths, looking in and beside the corpus's `folder` too."""
    sections = {"pretraining": system.pretraining, "scenes": system.scenes}
    for name, config in sections.items():
        if config and folder:
            noise = tuple(_find_noise(path, folder) for path in config.noise)
            resolved = config.model_copy(update={"noise": noise})
            system = system.model_copy(update={name: resolved})
    return system


def _find_noise(path: Path, corpus_folder: Path) -> Path:
    folder = corpus_folder.expanduser().absolute()
    for place in (path, folder / path, folder.parent / path):
        if place.exists():
            return place
    return path
