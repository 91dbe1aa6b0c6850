"""Reading folders of recordings, labelled by file name, by sidecar text files or by subfolder."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from asr.corpus.layouts.reading import Reading, is_audio, named_as_audio, path_id
from asr.corpus.numerals import infer_numerals, spell_out
from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id, clean_text, distinct_ids
from asr.support.errors import ConfigError, DataError, suggest
from asr.support.text_files import read_text

_SIDECAR_SUFFIXES = (".txt", ".lab")
_FIELDS = {
    **dict.fromkeys(("words", "word", "text", "digits", "digit", "label"), "words"),
    "speaker": "speaker",
    "take": "take",
}
_MOST_GAPS = 6  # each multiplies the ways in which a name can fail to match


def read_folder(folder: Path, reading: Reading) -> list[Utterance]:
    """Read every recording below `folder` as an utterance, sorted by path.

    An ID is the path within `folder`, without its extension.
    """
    pattern = NamePattern(reading.pattern) if reading.pattern else None
    files = list(_walk(folder, set(), reading))
    recordings = {file.relative_to(folder).as_posix(): file for file in files if is_audio(file)}
    beside = _find_sidecars(recordings, files)
    by_subfolder = {} if beside else _label_by_subfolder(list(recordings))
    uses = Counter(path_id(name) for name in recordings)
    full_ids = distinct_ids(name for name in recordings if uses[path_id(name)] > 1)
    utterances = []
    for name, file in recordings.items():
        with reading.noting():
            fields = pattern.match(name, str(file)) if pattern else by_subfolder.get(name, {})
            words = None
            if "words" in fields:
                words = reading.words(_spaced(fields["words"]), str(file))
            elif sidecar := beside.get(name):
                words = reading.words(read_text(sidecar, reading.encoding), str(sidecar))
            key = full_ids.get(name) or path_id(name)
            speaker = clean_id(fields.get("speaker", "")) or None
            tags = {"take": fields["take"]} if "take" in fields else {}
            utterances.append(Utterance(key, reading.source(file.absolute()), words, speaker, tags))
    return utterances


def find_recordings(folder: Path, pattern: str) -> dict[tuple[str, str], Path]:
    """Find the audio files that match a glob, keyed by (folder name, file stem)."""
    paths = sorted(path for path in folder.glob(pattern) if named_as_audio(path.name))
    return {(path.parent.name, path.stem): path for path in paths if path.name[0] != "."}


class NamePattern:
    """A pattern that extracts labels from file names, such as `{words}_{speaker}_{take}.wav`.

    It matches the end of a path, and `*` in it is any text. An audio extension stands for any
    other, since a recording's format says nothing of its labels.
    """

    def __init__(self, pattern: str) -> None:
        self.text = pattern
        stem = _without_audio_extension(clean_text(pattern))
        pieces = re.split(r"(\{[^{}]*\}|\*+)", stem.replace("\\", "/"))
        gaps = [gap.strip("{}").lower() for gap in pieces[1::2]]
        named = [gap for gap in gaps if not gap.startswith("*")]
        for gap in named:
            if gap not in _FIELDS:
                remedy = suggest(gap, set(_FIELDS.values()))
                raise ConfigError(f"pattern '{pattern}': unknown field '{gap}'; {remedy}")
        repeats_field = len({_FIELDS[gap] for gap in named}) < len(named)
        if not named or repeats_field or len(gaps) > _MOST_GAPS:
            raise ConfigError(
                f"pattern '{pattern}': use {{words}}, {{speaker}} or {{take}}, each at most once, "
                "and few stars, as in {words}_{speaker}_*.wav"
            )
        self._longest = self._compile(pieces, gaps, words_repeat="+")
        self._shortest = self._compile(pieces, gaps, words_repeat="+?")

    def match(self, name: str, where: str) -> dict[str, str]:
        """Extract the fields from the path `name`, with or without its extension.

        A name that does not fit, or is ambiguous, raises a DataError that starts with `where`.
        """
        name = _without_audio_extension(clean_text(name))
        longest = self._longest.search(name)
        shortest = self._shortest.search(name)
        if not (longest and shortest):
            raise DataError(
                f"{where}: does not fit the pattern '{self.text}'; rename or move the file"
            )
        if longest.groupdict() == shortest.groupdict():
            return longest.groupdict()
        for match in (longest, shortest):
            if _are_digits(match["words"]):
                return match.groupdict()
        raise DataError(
            f"{where}: by the pattern '{self.text}' its words are '{longest['words']}' or "
            f"'{shortest['words']}'; join words with '-' or a space, and fields with '_'"
        )

    @staticmethod
    def _compile(pieces: list[str], gaps: list[str], words_repeat: str) -> re.Pattern[str]:
        shapes = {"words": f"[^/]{words_repeat}", "speaker": "[^/]+?", "take": "[0-9]{1,9}"}
        expression = re.escape(pieces[0])
        for gap, literal in zip(gaps, pieces[2::2], strict=True):
            field = _FIELDS.get(gap)
            expression += f"(?P<{field}>{shapes[field]})" if field else "[^/]*?"
            expression += re.escape(literal)
        return re.compile(rf"(?:^|/){expression}\Z", re.IGNORECASE)


def _without_audio_extension(name: str) -> str:
    return name.rpartition(".")[0] if named_as_audio(name) else name


def _walk(folder: Path, above: set[Path], reading: Reading) -> Iterator[Path]:
    """Yield the files below `folder` that are not hidden, following links but never in a circle."""
    real = folder.resolve()
    if real in above:
        return
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: _natural(entry.name))
        for entry in entries:
            if entry.name.startswith(".") or entry.name == "__MACOSX":
                continue
            if entry.is_dir():
                yield from _walk(Path(entry), above | {real}, reading)
            elif entry.is_file() or not Path(entry).exists():  # a broken link is then reported
                yield Path(entry)
    except OSError as error:
        reading.problems.append(f"{folder}: cannot list ({error.strerror}); check its permissions")


def _find_sidecars(recordings: dict[str, Path], files: Sequence[Path]) -> dict[str, Path]:
    """Find each recording's transcript: `a.wav` has `a.txt`, `a.lab` or `a.wav.txt`."""
    texts = {
        clean_text(str(file.with_suffix(""))): file
        for file in files
        if file.suffix.lower() in _SIDECAR_SUFFIXES
    }
    sidecars = {}
    for name, file in recordings.items():
        with_extension = clean_text(str(file))
        without_extension = clean_text(str(file.with_suffix("")))
        sidecar = texts.get(with_extension) or texts.get(without_extension)
        if sidecar:
            sidecars[name] = sidecar
    return sidecars


def _natural(name: str) -> tuple[list[str | int], str]:
    """Return a natural sort key, by which take 2 comes before take 10."""
    parts = re.split(r"([0-9]+)", clean_text(name))
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], name


def _label_by_subfolder(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """Infer labels from subfolders: `WORDS/file`, or one level of digits and one of speakers."""
    folders = {name: name.split("/")[:-1] for name in names if "/" in name}
    depths = {len(parts) for parts in folders.values()}
    if depths not in ({1}, {2}):
        return {}
    levels = [set(level) for level in zip(*folders.values(), strict=True)]
    digits = [all(map(_are_digits, level)) for level in levels]
    if digits == [True] or (digits == [False] and len(levels[0]) > 1):
        fields = ["words"]
    elif digits in ([True, False], [False, True]):
        fields = ["words" if level else "speaker" for level in digits]
    else:
        return {}
    return {name: dict(zip(fields, parts, strict=True)) for name, parts in folders.items()}


def _spaced(label: str) -> str:
    return re.sub("[_-]", " ", label)


def _are_digits(label: str) -> bool:
    words = spell_out(_spaced(clean_text(label.lower())).split(), {})
    known = infer_numerals(words)
    return bool(words) and all(word in known or word.isdecimal() for word in words)
