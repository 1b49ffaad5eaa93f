"""The exact conflicts of two paths: sweep for where they meet, then bisect the edges."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from shapely.geometry import LineString

from cav_core.arrays import Floats, Ints
from cav_core.conflicts.frontier import Conflict, Frontier, Kind
from cav_core.conflicts.separating_axes import (
    Band,
    Sampled,
    extents,
    lower_edge,
    near_runs,
    sample,
    touching,
)
from cav_core.conflicts.tracks import Track
from cav_core.geometry.path import Path

_CELLS_PER_BOX = 16
_PARALLEL = 1e-9  # rad


@lru_cache(maxsize=64)
def _grid(track: Track, cell: float, before: float) -> tuple[Floats, Sampled]:
    length = track.path.length
    s = np.linspace(-before, length, math.ceil((length + before) / cell) + 1)
    return s, Sampled(sample(track.boxes, s), track.sway * cell)


def _band(leader: Track, follower: Track, grids: tuple[Floats, Floats], cells: Ints) -> Band:
    """`cells` holds the follower's first and last near sample for each of the leader's."""
    used = np.flatnonzero(cells[1] >= 0)
    rows = slice(max(used[0] - 1, 0), used[-1] + 2)
    s, (first, last) = grids[0][rows], cells[:, rows]
    start = grids[1][np.maximum(np.minimum(first[:-1], first[1:]) - 1, 0)]
    end = grids[1][np.minimum(np.maximum(last[:-1], last[1:]) + 1, len(grids[1]) - 1)]
    # Where both go straight and parallel the edge is a line, so its ends are all that is needed.
    askew = np.sin(leader.heading(s[1:]) - follower.heading(start))
    plain = leader.straight(s[:-1], s[1:]) & follower.straight(start, end)
    plain &= (np.abs(askew) < _PARALLEL) & (start > grids[1][0]) & (end < grids[1][-1])
    plain[[0, -1]] = False
    kept = np.flatnonzero(np.r_[True, ~(plain[:-1] & plain[1:]), True])
    firsts = kept[:-1]
    return Band(s[kept], np.minimum.reduceat(start, firsts), np.maximum.reduceat(end, firsts))


def _edge(
    leader: Track, follower: Track, grids: tuple[Floats, Floats], cells: Ints, tolerance: float
) -> tuple[tuple[float, float], Frontier] | None:
    """The leader's interval and the frontier of one group of cells, if it holds an overlap."""
    band = _band(leader, follower, grids, cells)
    x, y = lower_edge(leader.boxes, follower.boxes, follower.sway, band, tolerance)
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
        return "follow" if a.name == b.name else "diverge"
    return "merge" if a.exit == b.exit and on_a[1] >= a.length else "cross"


def sweep_pair(a: Track, b: Track, tolerance: float) -> tuple[list[Conflict], list[Conflict]]:
    """The conflicts when a leads, and the same ones when b leads."""
    cell = min(a.box_length, b.box_length) / _CELLS_PER_BOX
    # Starting outside the zone lets a frontier say "not yet" to a vehicle that wants to enter.
    before = a.box_length + b.box_length
    (on_a, side_a), (on_b, side_b) = _grid(a, cell, before), _grid(b, cell, before)
    grids = on_a, on_b
    # No overlap, however thin, is further than this from the middle of its cell.
    runs = near_runs(side_a, side_b, (a.sway + b.sway) * cell / 2)
    groups = touching(runs)
    a_leads, b_leads = [], []
    for group in np.unique(groups):
        by_row, by_column = extents(runs[groups == group], len(grids[0]), len(grids[1]))
        forward = _edge(a, b, grids, by_row, tolerance)
        backward = _edge(b, a, (grids[1], grids[0]), by_column, tolerance)
        if forward and backward and min(forward[0][1], backward[0][1]) > 0:
            kind = _kind(a.path, b.path, forward[0])
            a_leads.append(Conflict(kind, forward[0], backward[0], forward[1]))
            b_leads.append(Conflict(kind, backward[0], forward[0], backward[1]))
    return a_leads, b_leads
