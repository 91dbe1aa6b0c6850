"""Reading text by the rules of a built language, with no sound."""

import random
import re

from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import clean_text
from asr.grammar.answer_types import AnswerType
from asr.grammar.grammar import Grammar
from asr.grammar.lexicon.config import lexicon_section
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.recognizer.building import numerals_of


def random_numbers(count):
    """Numbers below a billion, of every length. Half of their digits are 0, 1 or 2."""
    rng = random.Random(0)
    digits = "0123456789" + "000112"
    return [int("".join(rng.choices(digits, k=1 + n % 9))) for n in range(count)]


class Reader:
    def __init__(self, language):
        self.lexicon = made = make_lexicon(lexicon_section(language, "numbers"))
        numerals = numerals_of(made)
        written = {word: form for word, form in made.written.items() if word not in numerals}
        self.vocabulary = Vocabulary(
            tuple(made.pronunciations),
            numerals,
            made.rules,
            written,
            made.on_request,
            made.types,
            made.spellings,
        )
        self.grammar = Grammar(self.vocabulary)

    def constraint(self, expect=None, length=None):
        lengths = (length, length) if length else None
        return self.grammar.constraint(lengths, (AnswerType(expect),) if expect else ())

    def read(self, said, expect=None, length=None):
        """The best answer for words with spaces between them."""
        words = self.vocabulary.respell(said.split())
        found = self.grammar.read(words, (), self.constraint(expect, length))
        return found[0].answer if found else None

    def keys(self, keys, expect):
        return self.grammar.read_keys(keys, self.constraint(expect))[0].answer

    def number(self, text):
        """Read text as a number. Speech has no spaces, so its words may be parted anywhere."""
        constraint = self.constraint("number")
        for words in self._partings(re.sub(r"[\s,'’\u200b-]", "", clean_text(text.lower()))):
            if found := self.grammar.read(self.vocabulary.respell(words), (), constraint):
                return found[0].answer
        return None

    def _partings(self, letters):
        """Each way to cut `letters` into known words, those with long words first."""
        if not letters:
            yield ()
        for end in range(len(letters), 0, -1):
            word = letters[:end]
            if word in self.lexicon.pronunciations or word in self.lexicon.spellings:
                for rest in self._partings(letters[end:]):
                    yield word, *rest
