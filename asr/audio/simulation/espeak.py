"""A program that runs eSpeak NG on a JSON request: a task, a voice, and what to work on.

eSpeak NG keeps state between calls, so only a fresh process repeats its output exactly.
"""

import ctypes
import json
import os
import re
import struct
import sys
import tempfile
from pathlib import Path
from typing import Any

_SYNCHRONOUS = 2
_DO_NOT_EXIT = 0x8000
_UTF8 = 1
_BY_CHARACTER = 1
_SPEED = 1
_PITCH = 3
_IPA = 2
_SPACED_IPA = ord(" ") << 8 | _IPA
_TRACE = 8
# The trace says "Translate 'WORD'", and then has a line, with its score, for each rule that fits.
_NO_RULE = re.compile(r"^Translate '\w'\n(?!\s*\d)", re.MULTILINE)
_STARTED_AGAIN = re.compile(
    r"^Translate '(.).+'\n(?:(?:[ \d].*)?\n)*(?:Found: '_?|Translate '|Flags: +)\1[' ]",
    re.MULTILINE,
)
_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)


def main() -> None:
    """Read a JSON request from standard input, and write speech or phones to standard output."""
    import espeakng_loader

    task, voice, items = json.load(sys.stdin)
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    os.chdir(Path(espeakng_loader.get_data_path()).parent)  # it cuts a long data path short
    rate = library.espeak_Initialize(_SYNCHRONOUS, 0, b".", _DO_NOT_EXIT)
    if rate <= 0 or library.espeak_SetVoiceByName(voice.encode()):
        sys.exit(f"cannot load the voice {voice}")
    if task == "speak":
        _speak(library, rate, items)
        return
    for text in items:  # a line for each: a word's phones apart, or a sentence's words and commas
        if task == "pronounce":
            line = _phones(library, text, _SPACED_IPA)
        elif task == "check":
            words = re.findall(r"[^\s-]+", text)
            line = b"unread" if any(_is_unread(library, word) for word in words) else b""
        else:
            line = b", ".join(_phones(library, clause, _IPA) for clause in text.split(","))
        sys.stdout.buffer.write(line + b"\n")


def _is_unread(library: ctypes.CDLL, word: str) -> bool:
    """Return whether `word` has a character that the voice has no rule for.

    The voice skips such a character at the start of a word. Elsewhere it starts the word again,
    and names each character, as in "Chinese letter". Only its trace tells that from a reading.
    """
    said, trace = _traced(library, word)
    _, first = _traced(library, word[0])
    rest, _ = _traced(library, word[1:])
    is_skipped = said == rest and _NO_RULE.search(first)
    is_spelt = b" " in said and _STARTED_AGAIN.search(trace)
    return bool(is_skipped or is_spelt or _NO_RULE.search(trace))


def _traced(library: ctypes.CDLL, text: str) -> tuple[bytes, str]:
    """Return the IPA of `text`, and the trace of the rules and entries that gave it."""
    library.espeak_SetPhonemeTrace(_TRACE, None)
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as trace:
        os.dup2(trace.fileno(), sys.stderr.fileno())  # where the library writes it
        said = _phones(library, text, _IPA)
        trace.seek(0)
        return said, trace.read()


def _phones(library: ctypes.CDLL, text: str, mode: int) -> bytes:
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    encoded = text.encode()
    rest = ctypes.c_char_p(encoded)
    clauses = []
    while rest.value:
        clauses.append(library.espeak_TextToPhonemes(ctypes.byref(rest), _UTF8, mode))
    joined = b" ".join(filter(None, clauses))
    return b" ".join(joined.split())


def _speak(library: ctypes.CDLL, rate: int, phrases: list[tuple[str, int, int]]) -> None:
    """Synthesise each (text, words a minute, pitch); write its rate, size and 16-bit samples."""
    library.espeak_ng_SetRandSeed(ctypes.c_long(1))  # breath noise is otherwise seeded by the clock
    spoken = bytearray()

    def collect(samples: int, count: int, events: Any) -> int:
        if count > 0:
            spoken.extend(ctypes.string_at(samples, 2 * count))
        return 0

    callback = _Callback(collect)
    library.espeak_SetSynthCallback(callback)
    for text, speed, pitch in phrases:
        library.espeak_SetParameter(_SPEED, speed, 0)
        library.espeak_SetParameter(_PITCH, pitch, 0)
        encoded = text.encode()
        size = ctypes.c_size_t(len(encoded) + 1)
        if library.espeak_Synth(encoded, size, 0, _BY_CHARACTER, 0, _UTF8, None, None):
            sys.exit(f"cannot speak {text!a}")
        sys.stdout.buffer.write(struct.pack("=II", rate, len(spoken)) + spoken)
        spoken.clear()


if __name__ == "__main__":
    main()
