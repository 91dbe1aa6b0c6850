"""The Typer application, which registers every command."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from asr.cli import console
from asr.cli.commands.adapt import adapt
from asr.cli.commands.align import align
from asr.cli.commands.build import build
from asr.cli.commands.check import check
from asr.cli.commands.clear_cache import clear_cache
from asr.cli.commands.decode import decode
from asr.cli.commands.eagi import eagi, report_usage_error
from asr.cli.commands.features import features
from asr.cli.commands.info import info
from asr.cli.commands.listen import listen
from asr.cli.commands.plot import plot
from asr.cli.commands.prepare import prepare
from asr.cli.commands.redact import redact
from asr.cli.commands.run import run
from asr.cli.commands.score import score
from asr.cli.commands.serve import serve
from asr.cli.commands.train import train
from asr.cli.commands.warm_up import warm_up
from asr.support.version import VERSION

# Plain help loads in a fraction of the time, and never takes a user's brackets for markup.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


class _Command(TyperCommand):
    """A command whose help shows arguments as the manual does, without Typer's braces and types."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each.metavar for each in self._of_kind("argument", ctx)]
        return [*arguments, "[OPTIONS]"]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if self.name == "eagi" and not isinstance(error, typer.Exit):
                cause = error.format_message() if hasattr(error, "format_message") else str(error)
                report_usage_error(cause)
            raise

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments = self._of_kind("argument", ctx)
        options = self._of_kind("option", ctx)
        if arguments:
            with formatter.section("Arguments"):
                formatter.write_dl([(each.metavar, each.help) for each in arguments])
        with formatter.section("Options"):
            formatter.write_dl([each.get_help_record(ctx) for each in options])

    def _of_kind(self, kind: str, ctx: Any) -> list[Any]:
        return [each for each in self.get_params(ctx) if each.param_type_name == kind]


def _print_version(wanted: bool) -> None:
    if wanted:
        console.write(f"digit-asr {VERSION}\n")
        raise typer.Exit


@app.callback()
def _asr(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version and exit."
        ),
    ] = False,
) -> None:
    """Recognise spoken digits, train recognisers, and compare them.

    \b
    To begin:
      asr decode call.wav --digits
      asr run demo
      asr COMMAND --help
    """


for command in (
    run,
    train,
    build,
    adapt,
    decode,
    redact,
    listen,
    serve,
    eagi,
    align,
    score,
    features,
    prepare,
    check,
    plot,
    info,
    warm_up,
    clear_cache,
):
    app.command(cls=_Command)(command)
