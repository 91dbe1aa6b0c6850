"""Pronunciations from eSpeak NG, as IPA."""

from collections.abc import Iterable

from asr.audio.simulation.synthesis import espeak_version, run_espeak

_STRESS = str.maketrans("", "", "ˈˌ")


def pronounce(words: Iterable[str], voice: str) -> dict[str, str]:
    """Transcribe words to IPA with an eSpeak NG voice, with spaces between phones and no stress."""
    espeak_version()  # raises, if it is not installed
    distinct = sorted(set(words))
    lines = run_espeak("pronounce", voice, [word.replace("_", " ") for word in distinct])
    return dict(zip(distinct, lines.decode().translate(_STRESS).split("\n"), strict=False))


def unread(words: Iterable[str], voice: str) -> set[str]:
    """Find the words that hold a character which an eSpeak NG voice names, for want of a rule."""
    distinct = sorted(set(words))
    lines = run_espeak("check", voice, [word.replace("_", " ") for word in distinct])
    return {word for word, line in zip(distinct, lines.splitlines(), strict=True) if line}
