"""Reading corpora that users fetch and unpack themselves, in their publishers' layouts.

Their audio may have been converted since, to Opus for instance, so any extension will do.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from asr.audio.source import AudioSource
from asr.corpus.layouts.detection import read_listing
from asr.corpus.layouts.folders import find_recordings
from asr.corpus.layouts.kaldi import read_kaldi
from asr.corpus.layouts.reading import Reading
from asr.corpus.named.spoken_numbers import read_spoken_numbers
from asr.corpus.utterance import Utterance
from asr.corpus.words import parse_words
from asr.support.errors import DataError
from asr.support.text_files import numbered_lines, read_text

_COUNTING = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen twenty"
)
_HAN_OR_WORD = re.compile(r"[\u3400-\u9fff]|[^\s\u3400-\u9fff]+")


@dataclass(frozen=True)
class UnpackedCorpus:
    """A published corpus that the user must fetch and unpack, and the function that reads it.

    `source` says where to get it, and `holds` what its folder contains, for error messages.
    """

    name: str
    source: str
    holds: str
    reader: Callable[[Path], list[Utterance]]

    def read(self, folder: Path | None) -> list[Utterance]:
        """Read the utterances in `folder`, each tagged with its part, or say where to get them."""
        remedy = f"get it from {self.source}, and set corpus.path to the folder with {self.holds}"
        if folder is None:
            raise DataError(f"{self.name}: there is no verified download; {remedy}")
        utterances = self.reader(folder.absolute()) if folder.is_dir() else []
        if not utterances:
            raise DataError(f"{folder}: {self.name} is not there; {remedy}")
        return utterances


def _read_speech_commands(folder: Path) -> list[Utterance]:
    lists = {"test": folder / "testing_list.txt", "validation": folder / "validation_list.txt"}
    if not all(path.is_file() for path in lists.values()):
        return []
    parts = {}
    for part, listing in lists.items():
        for _, line in numbered_lines(read_text(listing)):
            speaker = Path(line).name.partition("_nohash_")[0]
            parts[speaker] = part
    utterances = []
    for (word, stem), path in find_recordings(folder, "*/*_nohash_*").items():
        speaker = stem.partition("_nohash_")[0]
        tags = {"part": parts.get(speaker, "train")}
        utterances.append(Utterance(f"{stem}_{word}", AudioSource(path), (word,), speaker, tags))
    return utterances


def _read_librispeech(folder: Path) -> list[Utterance]:
    utterances = []
    for listing in sorted([*folder.glob("*/*/*/*.trans.txt"), *folder.glob("*/*/*.trans.txt")]):
        chapter = listing.parent
        recordings = find_recordings(chapter, "*")
        tags = {"part": "test" if chapter.parents[1].name.startswith("test") else "train"}
        for number, line in numbered_lines(read_text(listing)):
            id, _, text = line.partition(" ")
            where = f"{listing}:{number}"
            path = recordings.get((chapter.name, id))
            if path is None:
                raise DataError(f"{where}: '{id}' has no recording; unpack the corpus again")
            words = parse_words(text, where)
            utterances.append(Utterance(id, AudioSource(path), words, chapter.parent.name, tags))
    return utterances


def _read_speechocean(folder: Path) -> list[Utterance]:
    reading = Reading()
    utterances = []
    recordings = {stem: path for (_, stem), path in find_recordings(folder, "WAVE/*/*").items()}
    for part in ("train", "test"):
        if (folder / part / "wav.scp").is_file():
            for each in read_kaldi(folder / part, reading):
                # wav.scp's paths start from the corpus's own folder, where no reader would look.
                audio = AudioSource(recordings.get(each.id, each.audio.path))
                utterances.append(replace(each, audio=audio, tags={"part": part}))
    reading.raise_problems()
    return utterances


def _read_common_voice(folder: Path) -> list[Utterance]:
    listing = folder / "validated.tsv"
    spoken = read_listing(listing) if listing.is_file() else []
    return [replace(each, tags={"part": "train"}) for each in spoken]


def _read_common_voice_languages(folder: Path) -> list[Utterance]:
    """Read Common Voice from a folder for each locale, whose name becomes the `language` tag.

    A Chinese character counts as a word.
    """
    utterances = []
    for listing in sorted(folder.glob("*/validated.tsv")):
        for each in _read_common_voice(listing.parent):
            words = each.words
            if words:
                words = tuple(_HAN_OR_WORD.findall(" ".join(words)))
            tags = {**each.tags, "language": listing.parent.name}
            utterances.append(replace(each, words=words, tags=tags))
    return utterances


def _read_coswara(folder: Path) -> list[Utterance]:
    """Read Coswara's counting, coughs and vowels, except those of its lowest quality label, 0.

    No transcripts are published, so counting gets the words that were asked for.
    """
    found: dict[tuple[str, str], Path] = {}
    for pattern in ("[0-9]*/*/*", "Extracted_data/[0-9]*/*/*", "sounds/*"):
        found |= find_recordings(folder, pattern)
    if not found and any(folder.glob("[0-9]*/*.tar.gz.*")):
        unpack = 'for day in 20*/; do cat "$day"*.tar.gz.* | tar -xz; done'
        raise DataError(f"{folder}: coswara is still in its split archives; run there: {unpack}")
    labels = (read_text(path) for path in folder.glob("annotations/*_labels*.csv"))
    bad = set(re.findall(r"^(\S+), *0 *$", "\n".join(labels), re.MULTILINE))
    utterances = []
    for (speaker, stem), path in found.items():
        match = re.fullmatch(r"(?:(\w+)-)?(counting|cough|vowel)-(\w+)", stem)
        if match and f"{speaker}_{stem}" not in bad:
            named_speaker, sound, manner = match.groups()
            speaker = named_speaker or speaker
            words = _COUNTING if sound == "counting" else ()
            id = f"{speaker}-{sound}-{manner}"
            utterances.append(Utterance(id, AudioSource(path), words, speaker, {"part": "train"}))
    return utterances


UNPACKED = {
    corpus.name: corpus
    for corpus in (
        UnpackedCorpus(
            "speech-commands",
            "http://download.tensorflow.org/data/speech_commands_v0.02.tar.gz",
            "testing_list.txt",
            _read_speech_commands,
        ),
        UnpackedCorpus(
            "librispeech",
            "https://www.openslr.org/12",
            "dev-clean or another subset",
            _read_librispeech,
        ),
        UnpackedCorpus(
            "speechocean762", "https://www.openslr.org/101", "WAVE and train", _read_speechocean
        ),
        UnpackedCorpus(
            "common-voice", "https://commonvoice.mozilla.org", "validated.tsv", _read_common_voice
        ),
        UnpackedCorpus(
            "common-voice-languages",
            "https://commonvoice.mozilla.org",
            "a folder for each locale, such as de",
            _read_common_voice_languages,
        ),
        UnpackedCorpus(
            "coswara",
            "https://github.com/iiscleap/Coswara-Data",
            "a folder for each day, such as 20200413",
            _read_coswara,
        ),
        UnpackedCorpus(
            "spoken-numbers",
            "https://github.com/Sakshee5/alphanumeric-audio-dataset",
            "metadata.csv and audio_data",
            read_spoken_numbers,
        ),
    )
}
