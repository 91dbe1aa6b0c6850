"""A model's grammar: which strings of its words may be said, and how each is written."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

from asr.corpus.vocabulary import Vocabulary
from asr.grammar.answer_types import AnswerType, AnswerTypes
from asr.grammar.composition import compose
from asr.grammar.constraints.constraint import (
    FREE,
    Condition,
    Constraint,
    asks_for,
    combine,
    combine_typed,
    expected_in,
)
from asr.grammar.reordering import MARKS
from asr.grammar.symbols import Symbols, WordForms, join_forms, join_symbols
from asr.grammar.transducer import START, Transducer, compile_transducer
from asr.grammar.typed_forms import read_answer, read_with_answers
from asr.grammar.written_forms import WrittenForm, read_words
from asr.search.word_graph import WordGraph
from asr.support.errors import ConfigError

_CONSTRAINTS_KEPT = 32


def checked_grammar(vocabulary: Vocabulary) -> "Grammar":
    """Compile a vocabulary's grammar, reporting bad rules as a ConfigError in their config key."""
    try:
        if vocabulary.rules and not (vocabulary.numerals or vocabulary.written):
            raise ValueError("they need the words of single digits; give those in model.numerals")
        return Grammar(vocabulary)
    except ValueError as error:
        raise ConfigError(f"model.number_rules: {error}") from None


class Grammar:
    """A vocabulary's compiled written forms and number rules.

    Making one raises ValueError if they are unsound. It leaves out the on-request words, which are
    heard only when a caller asks for them, and delegates whatever needs those to a grammar of all
    the words.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._types = AnswerTypes(vocabulary)
        self.transducer = compile_transducer(vocabulary, self._types.words)
        self._type_transducers = lru_cache(_CONSTRAINTS_KEPT)(self._types.transducer_of)
        self._constraints = lru_cache(_CONSTRAINTS_KEPT)(self._combine)
        self._asks = lru_cache(_CONSTRAINTS_KEPT)(self._asks_for_more)

    def __reduce__(self) -> tuple[Any, ...]:
        return Grammar, (self.vocabulary,)

    @cached_property
    def written_symbols(self) -> list[str]:
        """The symbols that the written forms and the rules can give, sorted."""
        written = (arc.written for arc in self.transducer.all_arcs())
        return sorted(set(chain.from_iterable(written)))

    @cached_property
    def writes_one_way(self) -> bool:
        """Whether each answer has one string of words, so that the best string gives the best."""
        forms = self._all_forms.values()
        if self.vocabulary.rules or self.vocabulary.types or len(set(forms)) < len(forms):
            return False
        return all(len(symbols) == 1 for symbols in self._symbols.values())

    @cached_property
    def _for_constraints(self) -> Transducer:
        # A constrained answer is one number. Billions at each of its places would slow the search.
        return compile_transducer(self.vocabulary, self._types.words, "alone")

    @cached_property
    def _without_amounts(self) -> Transducer:
        in_phrases = set(self.vocabulary.words).difference(self.transducer.bare)
        return compile_transducer(self.vocabulary, in_phrases, "nowhere")

    @cached_property
    def _with_unasked(self) -> Transducer:
        """The strings, with the types' phrases that are heard though no type was asked for."""
        return self._types.added_to(self._without_amounts)

    @cached_property
    def optional_words(self) -> set[str]:
        """The words that some line of a type may leave out."""
        return self._types.optional_words.intersection(self.vocabulary.words)

    @cached_property
    def type_words(self) -> set[str]:
        """The words that no plain string has, so that only a type can read them."""
        return self._types.words.difference(*self.transducer.arcs)

    def words_heard(
        self, conditions: tuple[Condition, ...], listed: frozenset[str] | None = None
    ) -> frozenset[str] | None:
        """Return the words that the search may use, or None for all but the on-request ones.

        They are those `listed`, if given, or else all the words if a condition needs one on
        request.
        """
        if listed is not None or not self.vocabulary.on_request or expected_in(conditions):
            return listed
        if any(map(self._asks, conditions)):
            return frozenset(self.vocabulary.words)
        return None

    def with_words(self, words: Collection[str] | None) -> "Grammar":
        """Return this grammar, or that of all the words if any of `words` is on request."""
        return self if self.vocabulary.on_request.isdisjoint(words or ()) else self._of_all_words

    @cached_property
    def _of_all_words(self) -> "Grammar":
        return Grammar(replace(self.vocabulary, on_request=frozenset()))

    def _asks_for_more(self, condition: Condition) -> bool:
        whole = self._of_all_words
        symbols = {*whole.written_symbols, *whole.transducer.bare.values()}
        usual = {*self.written_symbols, *self.transducer.bare.values()}
        return asks_for(condition, symbols - usual)

    def constraint(
        self, length: tuple[int, int] | None = None, conditions: tuple[Condition, ...] = ()
    ) -> Constraint:
        """Combine a length and conditions. Raises ConfigError if no answer meets them."""
        if length is None and not conditions:
            return FREE
        wider = self.with_words(self.words_heard(conditions))
        if wider is not self:
            return wider.constraint(length, conditions)
        return self._constraints(length, conditions)

    def _combine(
        self, length: tuple[int, int] | None, conditions: tuple[Condition, ...]
    ) -> Constraint:
        checks = [each for each in conditions if not isinstance(each, AnswerType)]
        if expected := expected_in(conditions):
            typed = self._type_transducers(expected)
            alphabet = set(chain.from_iterable(arc.written for arc in typed.all_arcs())) - MARKS
            return combine_typed(expected, length, checks, sorted(alphabet))
        alphabet = set(self.written_symbols)
        # Under number rules, a length alone asks for a number, and not for words such as yes.
        if conditions or not self.vocabulary.rules:
            alphabet.update(self.transducer.bare.values())
        return combine(length, checks, sorted(alphabet))

    def word_graph(
        self, constraint: Constraint = FREE, words: Collection[str] | None = None, scale: float = 1
    ) -> WordGraph:
        """Build the word graph of the strings that `constraint` allows.

        It uses only `words`, or by default all but the on-request ones. `scale` multiplies the
        rules' log weights.
        """
        wider = self.with_words(words)
        if wider is not self:
            return wider.word_graph(constraint, words, scale)
        numbered = enumerate(self.vocabulary.words)
        numbers = {word: n for n, word in numbered if words is None or word in words}
        if constraint.expected:
            answers = self._types.transducer_of(constraint.expected, for_search=True)
            graph = compose(answers, FREE, numbers, scale)
            graph = replace(graph, finals=graph.finals - {START})
        elif constraint is not FREE:
            graph = compose(self._for_constraints, constraint, numbers, scale)
        elif self.vocabulary.types:
            strings = self._types.added_to(self._without_amounts, for_search=True)
            graph = compose(strings, FREE, numbers, scale)
        else:
            graph = compose(self.transducer, FREE, numbers, scale)
        if not graph.finals:
            which = "this model's words" if words is None else "the listed words"
            raise ConfigError(f"nothing of that length or grammar can be said with {which}")
        return graph

    def read(
        self, words: Sequence[str], pauses: Sequence[float] = (), constraint: Constraint = FREE
    ) -> list[WrittenForm]:
        """Find the written forms of `words` that `constraint` allows, best first.

        `pauses` are the seconds between each word and the next.
        """
        if constraint.expected:
            return read_answer(self._type_transducers(constraint.expected), words, constraint)
        if constraint is FREE and not self.type_words.isdisjoint(words):
            return read_with_answers(self._with_unasked, words, pauses)
        wider = self.with_words(words)
        if wider is not self:
            return wider.read(words, pauses, constraint)
        if self.vocabulary.rules:
            return read_words(self.transducer, words, pauses, constraint)
        # Each word has just one form, and every decoding reads several strings, so this is quicker.
        if constraint.acceptor:
            symbols = tuple(chain.from_iterable(map(self._symbols.__getitem__, words)))
            if not constraint.accepts(constraint.after(constraint.start, symbols)):
                return []
        form_of = self._all_forms if constraint.spells_words else self._written_forms
        forms = tuple(map(form_of.get, words))
        return [WrittenForm(join_forms(words, forms), forms, 0.0)]

    def forms_in_talk(self, said: Sequence[str]) -> WordForms:
        """Give each word of a transcript its written form, or None if it is other speech.

        "And" and "may" are other speech, unless a number or a date holds them.
        """
        bare = self.transducer.bare
        forms = self.read(said)[0].forms
        return tuple(
            bare.get(word) if form is None else form for word, form in zip(said, forms, strict=True)
        )

    def read_keys(self, keys: str, constraint: Constraint) -> list[WrittenForm]:
        """Read keyed digits as the type of `constraint` reads spoken ones. * is a decimal point."""
        points = [word for word, form in self.vocabulary.written.items() if form == "."]
        tokens = [points[0] if key == "*" and points else key for key in keys]
        return self.read(self.vocabulary.spell(tokens), (), constraint)

    @cached_property
    def _symbols(self) -> dict[str, Symbols]:
        bare = {word: (symbol,) for word, symbol in self.transducer.bare.items()}
        return {arc.word: arc.written for arc in self.transducer.all_arcs()} | bare

    @cached_property
    def _all_forms(self) -> dict[str, str]:
        """Each word's written form, or its own symbol if it has none."""
        return {word: join_symbols(symbols) for word, symbols in self._symbols.items()}

    @cached_property
    def _written_forms(self) -> dict[str, str]:
        """The written form of each word that has one."""
        bare = self.transducer.bare
        return {word: form for word, form in self._all_forms.items() if word not in bare}
