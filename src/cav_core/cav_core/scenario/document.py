"""YAML text, or Python data, as a tree of values."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from cav_core.errors import InputError
from cav_core.scenario.value import Value
from cav_core.textfile import quote

MAX_VALUES = 50_000
MAX_DEPTH = 12
_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = {
    _TAG + name
    for name in ("map", "seq", "str", "int", "float", "bool", "null", "timestamp", "merge", "value")
}


class _Tree:
    """Counts what it builds, since a few aliases can stand for billions of values."""

    def __init__(self, origin: str, folder: Path, lines: bool) -> None:
        self._origin = origin
        self._folder = folder
        self._lines = lines
        self._count = 0

    def _spend(self, depth: int) -> None:
        self._count += 1
        if self._count > MAX_VALUES or depth > MAX_DEPTH:
            raise InputError(
                f"{self._origin}: too large with its aliases written out; accepted: "
                f"up to {MAX_VALUES:,} values, nested up to {MAX_DEPTH} deep"
            )

    def place(self, line: int) -> str:
        return f"{self._origin}, line {line + 1}" if self._lines else self._origin

    def from_node(self, node: yaml.Node, depth: int = 0) -> Value:
        self._spend(depth)
        value = Value("", self.place(node.start_mark.line), self._folder)
        if node.tag not in _PLAIN_TAGS:
            raise value.error(f"the tag {quote(node.tag)} is not accepted; write a plain value")
        if isinstance(node, yaml.ScalarNode):
            return replace(value, data=node.value, null=node.tag == _TAG + "null")
        if isinstance(node, yaml.SequenceNode):
            return replace(value, data=[self.from_node(item, depth + 1) for item in node.value])
        return replace(value, data=self._pairs(node, depth))

    def _pairs(self, node: yaml.Node, depth: int) -> dict[str, Value]:
        merged: dict[str, Value] = {}
        own: dict[str, Value] = {}
        for key, item in node.value:
            place = self.place(key.start_mark.line)
            child = replace(self.from_node(item, depth + 1), origin=place)
            if not isinstance(key, yaml.ScalarNode):
                raise child.error("a key must be plain text, not a list or a mapping")
            if key.tag == _TAG + "merge":
                for part in child.data if isinstance(child.data, list) else [child]:
                    merged = {**part.mapping(), **merged}
            elif key.value in own:
                first = own[key.value].origin
                raise child.error(f"repeated key {quote(key.value)} (first at {first}); keep one")
            else:
                own[key.value] = child
        return {**merged, **own}

    def from_data(self, data: Any, depth: int = 0) -> Value:
        self._spend(depth)
        value = Value("", self._origin, self._folder, null=data is None)
        if isinstance(data, np.ndarray | np.generic):
            data = data.tolist()
        if isinstance(data, Mapping):
            pairs = {str(key): self.from_data(item, depth + 1) for key, item in data.items()}
            return replace(value, data=pairs)
        if isinstance(data, list | tuple):
            return replace(value, data=[self.from_data(item, depth + 1) for item in data])
        if isinstance(data, str | Number | os.PathLike):
            return replace(value, data=str(data))
        if data is not None:
            raise value.error(
                f"got a {type(data).__name__}; accepted: text, numbers, lists and mappings"
            )
        return value


def from_data(data: Any, origin: str) -> Value:
    return _Tree(origin, Path(), lines=False).from_data(data)


def from_yaml(text: str, origin: str, folder: Path, *, lines: bool = True) -> Value:
    tree = _Tree(origin, folder, lines)
    try:
        # The Python loader, because the C one overflows its stack on deep nesting.
        nodes = list(yaml.compose_all(text, yaml.SafeLoader))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        problem = ", ".join(part for part in (error.context, error.problem) if part)
        if "'\\t'" in problem:
            problem = "a tab; YAML takes only spaces"
        place = tree.place(mark.line if mark else 0)
        raise InputError(f"{place}: not valid YAML: {problem}") from error
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"{origin}: not valid YAML: {str(error).splitlines()[0]}") from error
    except RecursionError:
        raise InputError(f"{origin}: nested too deep; accepted: {MAX_DEPTH} levels") from None
    documents = [value for value in map(tree.from_node, nodes) if not value.null]
    if not documents:
        raise InputError(f"{origin}: the file is empty; write at least one key, such as `vehicles`")
    if len(documents) > 1:
        raise documents[1].error("a second YAML document begins here; accepted: one")
    return replace(documents[0], origin=origin)
