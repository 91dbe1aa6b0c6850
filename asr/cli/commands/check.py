"""`asr check`."""

from typer import Exit

from asr.cli import console, options


def check(
    data: options.Data,
    jobs: options.Jobs = None,
    channel: options.Channel = None,
    raw: options.Raw = None,
    encoding: options.Encoding = None,
    pattern: options.Pattern = None,
    allow_commands: options.AllowCommands = False,
) -> None:
    """List every problem in a corpus, and summarise it."""
    from asr.cli.inputs import data_path
    from asr.corpus.check import check_path
    from asr.support.workers import local_workers

    reader = options.reader_options(channel, raw, encoding, pattern, allow_commands)
    report = check_path(data_path(data), workers=local_workers(jobs), **reader)
    problems = {"error": report.errors, "warning": report.warnings}
    for label, messages in problems.items():
        console.write("".join(f"{label}: {console.printable(each)}\n" for each in messages))
    if report.errors or report.warnings:
        console.write("\n")
    totals = ", ".join(console.counted(len(found), label) for label, found in problems.items())
    console.write_fields((report.summary() if report.utterances else {}) | {"problems": totals})
    if report.errors:
        raise Exit(1)
