"""Writing a corpus as a self-contained Kaldi data directory, and its split as two more inside it.

A directory is filled as a draft and then moved into place, so a failure leaves no half of one.
"""

import json
import re
import shutil
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from asr.corpus.layouts.detection import read_corpus
from asr.corpus.layouts.kaldi import TAGS_FILE, TAGS_FORMAT
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id
from asr.corpus.writing.kaldi_rules import conform_to_kaldi
from asr.support.errors import ConfigError, DataError
from asr.support.progress import track
from asr.support.storage.atomic import copy_access, write_error
from asr.support.storage.scratch import draft_path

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
    is_ours = (target / TAGS_FILE).is_file()
    with _set_aside(target, earlier if is_ours else []):
        write_corpus(utterances, folder, kaldi=kaldi)
    sizes = {folder: len(utterances)}
    if has_split:
        written = read_corpus(target)  # so that no command in a wav.scp is run twice
        for name in _PARTS:
            part = [each for each in written if _part(each) == name]
            write_corpus(part, target / name, kaldi=kaldi)
            sizes[folder / name] = len(part)
    return sizes


def write_corpus(
    utterances: Sequence[Utterance], folder: str | Path, *, kaldi: bool = False
) -> None:
    """Write a corpus as a Kaldi data directory with mono WAV files, all or nothing.

    `folder` must be new or empty, or hold an earlier result of this function that nobody changed.
    With `kaldi`, Kaldi's own programs accept the result, but it can no longer be moved.
    """
    ids = Counter(clean_id(utterance.id) for utterance in utterances)
    if repeated := [key for key, count in ids.items() if count > 1]:
        raise DataError(f"duplicate ID '{repeated[0]}'; give each utterance its own")
    if kaldi:
        utterances = conform_to_kaldi(utterances)
    target = Path(folder).resolve()
    draft = draft_path(target)
    try:
        if target.exists() and not _is_replaceable(target):
            raise ConfigError(
                f"{folder}: holds files that the toolkit did not write, or that were edited; "
                "choose a new or empty folder"
            )
        (draft / "wav").mkdir(parents=True)
        copy_access(target, draft)
        ordered = sorted(utterances, key=lambda utterance: clean_id(utterance.id))
        _fill(draft, ordered, target if kaldi else None)
        if target.exists():
            for path in draft.rglob("*"):
                copy_access(target / path.relative_to(draft), path)
        _install(draft, target)
    except OSError as error:
        raise write_error(Path(folder), error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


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


def _install(draft: Path, target: Path) -> None:
    """Put a finished draft in the place of `target`."""
    if target.exists() and not any(target.iterdir()):
        # It may be a mount point or the working folder, so it stays. With the tags first a part
        # can be replaced, and with wav.scp last a part is never read as a Kaldi directory.
        order = {TAGS_FILE: 0, "wav.scp": 2}
        for entry in sorted(draft.iterdir(), key=lambda entry: order.get(entry.name, 1)):
            shutil.move(entry, target)
        return
    previous = draft_path(target)
    if target.exists():
        target.rename(previous)
    draft.rename(target)
    shutil.rmtree(previous, ignore_errors=True)


def _fill(folder: Path, utterances: Sequence[Utterance], kaldi_home: Path | None) -> None:
    """Write the audio, Kaldi's lists and the tags into `folder`.

    Given `kaldi_home`, where the folder will be moved, the paths in wav.scp start there.
    """
    paths = {}
    texts = {}
    speakers = {}
    tags = {}
    taken: set[str] = set()
    for utterance in track(utterances, "writing audio", len(utterances)):
        key = clean_id(utterance.id)
        name = re.sub(r"[^A-Za-z0-9_-]", "_", key)[-100:]
        if name.lower() in taken:
            name += f".{len(taken)}"
        taken.add(name.lower())
        paths[key] = f"wav/{name}.wav"
        tags[key] = dict(utterance.tags)
        _write_audio(folder / paths[key], utterance, always_pcm16=kaldi_home is not None)
        if kaldi_home:
            paths[key] = str(kaldi_home / paths[key])
        if utterance.words is not None:
            texts[key] = " ".join(utterance.words)
        if utterance.speaker is not None:
            speakers[key] = clean_id(utterance.speaker)
    spoken = group_by(speakers, lambda key: speakers[key])
    _write_table(folder / "wav.scp", paths.items())
    _write_table(folder / "text", texts.items())
    _write_table(folder / "utt2spk", speakers.items())
    _write_table(folder / "spk2utt", ((name, " ".join(spoken[name])) for name in sorted(spoken)))
    stored = {"format": TAGS_FORMAT, "tags": tags, "files": _contents(folder)}
    (folder / TAGS_FILE).write_text(json.dumps(stored), encoding="ascii")


def _write_audio(path: Path, utterance: Utterance, always_pcm16: bool) -> None:
    """Write a WAV file: 16-bit if that is required or loses nothing, and otherwise floats."""
    from scipy.io import wavfile

    samples, rate = utterance.audio.read()
    peak = max(1.0, float(np.abs(samples).max()))  # floats may pass full scale, and must not clip
    levels = np.rint(samples / peak * 32768).clip(-32768, 32767).astype(np.int16)
    as_pcm16 = always_pcm16 or np.array_equal(levels / 32768, samples)
    wavfile.write(path, rate, levels if as_pcm16 else samples)


def _write_table(path: Path, rows: Iterable[tuple[str, str]]) -> None:
    text = "".join(f"{key} {value}".rstrip() + "\n" for key, value in rows)
    if text:
        path.write_bytes(text.encode("utf-8", "replace"))


def _contents(folder: Path) -> dict[str, int]:
    """Compute a checksum of each file in `folder`, by which a user's later edits are noticed."""
    files = sorted(path for path in folder.rglob("*") if not path.is_dir())
    return {
        path.relative_to(folder).as_posix(): zlib.crc32(path.read_bytes())
        for path in files
        if path != folder / TAGS_FILE
    }


def _is_replaceable(folder: Path) -> bool:
    if folder.is_dir() and not any(folder.iterdir()):
        return True
    try:
        written = json.loads((folder / TAGS_FILE).read_bytes())["files"]
        return _contents(folder).items() <= written.items()
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False
