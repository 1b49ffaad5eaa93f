"""Kernels that find where two boxes overlap as they move along their paths."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_core.conflicts.tracks import Boxes

# Boxes that only touch do not overlap.
_TOUCH = 1e-9


class _Box(NamedTuple):
    x: float
    y: float
    cos: float  # of the heading
    sin: float
    half_length: float
    half_width: float


class Sampled(NamedTuple):
    """One side of the grid."""

    boxes: Floats  # a row for each sample, with the fields of a box
    stride: float  # the most that a point of the box moves from one sample to the next


class Band(NamedTuple):
    """Where to look for overlaps: a's positions, and a stretch of b's path between each two."""

    a: Floats
    start: Floats
    end: Floats


@kernel
def _box(track: Boxes, s: float) -> _Box:
    on = min(max(s, 0.0), track.s[-1])
    i = max(min(np.searchsorted(track.s, on, side="right") - 1, len(track.s) - 2), 0)
    share = (on - track.s[i]) / (track.s[i + 1] - track.s[i])
    heading = track.heading[i] + share * (track.heading[i + 1] - track.heading[i])
    cos, sin = math.cos(heading), math.sin(heading)
    return _Box(
        track.x[i] + share * (track.x[i + 1] - track.x[i]) + (s - on) * cos,
        track.y[i] + share * (track.y[i + 1] - track.y[i]) + (s - on) * sin,
        cos,
        sin,
        track.half_length[i] + share * (track.half_length[i + 1] - track.half_length[i]),
        track.half_width[i] + share * (track.half_width[i + 1] - track.half_width[i]),
    )


@kernel
def sample(track: Boxes, s: Floats) -> Floats:
    rows = np.empty((len(s), 6))
    for i in range(len(s)):
        for column, value in enumerate(_box(track, s[i])):
            rows[i, column] = value
    return rows


@kernel
def _row(rows: Floats, i: int) -> _Box:
    return _Box(rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3], rows[i, 4], rows[i, 5])


@kernel
def _depth(a: _Box, b: _Box) -> float:
    """Least overlap over the four axes; if negative, the boxes are at least that far apart."""
    dx, dy = b.x - a.x, b.y - a.y
    cos, sin = abs(a.cos * b.cos + a.sin * b.sin), abs(a.cos * b.sin - a.sin * b.cos)
    return min(
        a.half_length + b.half_length * cos + b.half_width * sin - abs(dx * a.cos + dy * a.sin),
        a.half_width + b.half_length * sin + b.half_width * cos - abs(dy * a.cos - dx * a.sin),
        b.half_length + a.half_length * cos + a.half_width * sin - abs(dx * b.cos + dy * b.sin),
        b.half_width + a.half_length * sin + a.half_width * cos - abs(dy * b.cos - dx * b.sin),
    )


@kernel
def near_runs(a: Sampled, b: Sampled, reach: float) -> Ints:
    """Rows (a's sample, b's first, b's last) of the grid where the boxes come within `reach`.

    Boxes that are far apart, or deep in each other, stay so for many samples, which are skipped.
    """
    runs, i = [(0, 0, 0)], 0
    while i < len(a.boxes):
        # Half of a distance is left for skipping along a's path, unless its last sample was near.
        share = 1.0 if runs[-1][0] == i - 1 else 0.5
        box, j, first, spare = _row(a.boxes, i), 0, -1, np.inf
        while j < len(b.boxes):
            apart = -_depth(box, _row(b.boxes, j)) - reach
            if apart < 0 and first < 0:
                first = j
            elif apart >= 0 and first >= 0:
                runs.append((i, first, j - 1))
                first = -1
            skipped = int(abs(apart) * share / b.stride)
            spare, j = min(spare, apart - skipped * b.stride), j + 1 + skipped
        if first >= 0:
            runs.append((i, first, len(b.boxes) - 1))
        i += 1 + int(max(spare, 0.0) / a.stride)
    return np.array(runs)[1:].copy()


@kernel
def touching(runs: Ints) -> Ints:
    """For each run, the first of those that it is connected to, corners included."""
    group = np.arange(len(runs))
    for run in range(len(runs)):
        other = run - 1
        while other >= 0 and runs[other, 0] >= runs[run, 0] - 1:
            if runs[other, 1] <= runs[run, 2] + 1 and runs[run, 1] <= runs[other, 2] + 1:
                mine, theirs = group[run], other
                while group[theirs] != theirs:
                    theirs = group[theirs]
                group[run] = group[mine] = group[theirs] = min(mine, theirs)
            other -= 1
    for run in range(len(runs)):
        group[run] = group[group[run]]
    return group


@kernel
def extents(runs: Ints, rows: int, columns: int) -> tuple[Ints, Ints]:
    """The first and last column of each row, then row of each column; crossed if it is empty."""
    by_row, by_column = np.full((2, rows), -1), np.full((2, columns), -1)
    by_row[0], by_column[0] = columns, rows
    for run in range(len(runs)):
        row, first, last = runs[run, 0], runs[run, 1], runs[run, 2]
        by_row[0, row], by_row[1, row] = min(by_row[0, row], first), last
        for column in range(first, last + 1):
            by_column[0, column], by_column[1, column] = min(by_column[0, column], row), row
    return by_row, by_column


@kernel
def _first_overlap(
    a: _Box, track_b: Boxes, sway_b: float, start: float, end: float, stride: float
) -> float:
    """Advance b by its distance from a, which cannot skip an overlap, then bisect the edge."""
    free = s = start
    while True:
        depth = _depth(a, _box(track_b, s))
        if depth > _TOUCH:
            break
        if s >= end:
            return np.inf
        free = s
        s = min(end, s + max(-depth / sway_b, stride))
    while s - free > stride * 1e-5:
        middle = (free + s) / 2
        if _depth(a, _box(track_b, middle)) > _TOUCH:
            s = middle
        else:
            free = middle
    return free


@kernel
def lower_edge(
    track_a: Boxes, track_b: Boxes, sway_b: float, band: Band, tolerance: float
) -> tuple[Floats, Floats]:
    """The first position of b that overlaps a, against a's position; inf where there is none.

    Stretches are halved until the edge is straight to within the tolerance.
    """
    xs, ys = [band.a[0]], [np.inf]
    stride = 10 * tolerance
    for i in range(len(band.a) - 1):
        start, end = band.start[i], band.end[i]
        if i == 0:
            box = _box(track_a, band.a[0])
            ys[0] = _first_overlap(box, track_b, sway_b, start, end, stride)
        box = _box(track_a, band.a[i + 1])
        ahead = [(band.a[i + 1], _first_overlap(box, track_b, sway_b, start, end, stride))]
        while ahead:
            x, y = ahead[-1]
            if x - xs[-1] > tolerance:
                middle = (x + xs[-1]) / 2
                box = _box(track_a, middle)
                edge = _first_overlap(box, track_b, sway_b, start, end, stride)
                empty = edge == np.inf and y == np.inf and ys[-1] == np.inf
                if not empty and not abs(edge - (y + ys[-1]) / 2) <= tolerance / 2:
                    ahead.append((middle, edge))
                    continue
            xs.append(x)
            ys.append(y)
            ahead.pop()
    return np.array(xs), np.array(ys)
