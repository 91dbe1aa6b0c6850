"""Where an utterance's samples come from."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from asr.support.arrays import Array


@dataclass(frozen=True)
class AudioSource:
    """A recording, or the part of it from `start` to `end` seconds."""

    path: Path
    start: float = 0.0
    end: float | None = None

    def read(self) -> tuple[Array, int]:
        """Finite mono float32 samples, (samples,), and their rate in Hz."""
        import soundfile

        return soundfile.read(self.path, dtype="float32")

    def fingerprint(self) -> str:
        """A hash that changes whenever the samples do, and not when the file moves."""
        return hashlib.sha256(self.path.read_bytes()).hexdigest()
