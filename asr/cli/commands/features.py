"""`asr features`: exporting feature vectors."""

import logging
import os
import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from asr.cli import options
from asr.support.errors import ConfigError
from asr.support.wording import counted

log = logging.getLogger(__name__)


class FeaturesFormat(StrEnum):
    """The output formats of `asr features`."""

    NPY = "npy"
    NPZ = "npz"
    ARK = "ark"
    HTK = "htk"


_ENDINGS = {f".{each}": each for each in FeaturesFormat} | {".mfc": FeaturesFormat.HTK}


@options.with_reader_flags
def features(
    arguments: Annotated[
        list[str],
        Argument(
            metavar="INPUT... [KEY=VALUE]...",
            help="Audio files, corpora or -, and changes to the front end, as in order=12.",
        ),
    ],
    *,
    config: Annotated[
        str | None,
        Option(
            metavar="FEATURES",
            help="A shipped front end (see 'asr info') or a YAML file. Default: lpcc.",
        ),
    ] = None,
    model: Annotated[
        str | None,
        Option("--model", metavar="MODEL", help="Use this model's front end, with any LDA."),
    ] = None,
    out: Annotated[
        Path, Option(metavar="PATH", help="A .npy, .npz, .ark or .htk file, or a folder.")
    ],
    format: Annotated[
        FeaturesFormat | None,
        Option(case_sensitive=False, help="Default: by the ending of --out; npy for a folder."),
    ] = None,
    jobs: options.Jobs = None,
    reader: options.Reader,
) -> None:
    """Export feature vectors for NumPy, Kaldi or HTK."""
    from asr.cli.extraction import choose_source, extract_all
    from asr.cli.formats import features as exchange
    from asr.cli.inputs import Failures, open_inputs
    from asr.cli.outputs import check_output, check_output_folder
    from asr.support.parallel.workers import local_workers

    settings = [each for each in arguments if _is_setting(each)]
    inputs = [each for each in arguments if each not in settings]
    if not inputs:
        raise ConfigError("there are only settings here; name the audio files or a corpus too")
    format, in_folder = _choose_format(out, format)
    if in_folder:
        check_output_folder(out)
    else:
        sources = [*inputs, config, model]
        check_output(out, sources)
        if format is FeaturesFormat.ARK:
            check_output(exchange.index_path(out), sources)
    workers = local_workers(jobs)
    source = choose_source(config, model, settings)
    failures = Failures()
    utterances = open_inputs(inputs, reader, failures)
    ids = [each.id for each in utterances]
    if format in (FeaturesFormat.NPY, FeaturesFormat.HTK) and not in_folder and len(ids) > 1:
        raise ConfigError(
            f"{out}: holds one utterance, and there are {len(ids)}; give --out a folder, or a name "
            "that ends in .npz or .ark"
        )
    exchange.require_distinct(ids)

    unlisted = failures.count
    matrices = extract_all(source, utterances, failures, workers)
    if format is FeaturesFormat.NPZ:
        exchange.write_npz(out, matrices)
    elif format is FeaturesFormat.ARK:
        exchange.write_ark(out, matrices)
    else:
        paths = exchange.paths_in(out, ids, f".{format}") if in_folder else dict.fromkeys(ids, out)
        for id, values in matrices:
            if format is FeaturesFormat.HTK:
                exchange.write_htk(paths[id], values, source.hop_seconds)
            else:
                exchange.write_npy(paths[id], values)
    written = counted(len(ids) - (failures.count - unlisted), "utterance")
    log.info("wrote the features of %s to %s", written, out)
    failures.finish()


def _is_setting(argument: str) -> bool:
    return bool(re.match(r"[\w.]+=", argument)) and not os.path.lexists(argument)


def _choose_format(out: Path, stated: FeaturesFormat | None) -> tuple[FeaturesFormat, bool]:
    """Return the format, and whether `out` is a folder with a file for each utterance."""
    if str(out) == "-":
        raise ConfigError("features cannot go to standard output; give --out a file or a folder")
    folder = not out.suffix or out.is_dir()
    named = None if folder else _ENDINGS.get(out.suffix.lower())
    if stated and named and stated is not named:
        raise ConfigError(f"{out}: its ending says {named}, but --format says {stated}; drop one")
    format = stated or (FeaturesFormat.NPY if folder else named)
    if format is None or (format is FeaturesFormat.ARK and out.suffix.lower() == ".scp"):
        raise ConfigError(
            f"{out}: no format has this ending; use .npy, .npz, .ark (its .scp is written too) or "
            ".htk, or name a folder"
        )
    return format, folder and format in (FeaturesFormat.NPY, FeaturesFormat.HTK)
