"""Kernels that find where two boxes overlap as they move along their paths.

A track is `Track.rows`, and a sway `Track.sway`.
"""

from __future__ import annotations

import math

import numpy as np

from cav_core.arrays import Flags, Floats, Ints, kernel

# Boxes that only touch do not overlap.
_TOUCH = 1e-9

# x, y, cosine and sine of the heading, half length, half width.
_Box = tuple[float, float, float, float, float, float]


@kernel
def _box(track: Floats, s: float) -> _Box:
    on = min(max(s, 0.0), track[0, -1])
    i = max(min(np.searchsorted(track[0], on, side="right") - 1, track.shape[1] - 2), 0)
    share = (on - track[0, i]) / (track[0, i + 1] - track[0, i])
    heading = track[3, i] + share * (track[3, i + 1] - track[3, i])
    cos, sin = math.cos(heading), math.sin(heading)
    return (
        track[1, i] + share * (track[1, i + 1] - track[1, i]) + (s - on) * cos,
        track[2, i] + share * (track[2, i + 1] - track[2, i]) + (s - on) * sin,
        cos,
        sin,
        track[4, i] + share * (track[4, i + 1] - track[4, i]),
        track[5, i] + share * (track[5, i + 1] - track[5, i]),
    )


@kernel
def _depth(a: _Box, b: _Box) -> float:
    """Least overlap over the four axes; if negative, the boxes are at least that far apart."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    cos, sin = abs(a[2] * b[2] + a[3] * b[3]), abs(a[2] * b[3] - a[3] * b[2])
    return min(
        a[4] + b[4] * cos + b[5] * sin - abs(dx * a[2] + dy * a[3]),
        a[5] + b[4] * sin + b[5] * cos - abs(dy * a[2] - dx * a[3]),
        b[4] + a[4] * cos + a[5] * sin - abs(dx * b[2] + dy * b[3]),
        b[5] + a[4] * sin + a[5] * cos - abs(dy * b[2] - dx * b[3]),
    )


@kernel
def near_cells(
    track_a: Floats, grid_a: Floats, track_b: Floats, grid_b: Floats, reach: float
) -> Flags:
    """The cells of the grid in which the boxes come within `reach` of each other."""
    boxes_b = [_box(track_b, s) for s in grid_b]
    near = np.zeros((len(grid_a), len(grid_b)), np.bool_)
    for i in range(len(grid_a)):
        a = _box(track_a, grid_a[i])
        for j in range(len(grid_b)):
            near[i, j] = _depth(a, boxes_b[j]) > -reach
    return near


@kernel
def _first_overlap(
    a: _Box, track_b: Floats, sway_b: float, start: float, end: float, stride: float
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
    track_a: Floats,
    rows: Floats,
    track_b: Floats,
    sway_b: float,
    grid_b: Floats,
    first: Ints,
    last: Ints,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """The first position of b that overlaps a, against a's position; inf where there is none.

    Between rows i and i + 1 only columns first[i] to last[i] are searched. Stretches are halved
    until the edge is straight to within the tolerance.
    """
    xs, ys = [rows[0]], [np.inf]
    stride = 10 * tolerance
    for i in range(len(rows) - 1):
        start, end = grid_b[first[i]], grid_b[last[i]]
        if i == 0:
            box = _box(track_a, rows[0])
            ys[0] = _first_overlap(box, track_b, sway_b, start, end, stride)
        box = _box(track_a, rows[i + 1])
        ahead = [(rows[i + 1], _first_overlap(box, track_b, sway_b, start, end, stride))]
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
