"""`asr align`: forced alignment of transcripts, written as CTM or TextGrid."""

import logging
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from asr.cli import options
from asr.support.errors import ConfigError, DataError
from asr.support.wording import counted

_DEFAULT_FOLDER = Path("textgrids")

log = logging.getLogger(__name__)


class AlignFormat(StrEnum):
    """The output formats of `asr align`."""

    CTM = "ctm"
    TEXTGRID = "textgrid"


@options.with_reader_flags
def align(
    data: options.Data,
    model: options.ModelName = None,
    language: options.Language = None,
    words: options.Words = None,
    format: Annotated[
        AlignFormat | None,
        Option(case_sensitive=False, help="Default: ctm, unless --out ends in .TextGrid."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="PATH",
            help="Write here, and not to standard output. Several TextGrids go into a folder, "
            f"by default {_DEFAULT_FOLDER}.",
        ),
    ] = None,
    timebase: options.Timebase = options.Clock.UTTERANCE,
    jobs: options.Jobs = None,
    *,
    reader: options.Reader,
) -> None:
    """Find when each word of the transcripts is said."""
    from asr.cli.formats.hypotheses import Hypothesis, Style
    from asr.cli.formats.hypothesis_lines import hypothesis_lines
    from asr.cli.inputs import Failures, choose_recognizer, data_path, open_inputs
    from asr.cli.outputs import check_output, check_output_folder, named_file, text_output
    from asr.corpus.writing.file_names import file_names
    from asr.corpus.writing.textgrid import textgrid, write_textgrids
    from asr.recognizer.batch import align_corpus
    from asr.support.parallel.workers import local_workers

    workers = local_workers(jobs)
    aligner = choose_recognizer(model, language, words, reader["encoding"])
    failures = Failures()
    utterances = open_inputs([str(data_path(data))], reader, failures, needs_transcripts=True)
    if all(each.words is None for each in utterances):
        raise DataError(f"{data}: has no transcripts; give a corpus with them, or use 'asr decode'")

    file = named_file(out)
    grid_file = file is not None and file.suffix.lower() == ".textgrid"
    grids = format is AlignFormat.TEXTGRID or (format is None and grid_file)
    by_recording = timebase is options.Clock.RECORDING
    if grids and by_recording:
        raise ConfigError("a TextGrid keeps its utterance's clock; use --timebase with ctm")
    several = len(utterances) > 1
    if grids and several and out and (grid_file or not file):
        raise ConfigError(f"{data}: a TextGrid holds one utterance; give --out a folder")
    aligned = failures.sift(utterances, align_corpus(aligner, utterances, workers=workers))

    if grids and not grid_file and (several or file):
        folder = file or _DEFAULT_FOLDER
        check_output_folder(folder)
        names = file_names([each.id for each in utterances], ".TextGrid")
        texts = {
            names[each.id]: textgrid(result.words, result.duration) for each, result in aligned
        }
        write_textgrids(folder, texts)
        log.info("wrote %s in %s", counted(len(texts), "TextGrid"), folder)
    else:
        if file:
            check_output(file, [data, model, *(words or ())])
        found = (Hypothesis(each.id, result, audio=each.audio) for each, result in aligned)
        with text_output(file) as write:
            lines: Iterable[str]
            if grids:
                lines = (textgrid(each.result.words, each.result.duration) for each in found)
            else:
                lines = hypothesis_lines(
                    found, utterances, "ctm", Style(), by_recording=by_recording
                )
            for text in lines:
                write(text)
    failures.finish()
