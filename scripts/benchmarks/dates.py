"""Real dates of birth, beside Whisper small with its text read by dateparser."""

import time
from collections.abc import Callable, Iterator

from encoder import GREEDY, faster_whisper
from harness import Bench, Row, duration, speed

import asr
from asr.recognizer.request import make_request
from asr.system.models import open_model
from scripts.studies.held_out import an4_dates

_COMPARED = len("68-06-18")  # dateparser guesses the century, and the toolkit does not


def against_whisper(bench: Bench) -> Iterator[Row]:
    """The speakers are those that `english-numbers` was not trained on."""
    import dateparser

    dates = [each for each in an4_dates() if each.tags["part"] != "train"]
    grammar = open_model("english-numbers").grammar
    constraint = make_request(None, None, 1, expect="date").constraint(grammar)
    right = [grammar.read(each.words or (), (), constraint)[0].answer for each in dates]
    model = asr.load("english-numbers")
    peer = faster_whisper("openai/whisper-small")

    def ours(utterance: asr.Utterance) -> str:
        return model.decode(utterance, expect="date", min_confidence=0).digits

    def theirs(utterance: asr.Utterance) -> str:
        samples, _ = utterance.audio.read(16000)
        segments, _ = peer.transcribe(samples, **GREEDY)
        text = " ".join(each.text for each in segments)
        date = dateparser.parse(text.strip(" ."), languages=["en"])
        return date.date().isoformat() if date else ""

    def measure(hear: Callable[[asr.Utterance], str]) -> tuple[str, float]:
        hear(dates[0])
        start = time.perf_counter()
        heard = [hear(each) for each in dates]
        seconds = time.perf_counter() - start
        wrong = sum(a[-_COMPARED:] != b[-_COMPARED:] for a, b in zip(heard, right, strict=True))
        return f"{wrong}; {speed(duration(dates), seconds)}", seconds

    own, own_seconds = measure(ours)
    other, other_seconds = measure(theirs)
    yield Row(
        f"`--expect date`: AN4's dates wrong, of {len(dates)}",
        own,
        f"faster-whisper small and dateparser, {other}",
        f"{other_seconds / own_seconds:.1f}",
    )
