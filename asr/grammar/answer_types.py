"""Types of answer, such as a date or a sum of money: finding one's rules, and compiling them.

A type is a set of number rules whose last class is the whole answer. Its class `unasked` holds the
phrases that cannot be mistaken for plain digits, and those are heard with no type too.
"""

import logging
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from asr.corpus.vocabulary import Rules, Vocabulary
from asr.grammar.phrase_sets import NOTHING, PhraseSets
from asr.grammar.reordering import deferred
from asr.grammar.rules import Rule, class_of, parse_rules, tokens_of, words_of
from asr.grammar.transducer import RuleCompiler, Transducer, whole_answers, with_answers
from asr.support.errors import ConfigError
from asr.support.wording import name_some
from asr.support.yaml_files import read_yaml

UNASKED = "unasked"
_NUMBER_RULES = -1  # their place, before the types
_AMONG_NUMBERS = math.log(1e-5)  # the weight of such a phrase that is not all of the string

_Classes = Mapping[str, Sequence[Rule]]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class AnswerType:
    """The type that a caller expects: the `name` of one of the model's, or of a file of `rules`."""

    name: str
    rules: tuple[tuple[str, tuple[str, ...]], ...] = ()


def read_type(expect: str | Path) -> AnswerType:
    """Turn a caller's `expect` into a type, reading it if it is the path of a YAML file."""
    if not isinstance(expect, str | Path):
        raise ConfigError(f"expect is a type's name or a path, not {type(expect).__name__}")
    path = Path(expect)
    if isinstance(expect, str) and path.suffix.lower() not in (".yaml", ".yml"):
        return AnswerType(expect)
    rules = []
    for name, lines in read_yaml(path.expanduser()).items():
        if not isinstance(lines, list) or not all(isinstance(line, str) for line in lines):
            raise ConfigError(f"{path}: '{name}' is no list of rules; write as 'noon: [noon = 12]'")
        rules.append((name, tuple(lines)))
    if not rules:
        raise ConfigError(f"{path}: there are no rules in it; write as 'time: [noon = 12:00]'")
    return AnswerType(str(path), tuple(rules))


def type_names(types: Mapping[str, Rules]) -> list[str]:
    """List what a caller may expect: each type, and its classes that are named as in `date:dmy`."""
    names = []
    for name, rules in types.items():
        names += [name, *(each for each in rules if each.startswith(f"{name}:"))]
    return names


def parse_types(rules: Rules | None, types: Mapping[str, Rules]) -> dict[str, _Classes]:
    """Parse types, each of which may use the classes of `rules` and of the types before it.

    Raises ValueError, naming the type and the line at fault.
    """
    known = set(rules or ())
    parsed: dict[str, _Classes] = {}
    for name, own in types.items():
        try:
            parsed[name] = parse_rules(own, known)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        known.update(own)
    return parsed


class AnswerTypes:
    """The compiler of one vocabulary's types.

    The search needs only the words. So what is compiled `for_search` writes nothing, which lets
    more phrases share their states.
    """

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._types = parse_types(vocabulary.rules, vocabulary.types)

    @property
    def words(self) -> set[str]:
        """All the words that the types mention."""
        return set().union(*map(words_of, self._types.values()))

    @property
    def optional_words(self) -> set[str]:
        """The words that have a ? in some line."""
        tokens = set().union(*map(tokens_of, self._types.values()))
        return {token.removesuffix("?") for token in tokens if token.endswith("?")}

    def transducer_of(self, expected: AnswerType, for_search: bool = False) -> Transducer:
        """Compile the whole answers of a type. Raises ConfigError if it is unknown or unsound."""
        try:
            types, last = self._with_file(expected) if expected.rules else self._up_to(expected)
            sets, answers = self._compile(types, [(len(types) - 1, last)], for_search)
            if answers == NOTHING:
                raise ValueError("none of its answers can be said with this model's words")
            return whole_answers(sets, answers)
        except ValueError as error:
            raise ConfigError(f"{expected.name}: {error}") from None

    def added_to(self, strings: Transducer, for_search: bool = False) -> Transducer:
        """Add amounts, and what else is heard with no type, to `strings` that have no amounts."""
        types = list(self._types.values())
        wanted = [(place, UNASKED) for place in range(_NUMBER_RULES, len(types))]
        sets, phrases = self._compile(types, wanted, for_search)
        return with_answers(strings, sets, phrases, _AMONG_NUMBERS)

    def _up_to(self, expected: AnswerType) -> tuple[list[_Classes], str]:
        """Return the types as far as a named one, and the class of its answers."""
        names = type_names(self._vocabulary.types)
        asked = expected.name.strip().lower()
        if not names:
            raise ConfigError(
                f"this model has no types of answer, such as '{asked:.40}'; use english-numbers, "
                "or a model that was built with the words 'numbers'"
            )
        if asked not in names:
            known = ", ".join(names)
            raise ConfigError(f"'{asked:.40}' is no type of answer; choose from {known}")
        name, _, _ = asked.partition(":")
        types = list(self._types.values())[: 1 + list(self._types).index(name)]
        return types, (asked if asked != name else list(types[-1])[-1])

    def _with_file(self, expected: AnswerType) -> tuple[list[_Classes], str]:
        """Return the model's types and then a user's, and the class of its answers."""
        known = set(self._vocabulary.rules or ()).union(*self._types.values())
        own = parse_rules(dict(expected.rules), known)
        if lacking := words_of(own).difference(self._vocabulary.words):
            _log.warning(
                f"{expected.name}: lines are left out, since the model has no word "
                f"{name_some(sorted(lacking))}"
            )
        return [*self._types.values(), own], list(own)[-1]

    def _compile(
        self, types: Sequence[_Classes], wanted: Collection[tuple[int, str]], for_search: bool
    ) -> tuple[PhraseSets, int]:
        """Compile the union of the `wanted` classes, each a place in `types` and a name."""
        vocabulary = self._vocabulary
        listed = []
        for name, lines in parse_rules(vocabulary.rules or {}).items():
            # Their weights say how likely a phrase is among others, and an answer stands alone.
            listed.append((_NUMBER_RULES, name, [line._replace(weight=0.0) for line in lines]))
        amounts = [line for _, _, lines in listed for line in lines if line.is_amount]
        listed.append((_NUMBER_RULES, UNASKED, amounts))
        for place, classes in enumerate(types):
            listed += [(place, name, [*map(deferred, lines)]) for name, lines in classes.items()]

        compiler = RuleCompiler(vocabulary.numerals, frozenset(vocabulary.words))
        phrases = [NOTHING]
        for place, name, lines in _in_use(listed, wanted):
            if for_search:
                lines = [line._replace(written=()) for line in lines]
            compiled = compiler.add_class(name, lines)
            if (place, name) in wanted:
                phrases.append(compiled)
        return compiler.sets, compiler.sets.union(phrases)


def _in_use(
    listed: Sequence[tuple[int, str, list[Rule]]], wanted: Collection[tuple[int, str]]
) -> list[tuple[int, str, list[Rule]]]:
    """Keep the `wanted` classes and those that they use. A name means the last such class above."""
    kept = []
    needed: set[str | None] = set()
    for place, name, lines in reversed(listed):
        if name in needed or (place, name) in wanted:
            kept.append((place, name, lines))
            needed.discard(name)
            needed.update(map(class_of, tokens_of({name: lines})))
    return kept[::-1]
