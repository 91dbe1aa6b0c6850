"""Writing a corpus as Kaldi data directories: the whole, and its own training and test parts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from asr.corpus.layouts.detection import read_corpus
from asr.corpus.layouts.kaldi import TAGS_FILE
from asr.corpus.utterance import Utterance
from asr.corpus.write import write_corpus
from asr.storage.scratch import draft_path
from asr.support.errors import ConfigError

_PARTS = ("train", "test")


def write_directories(
    utterances: Sequence[Utterance], folder: Path, *, kaldi: bool = False
) -> dict[Path, int]:
    """Write a corpus to `folder`, with `train` and `test` inside if it has its own split.

    Return the number of utterances in each directory.
    """
    has_split = len({_part(each) for each in utterances}) == len(_PARTS)
    target = folder.resolve()
    earlier = [name for name in _PARTS if (target / name / TAGS_FILE).is_file()]
    if earlier and not has_split:
        raise ConfigError(
            f"{folder}: holds the split of another corpus; remove it, or choose another --out"
        )
    with _set_aside(target, earlier if (target / TAGS_FILE).is_file() else []):
        write_corpus(utterances, folder, kaldi=kaldi)
    sizes = {folder: len(utterances)}
    if has_split:
        written = read_corpus(target)  # so that no command in a wav.scp is run twice
        for name in _PARTS:
            part = [each for each in written if _part(each) == name]
            write_corpus(part, target / name, kaldi=kaldi)
            sizes[folder / name] = len(part)
    return sizes


def _part(utterance: Utterance) -> str:
    return "test" if utterance.tags.get("part") == "test" else "train"


@contextmanager
def _set_aside(folder: Path, names: Sequence[str]) -> Iterator[None]:
    """Move subfolders out during the block, since extra files stop a directory being replaced."""
    moves = {folder / name: draft_path(folder.with_name(name)) for name in names}
    try:
        for place, temporary in moves.items():
            place.rename(temporary)
        yield
    finally:
        for place, temporary in moves.items():
            with suppress(FileNotFoundError):
                temporary.rename(place)
