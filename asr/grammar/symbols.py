"""The symbols that written answers are made of: digits, capitals, marks, and words such as yes."""

from collections.abc import Iterable, Sequence

Symbols = tuple[str, ...]
# For each word of a string: what its phrase writes if it is the first, "" if it is a later one, and
# None if it writes nothing of its own.
WordForms = tuple[str | None, ...]


def split_symbols(text: str) -> Symbols:
    """Cut written text into the symbols that a length counts: `AB12 yes` has five."""
    return tuple(part for token in text.split() for part in ([token] if _is_word(token) else token))


def join_symbols(parts: Iterable[str]) -> str:
    """Join pieces of written text. Only words are set off by spaces."""
    spaced = (f" {token} " if _is_word(token) else token for p in parts for token in p.split())
    return " ".join("".join(spaced).split())


def join_forms(words: Sequence[str], forms: WordForms) -> str:
    """Join the words' written forms into an answer. A word with none stays, set off by spaces."""
    if None not in forms and (number := "".join(map(str, forms))).isdecimal():
        return number
    parts = (
        f" {word} " if form is None else f" {form} " if _is_word(form) else form
        for word, form in zip(words, forms, strict=True)
    )
    return " ".join("".join(parts).split())


def own_symbol(word: str) -> str:
    """Return the symbol of a word that has no written form: a letter's capital, or else itself."""
    return word.upper() if len(word.upper()) == 1 else word


def _is_word(token: str) -> bool:
    return not token.isdecimal() and any(c.isalpha() and not c.isupper() for c in token)
