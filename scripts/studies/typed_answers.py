"""Answers of each type, by `english-numbers`: real dates, spliced prompts and a synthetic voice."""

import calendar
import functools
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from built import decoded, prompt
from held_out import Clip, an4_dates, as_clips, share, table, trimmed
from num2words import num2words

import asr
from asr.audio.simulation.synthesis import Phrase
from asr.pretraining.voices.neural_voices import Accent, PiperSpeech
from asr.recognizer.request import make_request
from asr.support.storage.cache import StageCache, default_cache_folder, digest
from asr.system.models import open_model

_SPLICED = 60
_SYNTHETIC = 24
_VOICE = "en_GB-cori-high"
_MONTHS = [name.lower() for name in calendar.month_name[1:]]
_CARDINALS = [*range(21), *range(30, 100, 10)]
_PROMPTS = {
    **{num2words(number): number for number in _CARDINALS},
    **{num2words(number, to="ordinal"): f"h-{number}" for number in (*range(1, 21), 30)},
    **{month: f"mon-{number}" for number, month in enumerate(_MONTHS)},
    "o'clock": "oclock",
    "am": "a-m",
    "pm": "p-m",
}

Said = tuple[str, str]  # the words, and the written answer


def _words(number: int, to: str = "cardinal") -> str:
    return num2words(int(number), to=to).replace("-", " ").replace(",", "")


def _two_digits(number: int) -> str:
    return _words(number) if number > 9 else f"oh {_words(number)}"


# With `any_words`, each of these may say words that the studio voice lacks.
def _number(rng: np.random.Generator, any_words: bool) -> Said:
    whole = int(10 ** rng.uniform(0.5, 6))
    said = _words(whole)
    written = str(whole)
    if any_words and rng.random() < 0.6:
        decimals = rng.integers(10, size=rng.integers(1, 3))
        said += " point " + " ".join(map(_words, decimals))
        written += "." + "".join(map(str, decimals))
    return (f"minus {said}", f"-{written}") if rng.random() < 0.4 else (said, written)


def _money(rng: np.random.Generator, any_words: bool) -> Said:
    whole = int(10 ** rng.uniform(0.5, 4.5))
    cents = rng.integers(1, 100)
    if whole < 100 and cents > 9:
        return f"{_words(whole)} {_words(cents)}", f"{whole}.{cents}"
    if any_words and rng.random() < 0.6:
        return f"{_words(whole)} dollars and {_words(cents)} cents", f"{whole}.{cents:02}"
    currency = rng.choice(["dollars", "pounds", "euros", "rupees"]) if any_words else "dollars"
    return f"{_words(whole)} {currency}", f"{whole}.00"


def _date(rng: np.random.Generator, any_words: bool) -> Said:
    year = rng.integers(1930, 2026)
    month = rng.integers(1, 13)
    day = rng.integers(1, calendar.monthrange(year, month)[1] + 1)
    name = _MONTHS[month - 1]
    ways = [f"{name} {_words(day, 'ordinal')}", f"{_words(month)} {_words(day)}"]
    if any_words:
        ways.append(f"the {_words(day, 'ordinal')} of {name}")
    return f"{rng.choice(ways)} {_words(year, 'year')}", f"{year}-{month:02}-{day:02}"


def _time(rng: np.random.Generator, any_words: bool) -> Said:
    hour = rng.integers(1, 12)
    minutes = rng.integers(1, 60)
    fives = rng.choice([5, 10, 20, 25])
    ways = [
        (f"{_words(hour)} o'clock", f"{hour:02}:00"),
        (f"{_words(hour)} {_two_digits(minutes)} am", f"{hour:02}:{minutes:02}"),
        (f"{_words(hour)} {_two_digits(minutes)} pm", f"{hour + 12}:{minutes:02}"),
        (f"{_words(hour + 12)} {_two_digits(minutes)}", f"{hour + 12}:{minutes:02}"),
    ]
    if any_words:
        ways.append((f"{_words(fives)} past {_words(hour)}", f"{hour:02}:{fives:02}"))
        ways.append((f"quarter to {_words(hour + 1)}", f"{hour:02}:45"))
    return ways[rng.integers(len(ways))]


def _expiry(rng: np.random.Generator, any_words: bool) -> Said:
    month = rng.integers(1, 13)
    year = rng.integers(25, 36)
    named = f"{_MONTHS[month - 1]} twenty {_words(year)}"
    return str(rng.choice([named, f"{_two_digits(month)} {_words(year)}"])), f"{month:02}/{year}"


_TYPES: dict[str, Callable[[np.random.Generator, bool], Said]] = {
    "number": _number,
    "money": _money,
    "date": _date,
    "time": _time,
    "expiry": _expiry,
}


def _spliced(said: Said) -> Clip:
    names = [_PROMPTS.get(word, word) for word in said[0].split()]
    parts = [trimmed(prompt(f"en-en/digits/{name}", name)) for name in names]
    whole = np.concatenate([part.samples for part in parts])
    return Clip(np.pad(whole, parts[0].rate // 4), parts[0].rate, (said[1],))


def synthetic(answers: Sequence[Said]) -> list[Clip]:
    """Piper draws its own random numbers, so what it says is kept in the cache."""
    texts = [f"{text} ".replace(" am ", " A M").replace(" pm ", " P M") for text, _ in answers]
    phrases = tuple(Phrase(text, 170, 50, 0.25, 0.25) for text in texts)
    speech = PiperSpeech(_VOICE, Accent("en"), phrases, 16000)

    def render(folder: Path) -> None:
        np.savez(folder / "clips.npz", *(samples for samples, _ in speech.render()))

    folder = StageCache(default_cache_folder()).get("audio", digest(speech.identity()), render)
    spoken = np.load(folder / "clips.npz").values()
    return [Clip(each, 16000, (said[1],)) for each, said in zip(spoken, answers, strict=True)]


def _wrong(model: asr.Model, clips: Sequence[Clip], expect: str | None) -> str:
    """The share of wrong answers, and how many of those that are kept at 0.8 are wrong."""
    results = decoded(model, clips, expect=expect)
    wrong = np.array([(r.digits,) != clip.words for r, clip in zip(results, clips, strict=True)])
    kept = np.array([each.confidence >= 0.8 for each in results])
    return f"{share(wrong.sum(), len(clips))}; {(wrong & kept).sum()} of {kept.sum()}"


def typed_answers() -> str:
    model = asr.load("english-numbers")
    rows = [("`--expect`", "One studio voice, **spliced**", "One **synthetic** voice")]
    for name, draw in _TYPES.items():
        rng = np.random.default_rng(0)
        spliced = [_spliced(draw(rng, False)) for _ in range(_SPLICED)]
        spoken = synthetic([draw(rng, True) for _ in range(_SYNTHETIC)])
        rows.append((f"`{name}`", _wrong(model, spliced, name), _wrong(model, spoken, name)))
    return table(*rows)


@functools.cache
def written_date(words: tuple[str, ...]) -> str:
    """The type's likeliest reading of what was said."""
    grammar = open_model("english-numbers").grammar
    constraint = make_request(None, None, 1, expect="date").constraint(grammar)
    return grammar.read(words, (), constraint)[0].answer


def real_dates() -> str:
    shipped = asr.load("english-numbers")
    built = asr.build("en", "numbers")
    dates = an4_dates()
    named = [each for each in dates if set(_MONTHS).intersection(each.words or ())]
    numeric = [each for each in dates if each not in named]
    rows = [("AN4's dates", "`english-numbers`, unseen speakers", "The same, all", "Built, all")]
    for label, own, expect in (
        ("With a month's name, `--expect date`", named, "date"),
        ("The same with no flag", named, None),
        ("All numbers, `--expect date`", numeric, "date"),
    ):
        clips = [each._replace(words=(written_date(each.words),)) for each in as_clips(own)]
        parts = [each.tags["part"] for each in own]
        unseen = [clip for clip, part in zip(clips, parts, strict=True) if part != "train"]
        tests = (shipped, unseen), (shipped, clips), (built, clips)
        rows.append((label, *(_wrong(model, tested, expect) for model, tested in tests)))
    return table(*rows)
