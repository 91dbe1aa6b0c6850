"""A front end's settings, by the name of a shipped one, a YAML file or a registered analysis."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asr.features.config import FeatureConfig
from asr.features.registry import is_user_analysis
from asr.support.config import merge
from asr.support.shipped import find_config
from asr.support.yaml_files import read_yaml


def read_feature_settings(name: str | Path, beside: Path | None = None) -> dict[str, Any]:
    """The settings of a shipped front end, a YAML file, or a registered analysis."""

    if isinstance(name, str) and is_user_analysis(name):
        return {"kind": name}
    return read_yaml(find_config("front end", name, beside))


def load_feature_config(
    name: str | Path, overrides: Mapping[str, Any] | None = None
) -> FeatureConfig:
    """A front end's config. Overrides may be written `order` or `features.order`."""
    changes = {key.removeprefix("features."): value for key, value in (overrides or {}).items()}
    return FeatureConfig.parse(merge(read_feature_settings(name), changes), str(name))
