"""Typed configs, and dotted overrides of them."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from types import NoneType
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from asr.support.errors import ConfigError, suggest

Overrides = Mapping[str, Any] | Sequence[str] | None

BLANKS = ("", "~", "null", "none")  # which switch an optional key off
# A value in brackets or braces. One that is never closed counts too, so YAML names the mistake.
_YAML = re.compile(r"\[(.*\]|[^\]]*)|\{(\s*\}|[^}]*:.*\}|[^}]*)", re.DOTALL)


class Config(BaseModel):
    """The base class of every config: a frozen, validated section of settings.

    YAML scalars arrive as text and take their type from the field, so `1e-3` is a number where a
    number is wanted while `no`, `null` and `007` stay words in a vocabulary.
    """

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        checked = {}
        for key, value in values.items():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'; {suggest(str(key), cls.model_fields)}")
            optional = NoneType in get_args(cls.model_fields[key].annotation)
            blank = isinstance(value, str) and value.lower() in BLANKS
            checked[key] = None if optional and blank else value
        return checked

    @classmethod
    def parse(cls, values: Any, source: str) -> Self:
        """Validate `values`; an error names `source` (a file or a shipped name) and the key."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise ConfigError(f"{source}: {describe_invalid(error)}") from None


def describe_invalid(error: ValidationError) -> str:
    """Describe the first problem in a pydantic validation error, as one line."""
    problem = error.errors()[0]
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    elif problem["type"] == "missing":
        cause = "this key is required"
    elif problem["type"] == "model_type":
        cause = f"should be a section of 'key: value' lines, not {problem['input']!r:.60}"
    else:
        cause = f"{problem['msg'].removeprefix('Input ')}, not {problem['input']!r:.60}"
    return f"{key}: {cause}" if key else cause


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Copy `base` with `changes` applied. Sections merge, and the key `a.b` reaches into one."""
    merged = dict(base)
    for dotted, value in changes.items():
        key, _, rest = str(dotted).partition(".")
        if rest:
            value = {rest: value}
        if isinstance(value, Mapping):
            section = merged.get(key)
            value = merge(section if isinstance(section, Mapping) else {}, value)
        merged[key] = value
    return merged


def as_overrides(overrides: Overrides) -> dict[str, Any]:
    """Turn a caller's overrides, a mapping or a list of `KEY=VALUE`, into plain values by key."""
    if overrides is None or isinstance(overrides, Mapping):
        return plain_values(overrides or {})
    items = list(overrides) if isinstance(overrides, list | tuple) else [overrides]
    if all(isinstance(item, str) for item in items):
        return parse_overrides(map(str, items))
    raise ConfigError(f"overrides are a dict or a list of 'KEY=VALUE', not {overrides!r:.60}")


def plain_values(value: Any) -> Any:
    """Convert settings to what YAML could hold: arrays and ranges become lists, and paths text."""
    if isinstance(value, Mapping):
        return {str(key): plain_values(item) for key, item in value.items()}
    if hasattr(value, "tolist"):  # NumPy's and pandas' arrays and scalars
        return plain_values(value.tolist())
    if isinstance(value, list | tuple | range):
        return [plain_values(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def parse_overrides(arguments: Iterable[str]) -> dict[str, Any]:
    """Parse `KEY=VALUE` arguments into a dict. A list in brackets or a section in braces is YAML.

    Any other value is text, even one that starts so, such as `{words}_{speaker}.wav` or `[0-9]+`.
    """
    from asr.support.yaml_files import parse_yaml

    overrides: dict[str, Any] = {}
    for argument in arguments:
        key, equals, value = argument.partition("=")
        key = key.strip()
        value = value.strip()
        if not key or not equals:
            raise ConfigError(f"'{argument}' is not a setting; write KEY=VALUE, as in mse.epochs=0")
        if key in overrides:
            raise ConfigError(f"'{key}' is set twice; keep one")
        overrides[key] = parse_yaml(value, key) if _YAML.fullmatch(value) else value
    return overrides
