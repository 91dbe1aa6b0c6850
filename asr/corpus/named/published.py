"""Reading the AN4 and FSDD corpora, in their publishers' layouts."""

import re
from dataclasses import replace
from pathlib import Path

from asr.audio.source import AudioSource
from asr.corpus.layouts.reading import Reading
from asr.corpus.layouts.sphinx import read_sphinx
from asr.corpus.named.download import Archive
from asr.corpus.utterance import Utterance
from asr.support.errors import DataError

AN4 = Archive(
    "an4",
    "https://github.com/cmusphinx/an4/archive/b567d132f43304e70a2b2eca6077f22255311812.zip",
    r"LICENSE|etc/an4_(train|test)\.(fileids|transcription)|wav/an4(test)?_clstk/\w+/[\w-]+\.wav",
    "e8de4dd0c4a13b71f0fe35b72c007c3445732dd57b9f52c1066d3b381843e1e3",
)
FSDD = Archive(
    "fsdd",
    "https://github.com/Jakobovski/free-spoken-digit-dataset/archive/"
    "26eb9aaf76e81b692f806f9140c2d2777410d7a1.zip",
    r"recordings/\d_[a-z]+_\d+\.wav",
    "4002365f6368cc1ce7a82f458466ae62be97fd2fb750b39c1a11fc0dbc436eaf",
)
DIGIT_WORDS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_AN4_FOLDS = 4


def read_an4(folder: Path) -> list[Utterance]:
    """Read all of AN4, tagged with its own training and test parts."""
    reading = Reading()
    utterances = []
    for part in ("train", "test"):
        path = folder / "etc" / f"an4_{part}.transcription"
        if not path.is_file():
            raise DataError(
                f"{folder}: not AN4, since it lacks etc/{path.name}; "
                "set corpus.path to the folder that holds etc and wav"
            )
        utterances += [replace(each, tags={"part": part}) for each in read_sphinx(path, reading)]
    reading.raise_problems()
    return utterances


def read_an4_digits(folder: Path) -> list[Utterance]:
    """Read AN4's digit strings, tagged with four folds of speakers."""
    digits = {*DIGIT_WORDS, "oh"}
    strings = [each for each in read_an4(folder) if each.words and digits >= set(each.words)]
    speakers = sorted({each.speaker or "" for each in strings})
    return [
        replace(each, tags={"fold": str(speakers.index(each.speaker or "") % _AN4_FOLDS)})
        for each in strings
    ]


def read_fsdd(folder: Path, test_takes: int = 5) -> list[Utterance]:
    """Read FSDD in order of speaker, digit and take. Takes below `test_takes` are for testing."""
    recordings = (folder / "recordings" if (folder / "recordings").is_dir() else folder).absolute()
    found = []
    for path in recordings.glob("*.wav"):
        name = re.fullmatch(r"(?P<digit>[0-9])_(?P<speaker>\w+)_(?P<take>[0-9]+)", path.stem)
        if name:
            found.append((name["speaker"], int(name["digit"]), int(name["take"]), path.stem))
    found.sort()
    if not found:
        raise DataError(
            f"{folder}: not FSDD, since it has no files like recordings/0_george_0.wav; "
            "set corpus.path to the folder that holds recordings"
        )
    return [
        Utterance(
            stem,
            AudioSource(recordings / f"{stem}.wav"),
            (DIGIT_WORDS[digit],),
            speaker,
            {"take": str(take), "part": "test" if take < test_takes else "train"},
        )
        for speaker, digit, take, stem in found
    ]
