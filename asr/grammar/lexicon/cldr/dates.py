"""A language's type of answer `date`, from CLDR's month names, ordinals and date patterns."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from asr.corpus.vocabulary import Rules
from asr.grammar.lexicon.cldr.classes import ClassWriter, unwritten
from asr.grammar.lexicon.cldr.spellout import Phrase, Spellout, Words
from asr.grammar.lexicon.languages import Language
from asr.support.extras import needs_extra

if TYPE_CHECKING:
    from babel import Locale

_YEARS = range(1800, 2100)
_DAYS = range(1, 32)
_MONTHS = range(1, 13)
# A date has its case in its ordinals. All the cardinals' cases too would make the graph too large.
_PLAIN_CARDINAL = re.compile(r"spellout-(numbering|cardinal(-masculine|-feminine)?)$")
_QUOTED = re.compile(r"'[^']*'")
_ABBREVIATION = re.compile(r"'[^']*'\.|'[^']*\.'")
_FIELD_AND_TEXT = re.compile(r"([dMLy])\1*((?:'[^']*'|[^dMLy'])*)")
_SLOTS = "before_day", "after_day", "before_year", "after_year"

_NAMED = [
    "<day_and_month> <year> = $2-$1",
    "<day_and_month> = ????-$1 (weight 0.3)",
    "<month> <year_in_full> = $2-$1-?? (weight 0.1)",
    "<month> = ????-$1-?? (weight 0.01)",
    "<year_in_full> = $1-??-?? (weight 0.001)",
]
_YEAR_FIRST = [
    "<year> <day_and_month> = $1-$2",
    "<year_in_full> <month> = $1-$2-?? (weight 0.1)",
]
_IN_NUMBERS = {  # the last two lines of each are digit by digit, as keys give a date
    "dmy": [
        "<day> <month_number> <year> = $3-$2-$1 (weight 0.3)",
        "<day> <month_number> = ????-$2-$1 (weight 0.01)",
        "<two_digits> <two_digits> <spelt_year> = $3-$2-$1 (weight 0.1)",
        "<two_digits> <two_digits> = ????-$2-$1 (weight 0.1)",
    ],
    "mdy": [
        "<month_number> <day> <year> = $3-$1-$2 (weight 0.3)",
        "<month_number> <day> = ????-$1-$2 (weight 0.01)",
        "<two_digits> <two_digits> <spelt_year> = $3-$1-$2 (weight 0.1)",
        "<two_digits> <two_digits> = ????-$1-$2 (weight 0.1)",
    ],
    "ymd": [
        "<year> <month_number> <day> = $1-$2-$3 (weight 0.3)",
        "<month_number> <day> = ????-$1-$2 (weight 0.01)",
        "<spelt_year> <two_digits> <two_digits> = $1-$2-$3 (weight 0.1)",
        "<two_digits> <two_digits> = ????-$1-$2 (weight 0.1)",
    ],
}


def date_order(language: Language, length: str = "short") -> str:
    """Return the order of a date's parts in the language's region: "dmy", "mdy" or "ymd"."""
    pattern = _QUOTED.sub("", _locale(language).date_formats[length].pattern)
    first = re.findall("[dMy]", pattern)[0]
    return {"d": "dmy", "M": "mdy", "y": "ymd"}[first]


def date_type(
    language: Language, spellout: Spellout, digits: Mapping[str, str], own: Mapping[str, Any]
) -> Rules:
    """Write the type `date`, which uses the classes of `number_rules`.

    `digits` gives the digit words their digit, and `own` is the language's entry in the table.
    """
    settings = own.get("date", {})
    locale = _locale(language)
    writer = ClassWriter("date_part")
    for slot, choices in _little_words(locale, spellout, settings).items():
        writer.add(slot, unwritten(choices))
    writer.add("month", writer.lines_of(_month_names(locale, spellout, settings), 2))
    writer.add("two_digits", ["<digit> <digit> = $1 $2"])
    _add_days(writer, spellout, settings)
    _add_years(writer, spellout, digits, settings)

    day_and_month = ["<day> <month> = $2-$1", "<month> <day> = $1-$2 (weight 0.1)"]
    named_order = date_order(language, "long")
    if named_order != "dmy":
        day_and_month = ["<month> <day> = $1-$2", "<day> <month> = $2-$1 (weight 0.1)"]
    writer.add("day_and_month", day_and_month)
    writer.add("named", _NAMED + _YEAR_FIRST if named_order == "ymd" else _NAMED)
    order = date_order(language)
    for each in dict.fromkeys(["dmy", "mdy", order]):
        writer.add(f"date:{each}", ["<named> = $1", *_IN_NUMBERS[each]])
    writer.add("date", [f"<date:{order}> = $1"])
    return writer.rules


def _add_days(writer: ClassWriter, spellout: Spellout, settings: Mapping[str, Any]) -> None:
    """Add the classes `day` and `month_number`, each a cardinal or an ordinal."""
    days = spellout.phrases([*spellout.named(_PLAIN_CARDINAL), *spellout.ordinals], _DAYS)
    days += [(spellout.words(text), int(day)) for text, day in settings.get("days", {}).items()]
    with_zero = "<zero> <unit> = 0 $2"
    months = [(words, value) for words, value in days if value in _MONTHS]
    writer.add("month_number", [*writer.lines_of(months, 2), with_zero])
    writer.add("bare_day", [*writer.lines_of(days, 2), with_zero])
    writer.add("day", _among_little_words("bare_day", "day"))


def _add_years(
    writer: ClassWriter, spellout: Spellout, digits: Mapping[str, str], settings: Mapping[str, Any]
) -> None:
    """Add the classes `spelt_year`, `year_in_full`, and `year`, which may lack its century."""
    names = ["spellout-numbering", "spellout-numbering-year", *settings.get("years", ())]
    rule_sets = spellout.named(f"({'|'.join(names)})$")
    pairs = writer.lines_of(spellout.phrases(rule_sets, range(10, 100)))
    writer.add("last_two", [*pairs, "<zero> <unit> = 0 $2"])
    writer.add("century", writer.lines_of(spellout.phrases(rule_sets, (19, 20))))
    spelt_centuries = []
    for first, first_digit in digits.items():
        for second, second_digit in digits.items():
            if (century := first_digit + second_digit) in ("19", "20"):
                spelt_centuries.append(f"{first} {second} = {century}")
    writer.add("spelt_century", spelt_centuries)
    in_four_digits = "<spelt_century> <two_digits> = $1 $2"
    writer.add("spelt_year", [in_four_digits, "<two_digits> = ?? $1"])
    in_full = [
        *writer.lines_of(spellout.phrases(rule_sets, _YEARS)),
        "<century> <last_two> = $1 $2 (weight 0.3)",
        f"{in_four_digits} (weight 0.3)",
    ]
    writer.add("bare_year_in_full", in_full)
    writer.add("year_in_full", _among_little_words("bare_year_in_full", "year"))
    in_short = ["<last_two> = ?? $1 (weight 0.3)", "<two_digits> = ?? $1 (weight 0.03)"]
    writer.add("bare_year", ["<bare_year_in_full> = $1", *in_short])
    writer.add("year", _among_little_words("bare_year", "year"))


def _among_little_words(name: str, part: str) -> list[str]:
    """Write the lines of a class with or without the words that stand before and after it."""
    return [
        f"<{name}> = $1",
        f"<before_{part}> <{name}> = $2",
        f"<{name}> <after_{part}> = $1",
        f"<before_{part}> <{name}> <after_{part}> = $2",
    ]


def _little_words(
    locale: "Locale", spellout: Spellout, settings: Mapping[str, Any]
) -> dict[str, list[Words]]:
    """Find the words round a day and a year, such as "de", in the long pattern and the table."""
    texts = {slot: list(settings.get(slot, ())) for slot in _SLOTS}
    pattern = _ABBREVIATION.sub("", locale.date_formats["long"].pattern)
    fields = _FIELD_AND_TEXT.findall(pattern)
    for place, (field, quoted) in enumerate(fields):
        text = quoted.replace("'", "")
        if field == "d":
            texts["after_day"].append(text)
        elif field == "y":
            texts["after_year"].append(text)
        elif place + 1 < len(fields) and fields[place + 1][0] == "y":
            texts["before_year"].append(text)
    return {slot: [*map(spellout.words, own)] for slot, own in texts.items()}


def _month_names(locale: "Locale", spellout: Spellout, settings: Mapping[str, Any]) -> list[Phrase]:
    """List the months' names, alone and as they are in a date. A numeral in one is spelt out."""
    names = [(name, int(month)) for name, month in settings.get("months", {}).items()]
    for context in "format", "stand-alone":
        names += [(name, month) for month, name in locale.months[context]["wide"].items()]
    phrases = []
    for name, month in names:
        before, numeral, after = name.partition(str(month))
        if not numeral:
            phrases.append((spellout.words(name), month))
            continue
        for words, _ in spellout.phrases(spellout.named(_PLAIN_CARDINAL), [month]):
            phrases.append((spellout.words(before) + words + spellout.words(after), month))
    return phrases


def _locale(language: Language) -> "Locale":
    """Find Babel's locale for a language in its region, or else for the language alone."""
    with needs_extra("synth", "naming months"):
        from babel import Locale, UnknownLocaleError

    try:
        return Locale(language.code, language.region or None)
    except UnknownLocaleError:
        return Locale(language.code)
