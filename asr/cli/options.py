"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Data = Annotated[
    str,
    Argument(metavar="DATA", help="A Kaldi data directory, a manifest or a folder of recordings."),
]
Settings = Annotated[
    list[str] | None,
    Argument(metavar="[KEY=VALUE]...", help="Changes to the config, as in mse.epochs=0."),
]
ModelName = Annotated[
    str | None,
    Option("--model", metavar="MODEL", help="A model file. Default: the bundled English digits."),
]
ModelOut = Annotated[Path, Option("--out", metavar="MODEL", help="The model file to write.")]
Jobs = Annotated[int | None, Option("--jobs", metavar="N", help="Cores to use. Default: all.")]

Channel = Annotated[
    int | None, Option("--channel", metavar="N", help="Read only this channel, counting from 0.")
]
Raw = Annotated[
    str | None,
    Option("--raw", metavar="ENCODING:RATE", help="Headerless audio, as in s16le:8000."),
]
Encoding = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="The code page of text that is not Unicode."),
]
Pattern = Annotated[
    str | None,
    Option(
        "--pattern",
        metavar="PATTERN",
        help="Label a folder's files by name, as in '{words}_{speaker}_{take}.wav'.",
    ),
]
AllowCommands = Annotated[
    bool, Option("--allow-commands", help="Run the shell commands in a wav.scp.")
]


def reader_options(
    channel: int | None,
    raw: str | None,
    encoding: str | None,
    pattern: str | None,
    allow_commands: bool,
) -> dict[str, Any]:
    """The five flags above, as the keywords that the corpus readers take."""
    return {
        "channel": channel,
        "raw": raw,
        "encoding": encoding,
        "pattern": pattern,
        "allow_commands": allow_commands,
    }
