"""`asr check`: validating and summarising a corpus."""

from typer import Exit

from asr.cli import console, options
from asr.support.wording import counted


@options.with_reader_flags
def check(
    data: options.Data,
    jobs: options.Jobs = None,
    *,
    reader: options.Reader,
) -> None:
    """List every problem in a corpus, and summarise it."""
    from asr.cli.inputs import data_path
    from asr.corpus.check import check_path
    from asr.support.parallel.workers import local_workers

    report = check_path(data_path(data), workers=local_workers(jobs), **reader)
    problems = {"error": report.errors, "warning": report.warnings}
    for label, messages in problems.items():
        console.write("".join(f"{label}: {console.printable(each)}\n" for each in messages))
    if report.errors or report.warnings:
        console.write("\n")
    totals = ", ".join(counted(len(found), label) for label, found in problems.items())
    summary = report.summary() if report.utterances else {}
    console.write_fields(summary | {"problems": totals})
    if report.errors:
        raise Exit(1)
