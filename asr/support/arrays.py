"""The array type used in annotations; docstrings give shapes and units."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

# glibc gives freed memory back to the system at once, until it has seen a large block freed.
# Without this untouched one, every utterance's scratch arrays would be paged in afresh.
bytes(30 << 20)
