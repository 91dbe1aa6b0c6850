"""Counts and lists as messages give them."""

from collections.abc import Iterable

MOST_NAMED = 5


def counted(number: int, noun: str) -> str:
    """The number with its noun: 1 error, 2 errors."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def megabytes(size: int) -> str:
    """A size in bytes, as 1,234.5 MB."""
    return f"{size / 1e6:,.1f} MB"


def name_some(names: Iterable[str], most: int = MOST_NAMED) -> str:
    """The first few of `names`, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    named = ", ".join(f"'{name}'" for name in distinct[:most])
    return named if len(distinct) <= most else f"{named} and {len(distinct) - most} more"


def only_if(wanted: bool, *labels: str) -> tuple[str, ...]:
    """The `labels`, or none: for the parts of a heading or a name that are not always there."""
    return labels if wanted else ()
