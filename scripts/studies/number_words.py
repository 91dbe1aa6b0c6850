"""Amounts, phone numbers and dates in built languages: spliced prompts, and real Tamil words.

Each language's function names the prompts that say a number, as its telephone systems join them.
"""

import datetime
import functools
from collections.abc import Callable, Sequence

import numpy as np
from built import digits_of_language, prompt, wrong_and_sure
from held_out import Clip, splice, table, trimmed

import asr

_COUNT = 50

_Say = Callable[[int], list[object]]


def _spanish(number: int) -> list[object]:
    if number >= 1000:
        count, rest = divmod(number, 1000)
        counted = _spanish(count) if count > 1 else []
        return [
            *("1M" if each == 1 else each for each in counted),
            "thousand",
            *_rest(_spanish, rest),
        ]
    if number > 100:
        count, rest = divmod(number, 100)
        return ["100-and" if count == 1 else 100 * count, *_rest(_spanish, rest)]
    if number == 100:
        return ["hundred"]
    if number < 30 or number % 10 == 0:
        return [number]
    return [number - number % 10, "and", number % 10]


def _french(number: int) -> list[object]:
    """The prompts have no "et", so 21 is "vingt un"."""
    for scale, name in (1000, "thousand"), (100, "hundred"):
        if number >= scale:
            count, rest = divmod(number, scale)
            return [*(_french(count) if count > 1 else []), name, *_rest(_french, rest)]
    if number <= 20 or number % 10 == 0:
        return [number]
    rest = number % (20 if number > 60 else 10)
    return [number - rest, rest]


def _italian(number: int) -> list[object]:
    for scale, one, many in (1000, "thousand", "thousands"), (100, "hundred", "hundred"):
        if number >= scale:
            count, rest = divmod(number, scale)
            head = [*_italian(count), many] if count > 1 else [one]
            return [*head, *_rest(_italian, rest)]
    if number <= 20 or number % 10 in (0, 1, 8):
        return [number]
    return [number - number % 10, number % 10]


def _rest(say: _Say, remainder: int) -> list[object]:
    return say(remainder) if remainder else []


_LANGUAGES = {
    "Spanish": ("es-es", _spanish),
    "French": ("fr-ca", _french),
    "Italian": ("it-it", _italian),
}


def _amount(say: _Say, rng: np.random.Generator) -> tuple[list[object], str]:
    number = int(10 ** rng.uniform(2, 6))
    return say(number), str(number)


def _phone_number(say: _Say, rng: np.random.Generator) -> tuple[list[object], str]:
    pairs = rng.integers(100, size=5).tolist()
    names = []
    for pair in pairs:
        names += say(pair) if pair >= 10 else [0, pair]
    return names, "".join(f"{pair:02}" for pair in pairs)


def _date(say: _Say, rng: np.random.Generator) -> tuple[list[object], str]:
    date = datetime.date(1930, 1, 1) + datetime.timedelta(int(rng.integers(36500)))
    day = say(date.day) if date.day > 1 else ["h-1"]
    of = ["es-de"] if say is _spanish else []
    return [*day, *of, f"mon-{date.month - 1}", *of, *say(date.year)], date.isoformat()


@functools.cache
def _word(folder: str, name: object) -> Clip:
    return trimmed(prompt(f"{folder}/digits/{name}", name))


def _spliced(folder: str, drawn: Sequence[tuple[list[object], str]]) -> list[Clip]:
    rng = np.random.default_rng(0)
    clips = []
    for names, written in drawn:
        clip = splice([_word(folder, name) for name in names], rng)
        clips.append(clip._replace(words=(written,)))
    return clips


def spoken_amounts() -> str:
    tests = {
        "Amounts below a million, **spliced**": (_amount, {}),
        "The same, with `--expect number`": (_amount, {"expect": "number"}),
        "Ten digits in pairs, **spliced**, known length": (_phone_number, {"length": 10}),
        "Dates, **spliced**, with `--expect date`": (_date, {"expect": "date"}),
    }
    rows = {label: [label] for label in tests}
    for folder, say in _LANGUAGES.values():
        model = asr.build(folder[:2])
        for label, (draw, asked) in tests.items():
            rng = np.random.default_rng(0)
            clips = _spliced(folder, [draw(say, rng) for _ in range(_COUNT)])
            rows[label].append(wrong_and_sure(model, clips, **asked))
    tamil = wrong_and_sure(asr.build("ta"), digits_of_language("tamil"))
    return table(
        ("Wrong; of those, at 0.8 or more", *_LANGUAGES, "Tamil"),
        *([*row, ""] for row in rows.values()),
        ("Real words for 0 to 20, the tens, the hundreds and 1000", "", "", "", tamil),
    )
