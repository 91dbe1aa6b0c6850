"""Reading YAML as plain data: mappings, lists and text. It builds no objects and runs no code."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.text_files import read_text


def read_yaml(path: Path) -> dict[str, Any]:
    """Read the mapping in a YAML file, with every scalar as text."""
    if path.is_file() and path.stat().st_size > limits.YAML_BYTES:
        raise ConfigError(f"{path}: over {limits.YAML_BYTES >> 20} MB, too large to be a config")
    try:
        values = parse_yaml(read_text(path), str(path))
    except DataError as error:
        raise ConfigError(str(error)) from None
    if not isinstance(values, dict):
        raise ConfigError(f"{path}: a config is made of 'key: value' lines, and this file is not")
    return values


def parse_yaml(text: str, source: str) -> Any:
    """Parse one YAML document, refusing repeated keys and runaway aliases or nesting."""
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f":{error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = "indent with spaces" if "'\\t'" in str(error.problem) else "check the YAML there"
        raise ConfigError(f"{source}{line}: {error.problem}; {remedy}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise ConfigError(f"{source}: {str(error).splitlines()[0]}; check the YAML") from None
    except RecursionError:
        raise ConfigError(f"{source}: nested over {limits.YAML_DEPTH} levels deep") from None
    return {} if root is None else _Unpacker(source).unpack(root, 0)


class _Unpacker:
    """A converter of YAML nodes to plain data, which counts an alias each time that it is used."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.nodes = 0

    def unpack(self, node: yaml.Node, depth: int) -> Any:
        self.nodes += 1
        if self.nodes > limits.YAML_NODES:
            raise self._error(node, f"over {limits.YAML_NODES} values once aliases are expanded")
        if depth > limits.YAML_DEPTH:
            raise self._error(node, f"nested over {limits.YAML_DEPTH} levels deep")
        if not node.tag.startswith("tag:yaml.org,2002:") or "python/" in node.tag:
            raise self._error(node, f"the tag '{node.tag}' is not supported; write a plain value")
        if isinstance(node, yaml.SequenceNode):
            return [self.unpack(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        return node.value

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = self.unpack(key_node, depth + 1)
            if not isinstance(key, str):
                raise self._error(key_node, "a key must be plain text")
            if key in mapping:
                raise self._error(key_node, f"the key '{key}' is repeated; keep one")
            mapping[key] = self.unpack(value_node, depth + 1)
        inherited = mapping.pop("<<", {})
        parents = inherited if isinstance(inherited, list) else [inherited]
        for parent in parents:
            if not isinstance(parent, dict):
                raise self._error(node, "'<<' merges mappings only")
            mapping = parent | mapping
        return mapping

    def _error(self, node: yaml.Node, cause: str) -> ConfigError:
        return ConfigError(f"{self.source}:{node.start_mark.line + 1}: {cause}")


def read_extending(
    path: Path, seen: Collection[Path], kind: str
) -> tuple[dict[str, Any], str | None]:
    """Read a config of some `kind`, and take out the name of any other that it `extends`.

    `seen` are the resolved paths of the files that extend this one.
    """
    if path.resolve() in seen:
        raise ConfigError(f"{path}: 'extends' leads back to this file; break the circle")
    own = read_yaml(path)
    parent = own.pop("extends", None)
    if parent == "":
        raise ConfigError(f"{path}: 'extends' is empty; name a {kind}, or drop the line")
    return own, None if parent is None else str(parent)
