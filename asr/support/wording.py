"""Formatting counts, sizes and lists for messages."""

from collections.abc import Iterable

MOST_NAMED = 5


def counted(number: int, noun: str) -> str:
    """Format a number with its noun, singular or plural: 1 error, 2 errors."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def megabytes(size: int) -> str:
    """Format a size in bytes as megabytes, such as 1,234.5 MB."""
    return f"{size / 1e6:,.1f} MB"


def name_some(names: Iterable[str], most: int = MOST_NAMED) -> str:
    """Quote the first `most` distinct `names`, and say how many more there are."""
    distinct = list(dict.fromkeys(names))
    named = ", ".join(f"'{name}'" for name in distinct[:most])
    return named if len(distinct) <= most else f"{named} and {len(distinct) - most} more"


def only_if(wanted: bool, *labels: str) -> tuple[str, ...]:
    """Return `labels` if `wanted`, and otherwise (): for optional parts of a heading or a name."""
    return labels if wanted else ()
