"""Kernels that find where two boxes overlap as they move along their paths.

A *track* is a path as rows (s, x, y, heading). A *box* is (half length, half width, speed), the
last being the most that any point of it moves per metre of path.
"""

from __future__ import annotations

import math

import numpy as np

from cav_core.arrays import Flags, Floats, Ints, kernel

# Boxes that only touch do not overlap.
_TOUCH = 1e-9


@kernel
def _pose(track: Floats, s: float) -> tuple[float, float, float, float]:
    on = min(max(s, 0.0), track[0, -1])
    i = min(np.searchsorted(track[0], on, side="right") - 1, track.shape[1] - 2)
    share = (on - track[0, i]) / (track[0, i + 1] - track[0, i])
    heading = track[3, i] + share * (track[3, i + 1] - track[3, i])
    cos, sin = math.cos(heading), math.sin(heading)
    x = track[1, i] + share * (track[1, i + 1] - track[1, i]) + (s - on) * cos
    y = track[2, i] + share * (track[2, i + 1] - track[2, i]) + (s - on) * sin
    return x, y, cos, sin


@kernel
def _depth(
    a: tuple[float, float, float, float],
    box_a: Floats,
    b: tuple[float, float, float, float],
    box_b: Floats,
) -> float:
    """Least overlap over the four axes; if negative, the boxes are at least that far apart."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    cos, sin = abs(a[2] * b[2] + a[3] * b[3]), abs(a[2] * b[3] - a[3] * b[2])
    return min(
        box_a[0] + box_b[0] * cos + box_b[1] * sin - abs(dx * a[2] + dy * a[3]),
        box_a[1] + box_b[0] * sin + box_b[1] * cos - abs(dy * a[2] - dx * a[3]),
        box_b[0] + box_a[0] * cos + box_a[1] * sin - abs(dx * b[2] + dy * b[3]),
        box_b[1] + box_a[0] * sin + box_a[1] * cos - abs(dy * b[2] - dx * b[3]),
    )


@kernel
def near_cells(
    track_a: Floats, box_a: Floats, grid_a: Floats, track_b: Floats, box_b: Floats, grid_b: Floats
) -> Flags:
    """Every cell of the grid that may hold an overlap, however thin."""
    reach = (box_a[2] * (grid_a[1] - grid_a[0]) + box_b[2] * (grid_b[1] - grid_b[0])) / 2
    poses_b = [_pose(track_b, s) for s in grid_b]
    near = np.zeros((len(grid_a), len(grid_b)), np.bool_)
    for i in range(len(grid_a)):
        a = _pose(track_a, grid_a[i])
        for j in range(len(grid_b)):
            near[i, j] = _depth(a, box_a, poses_b[j], box_b) > -reach
    return near


@kernel
def _first_overlap(
    a: tuple[float, float, float, float],
    box_a: Floats,
    track_b: Floats,
    box_b: Floats,
    start: float,
    end: float,
    stride: float,
) -> float:
    """Advance b by its distance from a, which cannot skip an overlap, then bisect the edge."""
    free = s = start
    while True:
        depth = _depth(a, box_a, _pose(track_b, s), box_b)
        if depth > _TOUCH:
            break
        if s >= end:
            return np.inf
        free = s
        s = min(end, s + max(-depth / box_b[2], stride))
    while s - free > stride * 1e-5:
        middle = (free + s) / 2
        if _depth(a, box_a, _pose(track_b, middle), box_b) > _TOUCH:
            s = middle
        else:
            free = middle
    return free


@kernel
def lower_edge(
    track_a: Floats,
    box_a: Floats,
    rows: Floats,
    track_b: Floats,
    box_b: Floats,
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
            pose = _pose(track_a, rows[0])
            ys[0] = _first_overlap(pose, box_a, track_b, box_b, start, end, stride)
        pose = _pose(track_a, rows[i + 1])
        ahead = [(rows[i + 1], _first_overlap(pose, box_a, track_b, box_b, start, end, stride))]
        while ahead:
            x, y = ahead[-1]
            if x - xs[-1] > tolerance:
                middle = (x + xs[-1]) / 2
                pose = _pose(track_a, middle)
                edge = _first_overlap(pose, box_a, track_b, box_b, start, end, stride)
                empty = edge == np.inf and y == np.inf and ys[-1] == np.inf
                if not empty and not abs(edge - (y + ys[-1]) / 2) <= tolerance / 2:
                    ahead.append((middle, edge))
                    continue
            xs.append(x)
            ys.append(y)
            ahead.pop()
    return np.array(xs), np.array(ys)
