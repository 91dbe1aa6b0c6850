"""`asr decode`: recognising the words in recordings."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from asr.cli import options
from asr.cli.options import DecodeFormat
from asr.support import limits
from asr.support.errors import ConfigError

_ENDINGS = {
    ".json": DecodeFormat.JSON,
    ".jsonl": DecodeFormat.JSON,
    ".ctm": DecodeFormat.CTM,
    ".trn": DecodeFormat.TRN,
}

log = logging.getLogger(__name__)


@options.with_reader_flags
def decode(
    inputs: Annotated[
        list[str],
        Argument(metavar="INPUT...", help="Audio files, corpora, or - for standard input."),
    ],
    model: options.ModelName = None,
    language: options.Language = None,
    words: options.Words = None,
    length: Annotated[
        str | None,
        Option(
            metavar="N|MIN-MAX|reference",
            help="The number of digits; 'reference' takes it from each transcript. Default: any.",
        ),
    ] = None,
    grammar: options.GrammarRule = None,
    expect: options.Expect = None,
    nbest: options.Nbest = 1,
    format: Annotated[
        DecodeFormat | None,
        Option(case_sensitive=False, help="The output format. Default: as --out ends, or text."),
    ] = None,
    digits: options.Digits = False,
    min_confidence: options.MinConfidence = None,
    split: Annotated[
        bool,
        Option("--split", help="Find each number in a long recording, and give it a line."),
    ] = False,
    pause: Annotated[
        float | None,
        Option(
            metavar="S",
            min=limits.PAUSE_SECONDS[0],
            max=limits.PAUSE_SECONDS[1],
            help="The seconds of silence at which --split cuts. Default: 0.8.",
        ),
    ] = None,
    timebase: options.Timebase = options.Clock.UTTERANCE,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write here, and not to standard output.")
    ] = None,
    jobs: options.Jobs = None,
    *,
    reader: options.Reader,
) -> None:
    """Recognise the words in recordings."""
    by_recording = timebase is options.Clock.RECORDING
    default = DecodeFormat.CTM if by_recording else DecodeFormat.TEXT
    format = format or _ENDINGS.get(out.suffix.lower() if out else "", default)
    if by_recording and format not in (DecodeFormat.CTM, DecodeFormat.JSON):
        raise ConfigError(f"{format} holds no times; use --timebase with ctm or json")
    options.check_reporting(format, nbest, min_confidence)
    if pause and not split:
        raise ConfigError("--pause says where --split cuts; add --split")
    if split and length == "reference":
        raise ConfigError("the pieces of --split have no transcripts; give --length N or MIN-MAX")

    from asr.cli.formats.hypotheses import Style
    from asr.cli.formats.hypothesis_lines import hypothesis_lines
    from asr.cli.hypotheses import find_hypotheses
    from asr.cli.inputs import (
        Failures,
        choose_recognizer,
        is_one_recording,
        open_inputs,
        require_numerals,
    )
    from asr.cli.outputs import check_output, named_file, text_output
    from asr.support.parallel.workers import local_workers

    workers = local_workers(jobs)
    out = named_file(out)
    if out:
        check_output(out, [*inputs, model, expect, *(grammar or ()), *(words or ())])
    recognizer = choose_recognizer(model, language, words, reader["encoding"])
    require_numerals(recognizer, model, digits and not (grammar or expect))
    failures = Failures()
    utterances = open_inputs(inputs, reader, failures, needs_transcripts=length == "reference")
    bare = digits and is_one_recording(inputs, utterances)
    style = Style(digits=digits, named=not bare, ranked=nbest > 1)
    mixes_clocks = split and format is DecodeFormat.CTM and not by_recording
    if mixes_clocks and any(each.audio.start for each in utterances):
        log.warning(
            "this CTM names segments, but counts time from the start of their recordings; "
            "for sclite, add --timebase recording"
        )
    hypotheses = find_hypotheses(
        recognizer,
        utterances,
        failures,
        split=split,
        pause=pause,
        min_confidence=min_confidence,
        workers=workers,
        length=length,
        grammar=grammar,
        expect=expect,
        nbest=nbest,
    )
    with text_output(out) as write:
        lines = hypothesis_lines(hypotheses, utterances, format, style, by_recording=by_recording)
        for text in lines:
            write(text)
    failures.finish()
