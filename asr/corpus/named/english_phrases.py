"""Random texts for the synthetic English voices: numbers as callers give them, and other talk."""

import numpy as np

from asr.corpus.named.published import DIGIT_WORDS

_BEFORE = (
    "my number is|the number is|it is|it's|yes it's|that's|the code is|my account number is|"
    "please call|call me back on|you can reach me at|extension|the pin is|okay|sure|hello this is|"
    "dial|I said|my card number is|the zip code is|room|let me see|sorry I mean|it ends in|"
    "my phone number's|the order number was|no it's|and then|area code|try|hi my reference is"
)
_AFTER = (
    "thank you|thanks|please|I think|goodbye|is that right|did you get that|that's all|okay|"
    "if I remember|and that is it|is my number|call me later|bye"
)
# Many of these sound like digits, which is what they are for.
_TALK = (
    "I want to go home|what is it for|wait for me|it was too late|that is fine|is it mine|"
    "the tree is free|open the door|I need more time|fix it|she felt sick|good heavens|he is a "
    "hero|no I don't know|so slow|who are you|what do I do|the line is busy|have you done it|"
    "somebody will come|a great day|close the gate|I hate to wait|we will arrive soon|drive "
    "safely|before or after|can you hear me|hold on|speak to an operator|are you still there|"
    "I forgot my password|eleven|twelve|twenty|hundred|the weather is nice|never mind|sign here|"
    "a cup of tea|they were here|pick up sticks|seldom|this is new|run for your life|several|"
    "your call is important|leave a message after the tone|I live nearby|just a moment|good morning"
)
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_LABELS = "flat|apartment|suite|unit|gate|seat|order|box|platform|block|floor|page|number|code"
_PLACES = "street|road|avenue|lane|drive|way|court|place|close|terrace|boulevard|square|park|hill"
# What names are made up of, so that no two are alike.
_ONSETS = "b br c ch cl d dr f fl g gr h j k l m n p pr r s sh sl st t th tr v w"
_RHYMES = "a ade air al am an ar ay ea el en er est ew ick ill in ine ive ix o old on ood or ow un"
_ENDINGS = "|||ton|ley|field|ford|wood|ing|er|y|ville|dale|by|ty|teen|more|ia|o|en"
_HESITATIONS = "um|uh|er|erm|hmm|ah"
_COMMAS_AFTER = ((), (5,), (3, 6), (2, 4, 6, 8), (4, 7))  # ways to group ten digits


def draw_phrase(rng: np.random.Generator) -> str:
    """Draw a random text: a number alone, a number inside a sentence, or talk without one.

    A comma is a pause.
    """
    kind = rng.choice(["number", "sentence", "talk"], p=[0.25, 0.45, 0.3])
    if kind == "talk":
        parts = list(rng.choice(f"{_TALK}|{_BEFORE}|{_AFTER}".split("|"), rng.integers(1, 4)))
    else:
        groups = rng.integers(1, 5, rng.integers(1, 3))
        parts = [" ".join(rng.choice([*DIGIT_WORDS, "oh"], size)) for size in groups]
    if kind == "sentence":
        before = _BEFORE.split("|")
        after = _AFTER.split("|")
        parts = [rng.choice(before), *parts, *rng.choice(after, rng.integers(2))]
    return "".join(part + rng.choice([" ", " ", ", "]) for part in parts).strip(", ")


def draw_call(rng: np.random.Generator) -> str:
    """Draw a random text of about a dozen words: numbers said in every way, among some talk."""
    parts: list[str] = []
    talk = rng.choice([0.05, 0.4])
    while sum(len(part.split()) for part in parts) < 11:
        parts.append(_draw_talk(rng) if rng.random() < talk else _draw_group(rng))
    pauses = rng.choice([0.15, 0.5])
    return "".join(part + (", " if rng.random() < pauses else " ") for part in parts).strip(", ")


def draw_digits(rng: np.random.Generator) -> str:
    """Draw a random text of ten digit words, grouped by commas or not, with some repeats."""
    words = [str(word) for word in rng.choice([*DIGIT_WORDS, "oh"], 10)]
    for place in np.flatnonzero(rng.random(9) < 0.12):
        words[place + 1] = words[place]
    commas = _COMMAS_AFTER[rng.integers(len(_COMMAS_AFTER))]
    for count in commas:
        words[count - 1] += ","
    return " ".join(words)


def _draw_group(rng: np.random.Generator) -> str:
    digit = rng.choice([*DIGIT_WORDS, "oh", "oh"])
    unit = rng.choice(DIGIT_WORDS[1:])
    tens = rng.choice(_TENS.split())
    pair = rng.choice([rng.choice(_TEENS.split()), tens, f"{tens} {rng.choice(DIGIT_WORDS[1:])}"])
    rest = rng.choice(["", "", f" {pair}", f" and {pair}", f" and {rng.choice(DIGIT_WORDS[1:])}"])
    groups, chances = zip(
        (" ".join(rng.choice([*DIGIT_WORDS, "oh"], rng.integers(1, 5))), 0.2),
        (" ".join([digit] * rng.integers(2, 4)), 0.05),
        (rng.choice(_TEENS.split()), 0.15),
        (pair, 0.38),
        (f"double {digit}", 0.07),
        (f"triple {digit}", 0.04),
        (f"{unit} hundred{rest}", 0.07),
        (f"{unit} thousand{rest}", 0.04),
        strict=True,
    )
    return str(rng.choice(groups, p=chances))


def _draw_talk(rng: np.random.Generator) -> str:
    def one_of(choices: str, separator: str = "|") -> str:
        return str(rng.choice(choices.split(separator)))

    name = one_of(_ONSETS, " ") + one_of(_RHYMES, " ") + one_of(_ENDINGS)
    kinds = (f"{name} {one_of(_PLACES)}", name, _LABELS, _HESITATIONS, _BEFORE, _AFTER, _TALK)
    return one_of(kinds[rng.choice(len(kinds), p=[0.3, 0.12, 0.1, 0.13, 0.12, 0.05, 0.18])])
