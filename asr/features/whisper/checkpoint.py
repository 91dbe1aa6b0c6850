"""Reading an encoder's tensors from a checkpoint, whole or in shards.

Only JSON and plain tensors are ever read, so no code can run.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asr.support.arrays import Array
from asr.support.errors import ConfigError

SHAPE = "config.json"
TENSORS = "model.safetensors"
INDEX = "model.safetensors.index.json"
_ENCODER_KEY = re.compile(r"(?:model\.)?encoder\.(?P<name>(?:conv|embed|layers\.(?P<layer>\d+)).*)")
_TYPES = {"F64", "F32", "F16", "BF16"}


class DamagedFile(ConfigError):
    """A file of a checkpoint cannot be parsed, as when it was cut short."""

    def __init__(self, path: Path, cause: object = "") -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        # In the hub's cache the name is a link, and deleting that would leave the file.
        return f"{self.path.resolve()}: damaged ({self.cause!s:.80}); delete it, and get it again"


class Checkpoint(NamedTuple):
    """The paths of a checkpoint's `config.json`, and of the files with the encoder's tensors."""

    shape: Path
    shards: tuple[Path, ...]

    @classmethod
    def find(cls, file: Callable[[str], Path], is_sharded: bool) -> "Checkpoint":
        """Locate a checkpoint's files. `file` gives the path of one of them, by its name."""
        if not is_sharded:
            return cls(file(SHAPE), (file(TENSORS),))
        index = file(INDEX)
        places = read_json(index).get("weight_map")
        if not isinstance(places, dict):
            raise DamagedFile(index, "it has no weight_map")
        names = {
            Path(str(name)).name for key, name in places.items() if _ENCODER_KEY.fullmatch(key)
        }
        return cls(file(SHAPE), tuple(map(file, sorted(names))))


def read_json(path: Path) -> dict:
    """Read a JSON object from a checkpoint's file. Raises DamagedFile if it cannot be parsed."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise DamagedFile(path, error) from None


def read_tensors(shards: Iterable[Path], layers: int) -> dict[str, Array]:
    """Read the tensors of the first `layers` layers as float32, in the order of their names."""
    import ml_dtypes  # noqa: F401 (it teaches NumPy bfloat16)
    import safetensors

    tensors = {}
    for shard in shards:
        try:
            with safetensors.safe_open(shard, "numpy") as file:
                for key in file.keys():  # noqa: SIM118
                    match = _ENCODER_KEY.fullmatch(key)
                    if match and int(match["layer"] or 0) < layers:
                        _check_type(shard, file.get_slice(key).get_dtype())
                        tensors[match["name"]] = file.get_tensor(key).astype("<f4", copy=False)
        except safetensors.SafetensorError as error:
            raise DamagedFile(shard, error) from None
    for name, tensor in tensors.items():
        if not np.isfinite(tensor).all():
            raise ValueError(f"{name} is not finite")
    return dict(sorted(tensors.items()))


def check_shapes(tensors: Mapping[str, Array], layers: int, heads: int) -> None:
    """Raise ValueError or KeyError unless the tensors make an encoder of this size."""
    width, bands, _ = tensors["conv1.weight"].shape
    shapes: dict[str, tuple[int, ...]] = {"conv1": (width, bands, 3), "conv2": (width, width, 3)}
    for layer in range(layers):
        prefix = f"layers.{layer}."
        hidden = len(tensors[prefix + "fc1.weight"])
        for name in ("q", "k", "v", "out"):
            shapes[f"{prefix}self_attn.{name}_proj"] = (width, width)
        shapes[prefix + "fc1"] = (hidden, width)
        shapes[prefix + "fc2"] = (width, hidden)
        shapes[prefix + "self_attn_layer_norm"] = (width,)
        shapes[prefix + "final_layer_norm"] = (width,)
    for name, shape in shapes.items():
        has_bias = not name.endswith("k_proj")
        bias_fits = not has_bias or tensors[f"{name}.bias"].shape == shape[:1]
        if tensors[f"{name}.weight"].shape != shape or not bias_fits:
            raise ValueError(f"{name} has the wrong shape")
    if width % heads or tensors["embed_positions.weight"].shape[1:] != (width,):
        raise ValueError(f"its heads or positions do not fit a width of {width}")


def _check_type(shard: Path, name: str) -> None:
    if name not in _TYPES:
        kind = name.lower().replace("f8", "float8").replace("i8", "int8")
        raise ConfigError(
            f"{shard}: its weights are quantised, to {kind}; use the checkpoint that they were "
            "made from, in float32, float16 or bfloat16"
        )
