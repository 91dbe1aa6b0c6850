"""Writing a run's output files: tables, figures, the report, configs, models and transcripts."""

import json
import platform
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from asr.experiment.folder import replace_files
from asr.experiment.reporting.figures import paper_figures
from asr.experiment.reporting.formats import csv_text, escape_markdown, slug
from asr.experiment.reporting.latex import latex_document
from asr.experiment.reporting.records import as_json, records
from asr.experiment.reporting.report import report_html
from asr.experiment.reporting.tables import all_tables, markdown_table
from asr.experiment.results import Results, Row
from asr.features.registry import make_extractor

RUN_FILES = (
    "results.json",
    "results.md",
    "results.csv",
    "results.tex",
    "report.html",
    "config.yaml",
    "system.yaml",
    "versions.txt",
)


def write_outputs(results: Results) -> None:
    """Write all of a run's output files to its folder."""
    recipe = results.recipe
    description = escape_markdown(recipe.description)
    figures = paper_figures(results)
    main, *others = all_tables(results)
    caption, *notes = main.notes
    captioned = replace(main, title=caption.removesuffix("."), notes=notes)
    files: dict[str, str | bytes | Path] = {
        "results.json": json.dumps(as_json(results), indent=1, ensure_ascii=False) + "\n",
        "results.md": f"{description}\n\n{markdown_table(results)}".lstrip(),
        "results.csv": csv_text(list(records(results))),
        "results.tex": latex_document(recipe.name, [captioned, *others], figures),
        "report.html": report_html(results),
        "config.yaml": _yaml({**recipe.resolved, "system": "system.yaml"}),
        "system.yaml": _yaml(recipe.system.model_dump(mode="json")),
        "versions.txt": _versions(),
    }
    for figure in figures:
        for extension, data in figure.files.items():
            files[f"figures/{figure.name}.{extension}"] = data
    for row in results.rows:
        features = row.cell.system.features
        for name, text in make_extractor(features).source_files.items():
            if files.setdefault(f"plugins-used/{name}", text) != text:  # another folder's file
                files[f"plugins-used/{slug(features.kind)}/{name}"] = text
        for name, contents in _cell_files(row):
            files[f"cells/{slug(row.number, row.name)}/{name}"] = contents
    replace_files(results.folder, files)


def _cell_files(row: Row) -> Iterator[tuple[str, str | Path]]:
    """Yield the name of each file in a row's folder, with its text or the file to copy."""
    yield "system.yaml", _yaml(row.cell.system.model_dump(mode="json"))
    decoded = row.final.decoded
    yield "reference.txt", _transcripts({id: item.reference for id, item in decoded.items()})
    for name, stage in row.stages.items():
        hypotheses = {id: item.hypothesis for id, item in stage.decoded.items()}
        yield f"{slug(name)}.txt", _transcripts(hypotheses)
        for number, model in enumerate(stage.models, 1):
            stem = slug(name, "fold", number) if len(stage.models) > 1 else slug(name)
            yield f"{stem}.asr", model.path


def _transcripts(texts: Mapping[str, tuple[str, ...]]) -> str:
    """Format `ID word ...` lines. A space in an ID is escaped, or the rest would become words."""
    lines = []
    for id, words in texts.items():
        field = re.sub(r"\s", "%20", id)
        lines.append(" ".join([field, *words]) + "\n")
    return "".join(lines)


class _Dumper(yaml.SafeDumper):
    """A YAML dumper that writes numbers without quotes, though settings are read as text."""

    def represent_scalar(self, tag: str, value: str, style: str | None = None) -> yaml.ScalarNode:
        if number := re.fullmatch(r"-?(?:0|[1-9][0-9]*)(\.[0-9]+)?", value):
            tag = f"tag:yaml.org,2002:{'float' if number[1] else 'int'}"
        return super().represent_scalar(tag, value, style)


def _yaml(values: Mapping[str, Any]) -> str:
    return yaml.dump(dict(values), Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def _versions() -> str:
    """List every installed package, in the form that pip reads."""
    found = {f"{package.name}=={package.version}" for package in metadata.distributions()}
    machine = f"# Python {platform.python_version()}, {platform.system()} {platform.machine()}"
    return "\n".join([machine, *sorted(found, key=str.lower)]) + "\n"
