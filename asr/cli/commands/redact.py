"""`asr redact`: copying recordings with their numbers removed."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from asr.cli import options


class SpanFormat(StrEnum):
    """The formats in which `asr redact` prints what it removed."""

    JSON = "json"
    AUDACITY = "audacity"


def redact(
    inputs: Annotated[
        list[str], Argument(metavar="INPUT...", help="Audio files, folders of them, or corpora.")
    ],
    out: Annotated[Path, Option(metavar="FOLDER", help="Where to write the copies.")],
    model: options.ModelName = None,
    language: options.Language = None,
    words: options.Words = None,
    length: Annotated[
        str | None,
        Option(metavar="N|MIN-MAX", help="Remove only numbers as long. Default: 4 digits or more."),
    ] = None,
    grammar: Annotated[
        list[str] | None,
        Option(
            metavar="G",
            help="Remove only numbers as long as this allows, such as luhn:16. They need not pass.",
        ),
    ] = None,
    expect: Annotated[
        str | None, Option(metavar="TYPE", help="Remove only answers of this type, such as date.")
    ] = None,
    tone: Annotated[
        bool, Option("--tone", help="Put a tone in a number's place, and not silence.")
    ] = False,
    format: Annotated[
        SpanFormat, Option(case_sensitive=False, help="How to print the spans.")
    ] = SpanFormat.JSON,
    digits: Annotated[
        bool, Option("--digits", help="Print the digits that were heard in each span.")
    ] = False,
    jobs: options.Jobs = None,
    raw: options.Raw = None,
    encoding: options.Encoding = None,
) -> None:
    """Copy recordings, with their numbers replaced by silence."""
    from asr.cli import console
    from asr.cli.formats.spans import audacity_labels, json_line
    from asr.cli.inputs import Failures, choose_recognizer
    from asr.cli.outputs import check_output_folder
    from asr.recognizer.request import make_request
    from asr.redaction.batch import Redactor
    from asr.redaction.names import plan_copies
    from asr.support.parallel.workers import local_workers

    workers = local_workers(jobs)
    request = make_request(length, grammar, 1, expect=expect)
    check_output_folder(out)
    copies = plan_copies(inputs, out, raw, encoding)
    redactor = Redactor(choose_recognizer(model, language, words, encoding), request, tone, digits)
    lines = json_line if format is SpanFormat.JSON else audacity_labels
    failures = Failures()
    for _, done in failures.sift(copies, redactor.redact_all(copies, workers)):
        console.write(lines(done))
    failures.finish()
