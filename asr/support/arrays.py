"""The array type of annotations, whose shapes and units are in docstrings, and runs in arrays."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

# glibc gives freed memory back to the system at once, until it has seen a large block freed.
# Without this untouched one, every utterance's scratch arrays would be paged in afresh.
bytes(30 << 20)


def runs(marked: Array) -> list[list[int]]:
    """Find the first frame and the end of each run of marked frames."""
    if not np.count_nonzero(marked):  # as is usual, and this is far quicker
        return []
    padded = np.zeros(len(marked) + 2, bool)
    padded[1:-1] = marked
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2).tolist()
