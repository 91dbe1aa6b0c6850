"""The inputs of the doors' benchmark, made from Speech Commands' digits in any size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from pathlib import Path

import numpy as np
import soundfile
from harness import Bench

import asr
from asr.corpus.named.published import DIGIT_WORDS
from asr.support.storage.scratch import temporary_folder

RATE = 16000
_QUIET = 0.001
_STRING_WORDS = 10
_ERROR_RATE = 0.05
_PIECE_BYTES = RATE // 5  # a tenth of a second


def source_clips(bench: Bench) -> list[asr.Utterance]:
    """Speech Commands' digits, in a fixed random order."""
    clips = [each for each in bench.corpus("speech-commands") if each.words[0] in DIGIT_WORDS]
    return [clips[place] for place in np.random.default_rng(0).permutation(len(clips))]


@dataclass
class Inputs:
    """Inputs of `size` one-second clips, strings or words. Each is written on first use."""

    source: Sequence[asr.Utterance]
    size: int
    folder: Path

    @cached_property
    def corpus(self) -> list[asr.Utterance]:
        """The clips as WAV files, which are quick to read, so that reading hides nothing."""
        corpus = []
        read = ((each, each.audio.read(RATE)[0]) for each in self.source)
        # A few clips hold next to nothing, and cannot be aligned.
        audible = (pair for pair in read if np.sum(np.abs(pair[1]) > _QUIET) > RATE / 5)
        for number, (each, samples) in enumerate(islice(audible, self.size)):
            path = self.folder / f"{number}.wav"
            soundfile.write(path, samples, RATE)
            corpus.append(asr.Utterance(str(number), path, each.words, each.speaker))
        return corpus

    @cached_property
    def unnamed(self) -> list[asr.Utterance]:
        return [replace(each, speaker=None) for each in self.corpus]

    @cached_property
    def manifest(self) -> Path:
        rows = [f"{e.audio.path.name},{' '.join(e.words)},{e.speaker}" for e in self.corpus]
        return self._text("corpus.csv", ["audio,text,speaker", *rows])

    @cached_property
    def recording(self) -> Path:
        """The clips, spliced into one file."""
        path = self.folder / "spliced.wav"
        soundfile.write(path, np.concatenate(self.read_clips()), RATE)
        return path

    @cached_property
    def pieces(self) -> list[bytes]:
        """The spliced clips as a stream would get them."""
        pcm = soundfile.read(self.recording, dtype="int16")[0].tobytes()
        return [pcm[start : start + _PIECE_BYTES] for start in range(0, len(pcm), _PIECE_BYTES)]

    @cached_property
    def transcripts(self) -> tuple[list[str], list[str]]:
        """Made-up references and hypotheses."""
        rng = np.random.default_rng(0)
        said, other = rng.choice(DIGIT_WORDS, (2, self.size, _STRING_WORDS))
        heard = np.where(rng.random(said.shape) < _ERROR_RATE, other, said)
        return [*map(" ".join, said)], [*map(" ".join, heard)]

    @cached_property
    def trn_files(self) -> list[Path]:
        paths = []
        for name, texts in zip(("said.trn", "heard.trn"), self.transcripts, strict=True):
            lines = [f"{text} (s{number % 50}_{number})" for number, text in enumerate(texts)]
            paths.append(self._text(name, lines))
        return paths

    @cached_property
    def word_file(self) -> Path:
        """Made-up words of two syllables."""
        letters = product("bdfgklmnpst", "aiou", "lmnrs", "aiou")
        return self._text("words.txt", [*map("".join, islice(letters, 0, 4 * self.size, 4))])

    @cached_property
    def recipe(self) -> dict[str, object]:
        corpus = {"path": str(self.manifest)}
        return {"corpus": corpus, "split": {"kind": "speaker-folds", "folds": 2}}

    @cached_property
    def results(self) -> object:
        """What the `recipe` gives."""
        from asr.experiment.runner import run_recipe

        with temporary_folder() as folder:
            return run_recipe(self.recipe, out=folder, jobs=1)

    def read_clips(self) -> list[np.ndarray]:
        return [soundfile.read(each.audio.path, dtype="float32")[0] for each in self.corpus]

    def read_recording(self) -> np.ndarray:
        return soundfile.read(self.recording, dtype="float32")[0]

    def _text(self, name: str, lines: Sequence[str]) -> Path:
        path = self.folder / name
        path.write_text("\n".join(lines) + "\n")
        return path
