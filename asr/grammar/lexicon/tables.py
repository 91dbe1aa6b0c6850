"""Reading the lexicon's data, which ships in configs/lexicon."""

import functools
from typing import Any

from asr.support.shipped import ROOT
from asr.support.yaml_files import read_yaml

FOLDER = ROOT / "configs" / "lexicon"


@functools.cache
def table(name: str) -> dict[str, Any]:
    """Read and cache one of the shipped YAML tables: "phones", "languages" or "words"."""
    return read_yaml(FOLDER / f"{name}.yaml")
