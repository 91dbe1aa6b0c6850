"""Hashing a function's source, regardless of its layout, comments and docstring."""

import ast
import hashlib
import inspect
import linecache
import textwrap
from collections.abc import Callable
from typing import Any


def source_digest(function: Callable[..., Any]) -> str | None:
    """Hash a function's source, with the constants and helpers of its file that it uses.

    None if it was typed at a prompt, or is no plain function.
    """
    try:
        source = textwrap.dedent(inspect.getsource(function))
        own = ast.parse(source).body[0]
        path = inspect.getfile(inspect.unwrap(function))
        file = ast.parse("".join(linecache.getlines(path)))
    except (OSError, TypeError, SyntaxError):
        return None
    if not isinstance(own, ast.FunctionDef):
        return None
    definitions = {}
    for statement in file.body:
        for name in _defined_by(statement):
            definitions[name] = statement
    own.decorator_list = []
    used: list[ast.stmt] = [own]
    parts: list[object] = []
    for statement in used:  # which grows as it is read
        if isinstance(statement, ast.FunctionDef) and ast.get_docstring(statement) is not None:
            del statement.body[0]
        for node in ast.walk(statement):
            if isinstance(node, ast.Name) and node.id in definitions:
                used.append(definitions.pop(node.id))
            parts.append(_describe_node(node))
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _defined_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
        return [name.id for name in names if isinstance(name.ctx, ast.Store)]
    return []


def _describe_node(node: ast.AST) -> object:
    """Describe a syntax node in a way that is the same in every Python.

    The text of ast.dump or ast.unparse is not.
    """
    if isinstance(node, ast.Constant):
        return node.value
    return type(node).__name__, *(getattr(node, key, "") for key in ("id", "attr", "arg"))
