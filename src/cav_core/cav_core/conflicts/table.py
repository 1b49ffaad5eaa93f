"""The exact collision table of a junction, cached on disk by its content."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import json
import os
import pathlib
import tempfile
from collections.abc import Sequence

import numpy as np

from cav_core.conflicts.frontier import Conflict, Frontier
from cav_core.geometry.path import Path
from cav_core.scenario.settings import VehicleClass

Table = dict[tuple[int, int], tuple[Conflict, ...]]

# Raise it when the sweep's results change.
_VERSION = 1
_PAIRS_WORTH_A_BAR = 150


def _cache_file(
    paths: Sequence[Path], vehicles: Sequence[VehicleClass], tolerance: float
) -> pathlib.Path:
    digest = hashlib.sha256(repr((_VERSION, tolerance)).encode())
    for path, vehicle in zip(paths, vehicles, strict=True):
        sizes = float(vehicle.box_length), float(vehicle.box_width)
        digest.update(repr((path.name, path.entry, path.exit, sizes)).encode())
        digest.update(np.array([path.s, path.x, path.y, path.heading], dtype=float).tobytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return pathlib.Path(home) / "cav" / f"table-{digest.hexdigest()[:32]}.json"


def _read(file: pathlib.Path) -> Table:
    return {
        (leader, follower): tuple(
            Conflict(kind, tuple(on_leader), tuple(on_follower), Frontier(np.array(x), np.array(y)))
            for kind, on_leader, on_follower, x, y in conflicts
        )
        for leader, follower, conflicts in json.loads(file.read_text())
    }


def _write(file: pathlib.Path, table: Table) -> None:
    def plain(conflict: Conflict) -> list[object]:
        knots = conflict.frontier.leader.tolist(), conflict.frontier.follower.tolist()
        return [conflict.kind, conflict.leader, conflict.follower, *knots]

    rows = [[*pair, [plain(conflict) for conflict in found]] for pair, found in table.items()]
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=file.parent, delete=False) as draft:
        draft.write(json.dumps(rows))
    os.replace(draft.name, file)


def _build(paths: Sequence[Path], vehicles: Sequence[VehicleClass], tolerance: float) -> Table:
    from rich.console import Console
    from rich.progress import track

    from cav_core.conflicts.sweep import sweep_pair

    pairs = list(itertools.combinations_with_replacement(range(len(paths)), 2))
    console = Console(stderr=True)
    quiet = len(pairs) < _PAIRS_WORTH_A_BAR or not console.is_terminal
    table: Table = {}
    for i, j in track(pairs, "Collision table", console=console, transient=True, disable=quiet):
        first, second = sweep_pair(paths[i], vehicles[i], paths[j], vehicles[j], tolerance)
        if first:
            table[i, j], table[j, i] = tuple(first), tuple(second)
    return table


def collision_table(
    paths: Sequence[Path], vehicles: Sequence[VehicleClass], tolerance: float
) -> Table:
    """Conflicts by (leader's index, follower's index); pairs that never meet are left out."""
    file = _cache_file(paths, vehicles, tolerance)
    with contextlib.suppress(OSError, ValueError, TypeError):
        return _read(file)
    table = _build(paths, vehicles, tolerance)
    with contextlib.suppress(OSError):  # a read-only home only costs time
        _write(file, table)
    return table
