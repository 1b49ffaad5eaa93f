"""Dotted KEY=VALUE changes to a scenario's tree."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cav_core.errors import InputError
from cav_core.scenario.document import MAX_DEPTH, from_data, from_yaml
from cav_core.scenario.sources import MAX_BYTES, default_scene
from cav_core.scenario.traffic_keys import OTHER_ARMS, SOURCES
from cav_core.scenario.value import Value
from cav_core.textfile import quote


def _parse(text: str, origin: str) -> Value:
    text = text.strip()
    if len(text) > MAX_BYTES:
        raise InputError(f"{origin}: the value is too long; accepted: {MAX_BYTES:,} characters")
    # Anything else is taken as typed, so `#` and `: ` need no quotes.
    if text.startswith(("[", "{", '"', "'")):
        return from_yaml(text, origin, Path(), lines=False)
    return Value(text, origin, Path(), null=text in ("", "~", "null"))


def _changes(overrides: Iterable[str] | Mapping[str, Any]) -> list[tuple[list[str], Value]]:
    pairs: list[tuple[str, Any]] = []
    if isinstance(overrides, Mapping):
        pairs = list(overrides.items())
    else:
        for text in [overrides] if isinstance(overrides, str) else overrides:
            key, equals, rest = text.partition("=")
            if not equals:
                raise InputError(f"--set {quote(text)}: write KEY=VALUE, as in traffic.rate=800")
            pairs.append((key, rest))
    changes = []
    for key, data in pairs:
        parts = [part.strip() for part in key.replace("[", ".").replace("]", "").split(".")]
        if not all(parts) or len(parts) > MAX_DEPTH:
            raise InputError(f"--set {quote(key)}: write a dotted key, as in traffic.rate=800")
        read = _parse if isinstance(data, str) else from_data
        changes.append((parts, read(data, "--set")))
    return changes


def _index(items: list[Value], part: str, at: Value) -> int:
    """A position, one past the end to append; a scene's vehicle may be named by its id."""
    if part.isdecimal() and len(part) < 9 and int(part) <= len(items):
        return int(part)
    for index, item in enumerate(items):
        if isinstance(item.data, dict) and "id" in item.data and item.data["id"].data == part:
            return index
    raise at.error(f"has no entry {quote(part)}; accepted: an index from 0 to {len(items)}")


def _put(tree: Value, parts: list[str], value: Value, key: str = "") -> Value:
    if not parts:
        return value
    part, rest = parts[0], parts[1:]
    below = f"{key}.{part}" if key else part
    nothing = replace(value, data="", null=True)
    data = tree.data
    if tree.null:
        data = [] if part == "0" else {}
    elif isinstance(data, str):
        if key != "traffic.rate":
            raise replace(value, key=key).error(f"is a single value, with no key {quote(part)}")
        data = {OTHER_ARMS: tree}
    if isinstance(data, dict):
        data = {**data, part: _put(data.get(part, nothing), rest, value, below)}
    else:
        index = _index(data, part, replace(value, key=key))
        child = _put([*data, nothing][index], rest, value, below)
        data = [*data[:index], child, *data[index + 1 :]]
    return replace(tree, data=data, null=False)


def _without_other_sources(tree: Value, source: str) -> Value:
    traffic = tree.mapping().get("traffic")
    if traffic is None or not isinstance(traffic.data, dict):
        return tree
    others = {key for keys in SOURCES.values() for key in keys} - set(SOURCES[source])
    kept = {key: value for key, value in traffic.data.items() if key not in others}
    return _put(tree, ["traffic"], replace(traffic, data=kept))


def apply_overrides(tree: Value, overrides: Iterable[str] | Mapping[str, Any]) -> Value:
    changes = _changes(overrides)
    stated = tree.mapping()
    edits_scene = any(parts[0] == "vehicles" and parts[1:] for parts, _ in changes)
    if edits_scene and "vehicles" not in stated and "traffic" not in stated:
        tree = _put(tree, ["vehicles"], default_scene())
    for parts, value in changes:
        if parts[0] == "traffic" and parts[1:] and parts[1] in SOURCES and not value.null:
            tree = _without_other_sources(tree, parts[1])
    for parts, value in changes:
        tree = _put(tree, parts, value)
    return tree
