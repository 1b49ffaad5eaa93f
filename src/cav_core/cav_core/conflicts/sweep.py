"""The exact conflicts of two paths: sweep for where they meet, then bisect the edges."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from shapely.geometry import LineString

from cav_core.arrays import Flags, Floats
from cav_core.conflicts.frontier import Conflict, Frontier, Kind
from cav_core.conflicts.separating_axes import lower_edge, near_cells
from cav_core.geometry.path import Path
from cav_core.scenario.settings import VehicleClass

_CELLS_PER_BOX = 16


@dataclass(frozen=True, eq=False)
class _Sweep:
    track: Floats
    box: Floats
    grid: Floats


def _sweep(path: Path, vehicle: VehicleClass, cell: float, before: float) -> _Sweep:
    curvature = float(np.max(np.abs(np.diff(path.heading)) / np.diff(path.s)))
    half = vehicle.box_length / 2, vehicle.box_width / 2
    return _Sweep(
        track=np.array([path.s, path.x, path.y, path.heading], dtype=float),
        box=np.array([*half, 1.0 + curvature * math.hypot(*half)]),
        grid=np.linspace(-before, path.length, math.ceil((path.length + before) / cell) + 1),
    )


def _edge(
    leader: _Sweep, follower: _Sweep, cells: Flags, tolerance: float
) -> tuple[tuple[float, float], Frontier] | None:
    """The leader's interval and the frontier of one group of cells, if it holds an overlap."""
    used = np.flatnonzero(cells.any(axis=1))
    rows = slice(max(used[0] - 1, 0), used[-1] + 2)
    between = cells[rows][:-1] | cells[rows][1:]
    columns = cells.shape[1]
    first = np.maximum(between.argmax(axis=1) - 1, 0)
    last = np.minimum(columns - between[:, ::-1].argmax(axis=1), columns - 1)
    x, y = lower_edge(
        leader.track,
        leader.box,
        leader.grid[rows],
        follower.track,
        follower.box,
        follower.grid,
        first,
        last,
        tolerance,
    )
    hit = np.flatnonzero(np.isfinite(y))
    if len(hit) == 0:
        return None
    begin, end = max(hit[0] - 1, 0), min(hit[-1] + 1, len(x) - 1)
    y[end] = y[hit[-1]]
    # The follower cannot reverse, so it must also stay behind all that is still to come.
    y = np.minimum.accumulate(y[begin : end + 1][::-1])[::-1]
    line = LineString(np.column_stack([x[begin : end + 1], y]))
    knots = np.array(line.simplify(tolerance, preserve_topology=False).coords)
    return (float(x[begin]), float(x[end])), Frontier(knots[:, 0].copy(), knots[:, 1].copy())


def _kind(a: Path, b: Path, on_a: tuple[float, float]) -> Kind:
    if a.entry == b.entry and on_a[0] <= 0:
        return "follow" if a is b else "diverge"
    return "merge" if a.exit == b.exit and on_a[1] >= a.length else "cross"


def sweep_pair(
    a: Path, class_a: VehicleClass, b: Path, class_b: VehicleClass, tolerance: float
) -> tuple[list[Conflict], list[Conflict]]:
    """The conflicts when a leads, and the same ones when b leads."""
    cell = min(class_a.box_length, class_b.box_length) / _CELLS_PER_BOX
    # Starting outside the zone lets a frontier say "not yet" to a vehicle that wants to enter.
    before = class_a.box_length + class_b.box_length
    one, other = _sweep(a, class_a, cell, before), _sweep(b, class_b, cell, before)
    near = near_cells(one.track, one.box, one.grid, other.track, other.box, other.grid)
    groups, count = ndimage.label(near, np.ones((3, 3))) if near.any() else (near, 0)
    a_leads, b_leads = [], []
    for group in range(1, count + 1):
        cells = groups == group
        forward = _edge(one, other, cells, tolerance)
        backward = _edge(other, one, cells.T, tolerance)
        if forward and backward and min(forward[0][1], backward[0][1]) > 0:
            kind = _kind(a, b, forward[0])
            a_leads.append(Conflict(kind, forward[0], backward[0], forward[1]))
            b_leads.append(Conflict(kind, backward[0], forward[0], backward[1]))
    return a_leads, b_leads
