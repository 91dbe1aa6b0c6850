"""A corpus's features on disk, read through a memory map so that they need not fit in memory."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from asr.features.extractor import Features, WordPosteriors
from asr.support.arrays import Array
from asr.support.errors import DataError


class FeatureStore:
    """The stored features of a corpus's recordings, indexed by their numbers.

    It pickles as its folder, which workers reach over shared storage.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.lengths: Array = np.load(folder / "lengths.npy")
        self._bounds = [0, *np.cumsum(self.lengths).tolist()]
        if not self._bounds[-1]:
            raise DataError("every recording is silent or shorter than one frame; check the audio")
        # Each file holds a whole number of columns, of 4 bytes a frame.
        sizes = [(folder / f"{name}.f32").stat().st_size for name in Features._fields]
        (values, levels, posteriors), rest = np.divmod(sizes, 4 * self._bounds[-1])
        if rest.any() or not values or levels != 1:
            raise DataError(f"{folder}: these cached features are damaged; delete the folder")
        self._all = Features(self._map("values"), self._map("levels")[:, 0])
        if posteriors:
            self._all = self._all._replace(posteriors=WordPosteriors(self._map("posteriors")))

    def _map(self, name: str) -> Array:
        mapped = np.memmap(self.folder / f"{name}.f32", np.float32, "c")
        return np.asarray(mapped).reshape(self._bounds[-1], -1)

    def __reduce__(self) -> tuple[Any, ...]:
        return FeatureStore, (self.folder,)

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, item: int) -> Features:
        return self._all.take(slice(self._bounds[item], self._bounds[item + 1]))


def write_store(folder: Path, items: Iterable[Features | None]) -> None:
    """Write `items` to `folder` one at a time, as a `FeatureStore`. None is stored as no frames."""
    lengths = []
    with ExitStack() as stack:
        files = [stack.enter_context((folder / f"{n}.f32").open("wb")) for n in Features._fields]
        for item in items:
            lengths.append(0 if item is None else len(item.levels))
            if item is None:
                continue
            arrays = [item.values, item.levels]
            if item.posteriors:
                arrays.append(item.posteriors.log_probabilities)
            for file, array in zip(files, arrays, strict=False):
                file.write(array.astype(np.float32, copy=False).tobytes())
    np.save(folder / "lengths.npy", np.array(lengths, np.int64))


def read_store(folder: Path) -> list[Features | None]:
    """Read back the items that `write_store` was given."""
    lengths = np.load(folder / "lengths.npy")
    if not lengths.any():
        return [None] * len(lengths)
    store = FeatureStore(folder)
    return [store[item] if length else None for item, length in enumerate(lengths)]
