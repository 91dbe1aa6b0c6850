"""Converting transcripts of words and numerals to written symbols, and to their spoken forms."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from asr.corpus.numerals import KNOWN_DIGIT_WORDS, infer_numerals, numeral_digits
from asr.corpus.scoring.answers import is_written_answer
from asr.corpus.vocabulary import Vocabulary
from asr.grammar.automaton import explore
from asr.grammar.grammar import Grammar
from asr.grammar.phrase_sets import Arc
from asr.grammar.rules import PHRASE_WEIGHT, parse_rules, words_of
from asr.grammar.symbols import Symbols, split_symbols
from asr.grammar.transducer import START, Transducer
from asr.grammar.written_forms import read_words
from asr.search.word_graph import WordGraph
from asr.support import limits
from asr.support.shipped import find_config
from asr.support.yaml_files import read_yaml

_CODE = re.compile(r"(?!\d+(st|nd|rd|th|s)$)[^\W_]+")  # letters and digits, but not 21st or 80s
_SPLIT_WEIGHT = 1.5 * PHRASE_WEIGHT  # so that "twenty 34" is 2034, although "double 34" is 334


class _Place(NamedTuple):
    """How far a transcript has been said: its part, the digits of that, and the rules' state."""

    part: int
    digits: int
    state: int


def symbols_in(tokens: Sequence[str], grammar: Grammar) -> Symbols:
    """Read a transcript of words, numerals or both, such as "2 thousand", as written symbols.

    Words that write nothing are dropped.
    """
    words = grammar.vocabulary.respell(_words_and_numerals(tokens))
    if all(map(str.isdecimal, words)):
        return tuple("".join(words))
    # Numerals side by side are written out already, so they never join as "sixty eight" does.
    pauses = [math.inf if "".join(pair).isdecimal() else 0.0 for pair in pairwise(words)]
    arcs_of = functools.cache(functools.partial(_arcs, grammar.transducer))
    best = read_words(grammar.transducer, words, pauses, beam=1, arcs_of=arcs_of)[0]
    return split_symbols(" ".join(filter(None, best.forms)))


def digits_in(tokens: Sequence[str], grammar: Grammar) -> Symbols:
    """Read a transcript as `symbols_in` does, and keep its digits alone."""
    return tuple(filter(str.isdecimal, symbols_in(tokens, grammar)))


def length_of(tokens: Sequence[str], grammar: Grammar) -> int:
    """Count the written symbols of a transcript, in the way that a length constraint does."""
    vocabulary = grammar.vocabulary
    if vocabulary.rules:
        return len(symbols_in(tokens, grammar))
    forms = (vocabulary.written.get(word) for word in vocabulary.spell(tokens))
    return sum(len(split_symbols(form)) if form else 1 for form in forms)


def has_numerals(tokens: Sequence[str], grammar: Grammar) -> bool:
    """Return whether the grammar has number rules and the transcript has numerals to spell out."""
    vocabulary = grammar.vocabulary
    return bool(vocabulary.rules) and vocabulary.spell(tokens) != vocabulary.respell(tokens)


def spoken_forms(tokens: Sequence[str], grammar: Grammar) -> WordGraph:
    """Build the graph of all the ways to say a transcript, for alignment.

    A word stands for itself. A run of numerals stands for any words that can be written so: `51 56`
    may be "fifty one fifty six" or "five one five six".
    """
    transducer = grammar.transducer
    numbers = {word: n for n, word in enumerate(grammar.vocabulary.words)}
    parts: list[str | int] = []  # runs of digits, and the numbers of words
    for is_word, group in groupby(grammar.vocabulary.respell(tokens), numbers.__contains__):
        if is_word:
            parts += [numbers[word] for word in group]
        else:
            parts.append("".join(map(numeral_digits, group)))

    def leaving(at: _Place) -> Iterator[tuple[int, _Place]]:
        if at.part == len(parts):
            return
        part = parts[at.part]
        next_part = _Place(at.part + 1, 0, START)
        if isinstance(part, int):
            yield part, next_part
            return
        for arc, end in _writing(transducer, at.state, part, at.digits):
            yield numbers[arc.word], _Place(at.part, end, arc.target)
            if end == len(part) and transducer.is_boundary(arc.target):
                yield numbers[arc.word], next_part

    def is_final(at: _Place) -> bool:
        return at.part == len(parts)

    arcs, finals = explore(_Place(0, 0, START), leaving, is_final, limits.COMPOSED_ARCS)
    return WordGraph(tuple(dict.fromkeys((*arc, 0.0) for arc in arcs)), finals)


def _words_and_numerals(tokens: Sequence[str]) -> list[str]:
    """Split a transcript into words and numerals, and rejoin the groups of 50,000."""
    words: list[str] = []
    for token in tokens:
        for piece in _pieces(token):
            digits = numeral_digits(piece)
            if len(digits) == 3 and words and words[-1].isdecimal():
                words[-1] += digits
            else:
                words.append(digits or piece)
    return words


def _pieces(token: str) -> list[str]:
    """Split "twenty-one" and "ab12", and drop the sign of "$5"."""
    bare = "".join(mark for mark in token if unicodedata.category(mark) != "Sc")
    parts = [bare] if numeral_digits(bare) else bare.split("-")
    pieces = []
    for part in filter(None, parts):
        if _CODE.fullmatch(part) and re.search(r"\d", part):
            pieces += re.findall(r"\d+|\D+", part)
        else:
            pieces.append(part)
    return pieces


def _arcs(transducer: Transducer, state: int, token: str) -> Sequence[Arc]:
    """Return a token's arcs from a state. A numeral gets one for each phrase that may say it."""
    if not token.isdecimal():
        return transducer.arcs[state].get(token, ())
    between = transducer.between
    best = {}
    if state in (START, between):
        best[tuple(token), between] = 0.0
    for written, target, weight in _as_phrase(transducer, state, token):
        best[written, target] = max(weight, best.get((written, target), weight))
    for written, target, weight in _as_phrase(transducer, state, token[0]):
        if target == between:
            best.setdefault((written + tuple(token[1:]), target), weight + _SPLIT_WEIGHT)
    return [Arc(token, written, weight, target) for (written, target), weight in best.items()]


def _as_phrase(
    transducer: Transducer, state: int, numeral: str
) -> Iterator[tuple[Symbols, int, float]]:
    """Follow, from `state`, the words of each single phrase that writes `numeral`.

    Gives what is written there, such as 025 for 25 after "thousand", the target and the weight.
    """
    # Two walks keep in step: `own_state` is in the numeral's phrase alone, of which `done` digits
    # are written, and `at` is where the same words lead from `state`. The dict is an ordered set.
    waiting = {(transducer.between, 0, state, Symbols(), 0.0): None}
    while waiting:
        before = waiting
        waiting = {}
        for own_state, done, at, so_far, weight in before:
            for own, end in _writing(transducer, own_state, numeral, done):
                for arc in transducer.arcs[at].get(own.word, ()):
                    written = so_far + arc.written
                    total = weight + arc.weight
                    if own.target != transducer.between:
                        if not transducer.is_boundary(arc.target):
                            waiting[own.target, end, arc.target, written, total] = None
                    elif end == len(numeral) and (not written or numeral in "".join(written)):
                        yield written, arc.target, total


def _writing(
    transducer: Transducer, state: int, digits: str, done: int
) -> Iterator[tuple[Arc, int]]:
    """Yield a state's arcs whose output matches `digits` from index `done`, each with its end."""
    for arcs in transducer.arcs[state].values():
        for arc in arcs:
            text = "".join(arc.written)
            if digits.startswith(text, done):
                yield arc, done + len(text)


def digits_alone(transcripts: Mapping[str, Sequence[str]]) -> dict[str, Symbols]:
    """Reduce each transcript to its digits, from numerals, digit words and English numbers.

    A written answer such as 12.50 stays as it is.
    """
    return {id: _digits_and_answers(said) for id, said in transcripts.items()}


def _digits_and_answers(tokens: Sequence[str]) -> Symbols:
    kept: list[str] = []
    for are_answers, run in groupby(tokens, is_written_answer):
        together = tuple(run)
        kept += together if are_answers else digits_in(together, _english())
    return tuple(kept)


@functools.cache
def _english() -> Grammar:
    rules = read_yaml(find_config("language", "english"))
    words = sorted({*KNOWN_DIGIT_WORDS, *words_of(parse_rules(rules))})
    return Grammar(Vocabulary(tuple(words), infer_numerals(words), rules))
