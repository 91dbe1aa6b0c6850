"""A corpus's features on disk, read through a memory map so that they need not fit in memory."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from asr.features.front_end import Features
from asr.support.arrays import Array
from asr.support.errors import DataError


class FeatureStore:
    """Item i's features. It pickles as its folder, which workers reach over shared storage."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.lengths: Array = np.load(folder / "lengths.npy")
        self._bounds = [0, *np.cumsum(self.lengths).tolist()]
        if not self._bounds[-1]:
            raise DataError("every recording is silent or shorter than one frame; check the audio")
        size = (folder / "values.f32").stat().st_size
        whole = (folder / "levels.f32").stat().st_size == 4 * self._bounds[-1]
        if not (whole and size and size % (4 * self._bounds[-1]) == 0):
            raise DataError(f"{folder}: these cached features are damaged; delete the folder")
        self._levels = np.asarray(np.memmap(folder / "levels.f32", np.float32, "c"))
        values = np.asarray(np.memmap(folder / "values.f32", np.float32, "c"))
        self._values = values.reshape(len(self._levels), -1)

    def __reduce__(self) -> tuple[Any, ...]:
        return FeatureStore, (self.folder,)

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, item: int) -> Features:
        rows = slice(self._bounds[item], self._bounds[item + 1])
        return Features(self._values[rows], self._levels[rows])


def write_store(folder: Path, items: Iterable[Features | None]) -> None:
    """Stream `items` into `folder`. None keeps its place, with no frames."""
    lengths = []
    with (folder / "values.f32").open("wb") as values, (folder / "levels.f32").open("wb") as levels:
        for item in items:
            lengths.append(0 if item is None else len(item.levels))
            if item is not None:
                values.write(item.values.astype(np.float32, copy=False).tobytes())
                levels.write(item.levels.astype(np.float32, copy=False).tobytes())
    np.save(folder / "lengths.npy", np.array(lengths, np.int64))
