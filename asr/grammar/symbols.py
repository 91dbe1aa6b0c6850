"""The symbols that written answers are made of: digits, capitals, marks, and words such as yes."""

from collections.abc import Iterable, Sequence

Symbols = tuple[str, ...]
# For each word of a string: what its phrase writes if it is the first, "" if it is a later one, and
# None if it writes nothing of its own.
WordForms = tuple[str | None, ...]


def split_symbols(text: str) -> Symbols:
    """Cut written text into the symbols that a length counts: `AB12 yes` has five."""
    symbols: list[str] = []
    for token in text.split():
        if _is_word(token):
            symbols.append(token)
        else:
            symbols.extend(token)
    return tuple(symbols)


def split_tokens(text: str) -> list[str]:
    """Cut written text into what a scorer counts: its symbols, but an answer such as 20.4 whole."""
    tokens: list[str] = []
    for token in text.split():
        if _stands_apart(token):
            tokens.append(token)
        else:
            tokens.extend(token)
    return tokens


def join_symbols(parts: Iterable[str]) -> str:
    """Join pieces of written text. Spaces set off a word, and a whole answer such as 07:05."""
    tokens = " ".join(parts).split()
    if all(map(str.isdecimal, tokens)):
        return "".join(tokens)
    spaced = (f" {token} " if _stands_apart(token) else token for token in tokens)
    return " ".join("".join(spaced).split())


def join_forms(words: Sequence[str], forms: WordForms) -> str:
    """Join the words' written forms into an answer. A word with none stays.

    Spaces set off a word, and a whole answer such as 20.4 or 07:05.
    """
    if None not in forms:
        number = "".join(map(str, forms))
        if number.isdecimal():
            return number
    parts = []
    for word, form in zip(words, forms, strict=True):
        if form is None:
            parts.append(f" {word} ")
        elif _stands_apart(form):
            parts.append(f" {form} ")
        else:
            parts.append(form)
    return " ".join("".join(parts).split())


def own_symbol(word: str) -> str:
    """Return the symbol of a word that has no written form: a letter's capital, or else itself."""
    return word.upper() if len(word.upper()) == 1 else word


def _stands_apart(text: str) -> bool:
    return not text.isdecimal() and (_is_whole(text) or _is_word(text))


def _is_word(token: str) -> bool:
    return not token.isdecimal() and any(mark.isalpha() and not mark.isupper() for mark in token)


def _is_whole(form: str) -> bool:
    return len(form) > 1 and not form.isalnum()
