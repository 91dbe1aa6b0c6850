"""The arguments and flags that several commands share."""

import functools
from collections.abc import Callable, Sequence
from enum import StrEnum
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from asr.support import limits
from asr.support.errors import ConfigError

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
    Option("--model", metavar="MODEL", help="A file, or english-digits. Default: english-numbers."),
]
Language = Annotated[
    list[str] | None,
    Option(
        metavar="CODE",
        help="In place of a model, use what 'asr build' makes, as for de or ta. Repeat it, or "
        "write ta+en, to hear several in one string.",
    ),
]
EachLanguage = Annotated[
    list[str] | None,
    Option(
        "--language",
        metavar="CODE",
        help="A language that the server's clients may pick, as 'asr build' makes it. Repeat it "
        "for each. ta+en hears both in one string.",
    ),
]
Words = Annotated[
    list[str] | None,
    Option(
        metavar="SET|FILE",
        help="The language's numbers, digits, letters or yes-no, or a file of words. It may be "
        "repeated. Default: numbers, or digits where the language has none.",
    ),
]
ModelOut = Annotated[Path, Option("--out", metavar="MODEL", help="The model file to write.")]
Jobs = Annotated[int | None, Option("--jobs", metavar="N", help="Cores to use. Default: all.")]

LiveLength = Annotated[
    str | None,
    Option("--length", metavar="N|MIN-MAX", help="The digits in each string. Default: any number."),
]
Pause = Annotated[
    float | None,
    Option(
        metavar="S",
        min=limits.PAUSE_SECONDS[0],
        max=limits.PAUSE_SECONDS[1],
        help="The seconds of silence that end a string which could go on.",
    ),
]
GrammarRule = Annotated[
    list[str] | None,
    Option(
        "--grammar",
        metavar="G",
        help=r"A pattern such as '0[67]\d{8}', luhn:16, or a file of allowed answers. If it is "
        "repeated, all must hold.",
    ),
]
Expect = Annotated[
    str | None,
    Option(
        "--expect",
        metavar="TYPE",
        help="The type of answer: number, money, date, time, expiry, or your own YAML file. "
        "--digits writes it, as in 1968-06-18.",
    ),
]
Nbest = Annotated[int, Option("--nbest", metavar="N", help="Give the N best strings (text, json).")]
Digits = Annotated[bool, Option("--digits", help="Write numerals in place of words.")]
MinConfidence = Annotated[
    float | None,
    Option(
        metavar="P",
        help="Reject a string whose confidence is below P, from 0 to 1. "
        "0 forces an answer, even out of speech that plainly holds none.",
    ),
]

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


class Clock(StrEnum):
    """The values of `--timebase`: whether times count from the utterance or from its recording."""

    UTTERANCE = "utterance"
    RECORDING = "recording"


Timebase = Annotated[
    Clock,
    Option(
        "--timebase",
        case_sensitive=False,
        help="'recording' writes CTM with each recording's name, channel and clock, for sclite.",
    ),
]
Verbose = Annotated[bool, Option("--verbose", help="Print a line for each epoch of training.")]

# The keywords that the corpus readers take.
Reader = dict[str, Any]
_READER_FLAGS: dict[str, tuple[Any, Any]] = {
    "channel": (Channel, None),
    "raw": (Raw, None),
    "encoding": (Encoding, None),
    "pattern": (Pattern, None),
    "allow_commands": (AllowCommands, False),
}


def with_reader_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags that say how to read a corpus, gathered in its `reader` argument."""

    @functools.wraps(command)
    def gather(**arguments: Any) -> None:
        reader = {name: arguments.pop(name) for name in _READER_FLAGS}
        command(**arguments, reader=reader)

    # Typer builds the command line from the signature and the annotations.
    own = [each for each in signature(command).parameters.values() if each.name != "reader"]
    flags = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, (annotation, default) in _READER_FLAGS.items()
    ]
    gather.__annotations__ = {each.name: each.annotation for each in own + flags}
    vars(gather)["__signature__"] = Signature(own + flags)
    return gather


def one_or_several(codes: Sequence[str]) -> str | list[str]:
    """Turn the values of --language into what `lexicon_section` takes: a code, or a list."""
    return codes[0] if len(codes) == 1 else list(codes)


class DecodeFormat(StrEnum):
    """The output formats of `asr decode` and `asr listen`."""

    TEXT = "text"
    JSON = "json"
    CTM = "ctm"
    TRN = "trn"


def check_reporting(format: DecodeFormat, nbest: int, min_confidence: float | None) -> None:
    """Refuse flags for the output of decoding that are out of range, or do not go together."""
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise ConfigError(f"--min-confidence is from 0 to 1, as in 0.9, not {min_confidence:g}")
    if nbest > 1 and format in (DecodeFormat.CTM, DecodeFormat.TRN):
        raise ConfigError(f"{format} holds one string an utterance; use --nbest with text or json")
