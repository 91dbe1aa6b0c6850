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
from asr.experiment.reporting.report import report_html
from asr.experiment.reporting.tables import all_tables, markdown_table
from asr.experiment.results import Results, Row
from asr.features.registry import make_extractor

RUN_FILES = (
    *("results.json", "results.md", "results.csv", "results.tex", "report.html"),
    *("config.yaml", "system.yaml", "versions.txt"),
)


def write_outputs(results: Results) -> None:
    """Write all of a run's output files to its folder."""
    recipe = results.recipe
    description = escape_markdown(recipe.description)
    figures = paper_figures(results)
    main, *others = all_tables(results)
    captioned = replace(main, notes=[recipe.description, *main.notes])
    files: dict[str, str | bytes | Path] = {
        "results.json": json.dumps(results.as_json(), indent=1, ensure_ascii=False) + "\n",
        "results.md": f"{description}\n\n{markdown_table(results)}".lstrip(),
        "results.csv": csv_text(list(records(results))),
        "results.tex": latex_document(recipe.name, [captioned, *others], figures),
        "report.html": report_html(results),
        "config.yaml": _yaml({**recipe.resolved, "system": "system.yaml"}),
        "system.yaml": _yaml(recipe.system.model_dump(mode="json")),
        "versions.txt": _versions(),
    }
    for figure in figures:
        files |= {f"figures/{figure.name}.{end}": data for end, data in figure.files.items()}
    for row in results.rows:
        for name, text in make_extractor(row.cell.system.features).source_files.items():
            if files.setdefault(f"plugins-used/{name}", text) != text:  # another folder's file
                files[f"plugins-used/{slug(row.cell.system.features.kind)}/{name}"] = text
        files |= {f"cells/{slug(row.number, row.name)}/{name}": data for name, data in _cell(row)}
    replace_files(results.folder, files)


def _cell(row: Row) -> Iterator[tuple[str, str | Path]]:
    yield "system.yaml", _yaml(row.cell.system.model_dump(mode="json"))
    decoded = row.stages[row.last_stage].decoded
    yield "reference.txt", _transcripts({id: item.reference for id, item in decoded.items()})
    for name, stage in row.stages.items():
        hypotheses = {id: item.hypothesis for id, item in stage.decoded.items()}
        yield f"{slug(name)}.txt", _transcripts(hypotheses)
        for number, model in enumerate(stage.models, 1):
            stem = slug(name, "fold", number) if len(stage.models) > 1 else slug(name)
            yield f"{stem}.asr", model.path


def records(results: Results) -> Iterator[dict[str, Any]]:
    """Yield the records of results.csv, one for each row and stage."""
    for row in results.rows:
        for name, stage in row.stages.items():
            record: dict[str, Any] = {"stage": name, "speech": row.speech}
            for key, value in stage.counts.summary().items():
                if isinstance(value, tuple):
                    rate = key.removesuffix("_interval")
                    record[f"{rate}_low"], record[f"{rate}_high"] = value
                else:
                    record[key] = value
            first = results.against_first(row, name)
            training = row.mle_against_mse
            record["undecoded"] = len(stage.failures)
            record["against_row"] = first and first.row
            record["p_against_row"] = first and first.test.p_value
            record["p_against_mle"] = training.p_value if training and name == "MSE" else None
            labels = {
                f"grid.{axis}" if axis in {"row", *record} else axis: label
                for axis, label in row.cell.labels.items()
            }
            yield {"row": row.number, **labels, **record}


def _transcripts(texts: Mapping[str, tuple[str, ...]]) -> str:
    """Format `ID word ...` lines. A space in an ID is escaped, or the rest would become words."""
    return "".join(" ".join([re.sub(r"\s", "%20", id), *texts[id]]) + "\n" for id in texts)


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
