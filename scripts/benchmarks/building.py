"""Models that are built from phones, beside all of Whisper."""

import os
import re
import time
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from encoder import GREEDY, faster_whisper, samples_of
from harness import Bench, Row

import asr


def _nearest_digit(peer: Any, path: Path, language: str, numerals: dict[str, str]) -> str:
    """Whisper's text, taken as its first numeral or else the digit that is spelt most like it."""
    settings = GREEDY | {"language": language, "max_new_tokens": 10}
    text = "".join(each.text for each in peer.transcribe(samples_of(path), **settings)[0]).lower()
    if numeral := re.search(r"[0-9]", text):
        return numeral[0]
    letters = re.sub(r"\W", "", text)
    return numerals[max(numerals, key=lambda word: SequenceMatcher(None, word, letters).ratio())]


def against_whisper(bench: Bench) -> Iterator[Row]:
    """Both are told the language, and that the answer is one digit."""
    peer = faster_whisper("openai/whisper-small")
    folder = Path(os.environ["ASR_CORPORA"])
    for name, code in ("German", "de"), ("Spanish", "es"):
        spoken = asr.read_corpus(folder / "other-languages" / f"{name.lower()}.csv")
        (model := asr.build(code, "digits")).decode(spoken[0])
        start = time.perf_counter()
        ours = sum((model.decode(e, length=1, min_confidence=0).digits,) != e.words for e in spoken)
        middle = time.perf_counter()
        numerals = model.numerals
        theirs = sum(
            (_nearest_digit(peer, e.audio.path, code, numerals),) != e.words for e in spoken
        )
        ratio = (time.perf_counter() - middle) / (middle - start)
        work = f"Built from phones: {name} digits wrong, of {len(spoken)}"
        yield Row(work, str(ours), f"faster-whisper small, {theirs}", f"{ratio:.0f}")
