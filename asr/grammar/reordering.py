"""Writing an answer's parts in another order than they were said, as a date's are.

A transducer that wrote the year first would have to remember the day, with a copy of its states for
each. So such a line writes its parts as they come, and then a template that says where each goes:

    <month> <day> <year> = $3 - $1 - $2    writes    OPEN 06 NEXT 18 NEXT 1968 NEXT ③-①-② CLOSE

`in_order` fills in the template once the words are known.
"""

from asr.grammar.rules import Rule

# Characters for private use, which no written answer has.
_OPEN = "\ue000"
_NEXT = "\ue001"
_CLOSE = "\ue002"
_PARTS = "\ue010\ue011\ue012\ue013\ue014\ue015\ue016\ue017\ue018"
MARKS = frozenset(_OPEN + _NEXT + _CLOSE + _PARTS)


def deferred(line: Rule) -> Rule:
    """Rewrite a line to write a template, if it writes its classes twice or out of order."""
    places = [part for part in line.written if isinstance(part, int)]
    as_said = sorted(set(places))
    if places == as_said:
        return line
    written: list[str | int] = [_OPEN]
    for place in as_said:
        written += [place, _NEXT]
    for part in line.written:
        written.append(_PARTS[as_said.index(part)] if isinstance(part, int) else part)
    return line._replace(written=(*written, _CLOSE))


def in_order(text: str) -> str:
    """Fill in the templates in what a phrase wrote. They may nest."""
    if _OPEN not in text:
        return text
    open_lines = [[""]]  # the parts of each, the last of which is being written
    for mark in text:
        parts = open_lines[-1]
        if mark == _OPEN:
            open_lines.append([""])
        elif mark == _NEXT:
            parts.append("")
        elif mark == _CLOSE:
            open_lines.pop()
            open_lines[-1][-1] += parts[-1]
        elif mark in _PARTS:
            parts[-1] += parts[_PARTS.index(mark)]
        else:
            parts[-1] += mark
    return open_lines[0][0]
