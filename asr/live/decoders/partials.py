"""Writing the words of a string that has not ended."""

from collections.abc import Sequence

from asr.grammar.constraints.constraint import Constraint
from asr.grammar.grammar import Grammar
from asr.grammar.written_forms import WrittenForm


def read_partial(grammar: Grammar, words: Sequence[str], constraint: Constraint) -> WrittenForm:
    """Write the words so far as the expected type does, or else as any string is written.

    Words that cannot be written yet stay as they are.
    """
    as_typed = grammar.read(words, (), constraint) if constraint.expected else []
    as_said = WrittenForm(" ".join(words), (None,) * len(words), 0.0)
    return next(iter(as_typed or grammar.read(words)), as_said)
