"""Reading DATA, whatever its layout."""

from pathlib import Path

from asr.corpus.kaldi import read_kaldi
from asr.corpus.reading import Reading
from asr.corpus.utterance import Utterance


def read_corpus(
    path: str | Path,
    *,
    pattern: str | None = None,
    encoding: str | None = None,
    channel: int | None = None,
    raw: str | None = None,
    allow_commands: bool = False,
) -> list[Utterance]:
    """The utterances of a Kaldi data directory."""
    reading = Reading(pattern, encoding, channel, raw, allow_commands)
    utterances = read_layout(Path(path), reading)
    reading.raise_problems()
    return utterances


def read_layout(path: Path, reading: Reading) -> list[Utterance]:
    """The utterances of DATA; bad lines are left in `reading.problems`."""
    return read_kaldi(path, reading)
