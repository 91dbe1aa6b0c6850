"""What the synthetic voices of `english-synth` say: numbers as callers give them, and talk."""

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


def draw_phrase(rng: np.random.Generator) -> str:
    """A number alone, a number inside a sentence, or talk without one. A comma is a pause."""
    kind = rng.choice(["number", "sentence", "talk"], p=[0.25, 0.45, 0.3])
    if kind == "talk":
        parts = list(rng.choice(f"{_TALK}|{_BEFORE}|{_AFTER}".split("|"), rng.integers(1, 4)))
    else:
        groups = rng.integers(1, 5, rng.integers(1, 3))
        parts = [" ".join(rng.choice([*DIGIT_WORDS, "oh"], size)) for size in groups]
    if kind == "sentence":
        before, after = _BEFORE.split("|"), _AFTER.split("|")
        parts = [rng.choice(before), *parts, *rng.choice(after, rng.integers(2))]
    return "".join(part + rng.choice([" ", " ", ", "]) for part in parts).strip(", ")
