"""Making words that sound the same one word, as French "vingt" and "vingts".

As two words they would tie in the search, and the rules would read whichever won.
"""

from collections.abc import Collection, Mapping

from asr.corpus.vocabulary import Rules
from asr.grammar.lexicon.phones import Pronunciation


def find_homophones(
    pronunciations: Mapping[str, tuple[Pronunciation, ...]], replaceable: Collection[str]
) -> dict[str, str]:
    """Map each `replaceable` word that shares a pronunciation to the word that stands for it.

    That is a word which cannot be replaced, if there is one, and otherwise the shortest.
    """
    fixed = [word for word in pronunciations if word not in replaceable]
    owners: dict[Pronunciation, str] = {}
    for word in fixed:
        for phones in pronunciations[word]:
            owners.setdefault(phones, word)
    replaced = {}
    for word in sorted(pronunciations.keys() - fixed, key=lambda word: (len(word), word)):
        alike = [owners[phones] for phones in pronunciations[word] if phones in owners]
        if alike:
            replaced[word] = alike[0]
        for phones in pronunciations[word]:
            owners.setdefault(phones, replaced.get(word, word))
    return replaced


def with_words_replaced(rules: Rules, replaced: Mapping[str, str]) -> Rules:
    """Rewrite rules to say other words in place of some."""

    def rewritten(line: str) -> str:
        said, _, written = line.partition("=")
        tokens = [replaced.get(token, token) for token in said.split()]
        return f"{' '.join(tokens)} ={written}"

    return {name: list(dict.fromkeys(map(rewritten, lines))) for name, lines in rules.items()}
