"""Distances between moving rectangles. Poses change linearly from one frame to the next."""

from __future__ import annotations

import math

import numpy as np

from cav_core.arrays import Floats, Ints, kernel

BOX, BODY = 0, 1
_OVERLAP_STEP = 1 / 16  # once an overlap is found, only its depth is still in question


@kernel
def _corner_distance(
    x: float, y: float, cos: float, sin: float, own: tuple[float, float], other: tuple[float, float]
) -> float:
    """From a rectangle at the origin to the nearest corner of one at (x, y), turned."""
    least = math.inf
    for along in (-other[0], other[0]):
        for across in (-other[1], other[1]):
            beyond = max(abs(x + along * cos - across * sin) - own[0], 0.0)
            beside = max(abs(y + along * sin + across * cos) - own[1], 0.0)
            least = min(least, beyond * beyond + beside * beside)
    return math.sqrt(least)


@kernel
def _distance(
    offset: tuple[float, float],
    facing_a: tuple[float, float],
    facing_b: tuple[float, float],
    a: tuple[float, float],
    b: tuple[float, float],
    floor: float,
) -> float:
    """Minus the depth if they overlap. Above `floor` it may be too low, but stays above."""
    cos = facing_a[0] * facing_b[0] + facing_a[1] * facing_b[1]
    sin = facing_a[0] * facing_b[1] - facing_a[1] * facing_b[0]
    xa = offset[0] * facing_a[0] + offset[1] * facing_a[1]
    ya = offset[1] * facing_a[0] - offset[0] * facing_a[1]
    xb = offset[0] * facing_b[0] + offset[1] * facing_b[1]
    yb = offset[1] * facing_b[0] - offset[0] * facing_b[1]
    gap = max(
        abs(xa) - a[0] - b[0] * abs(cos) - b[1] * abs(sin),
        abs(ya) - a[1] - b[1] * abs(cos) - b[0] * abs(sin),
        abs(xb) - b[0] - a[0] * abs(cos) - a[1] * abs(sin),
        abs(yb) - b[1] - a[1] * abs(cos) - a[0] * abs(sin),
    )
    if gap <= 0 or gap > floor:
        return gap
    return min(
        _corner_distance(xa, ya, cos, sin, a, b), _corner_distance(-xb, -yb, cos, -sin, b, a)
    )


@kernel
def _near(x: Floats, y: Floats, reach: Floats, first: int, i: int, gap: float, near: Ints) -> int:
    """Lists the rows from `first` to `i` whose reach comes within `gap` of row i's."""
    # Unsigned indices and no branch: this loop sees every pair of every frame.
    found, own_x, own_y, own = np.uint64(0), x[i], y[i], reach[i] + gap
    for j in range(np.uint64(first), np.uint64(i)):
        near[found] = j
        found += np.uint64((x[j] - own_x) ** 2 + (y[j] - own_y) ** 2 <= (reach[j] + own) ** 2)
    return int(found)


@kernel
def _scan(
    starts: Ints,
    previous: Ints,
    kind: Ints,
    poses: Floats,
    halves: Floats,
    tolerance: float,
    least: Floats,
    hits: Floats,
) -> int:
    x, y, heading = poses[0], poses[1], poses[2]
    cos, sin = np.empty(len(x)), np.empty(len(x))
    turn, reach = np.zeros(len(x)), np.empty(len(x))
    radius = np.empty((len(halves), 2))
    for k in range(len(halves)):
        for shape in range(2):
            radius[k, shape] = math.hypot(halves[k, shape, 0], halves[k, shape, 1])
    for i in range(len(x)):
        p = previous[i]
        reach[i] = max(radius[kind[i], BOX], radius[kind[i], BODY])
        if p >= 0:
            reach[i] += math.sqrt((x[i] - x[p]) ** 2 + (y[i] - y[p]) ** 2)
        if p >= 0 and heading[i] == heading[p]:
            cos[i], sin[i] = cos[p], sin[p]
            continue
        cos[i], sin[i] = math.cos(heading[i]), math.sin(heading[i])
        if p >= 0:
            turn[i] = (heading[i] - heading[p] + math.pi) % (2 * math.pi) - math.pi

    count, near = 0, np.empty(len(x), dtype=np.int64)
    for frame in range(1, len(starts) - 1):
        for i in range(starts[frame], starts[frame + 1]):
            found = _near(x, y, reach, starts[frame], i, max(least[0], 0.0), near)
            for place in range(found):
                j = near[place]
                dx, dy = x[j] - x[i], y[j] - y[i]
                p, q = previous[i], previous[j]
                back_x = back_y = turn_i = turn_j = 0.0
                if p >= 0 and q >= 0:
                    back_x, back_y = x[q] - x[p] - dx, y[q] - y[p] - dy
                    turn_i, turn_j = turn[i], turn[j]
                shift = math.sqrt(back_x * back_x + back_y * back_y)
                for shape in range(2):
                    a = halves[kind[i], shape, 0], halves[kind[i], shape, 1]
                    b = halves[kind[j], shape, 0], halves[kind[j], shape, 1]
                    # The distance changes by at most this over the step, so it is safe to skip
                    # as far as it would take to fall to the floor.
                    rate = shift + radius[kind[i], shape] * abs(turn_i)
                    rate += radius[kind[j], shape] * abs(turn_j)
                    floor = max(least[0], -tolerance) if shape == BODY else -tolerance
                    lowest, back = math.inf, 0.0
                    facing_a, facing_b = (cos[i], sin[i]), (cos[j], sin[j])
                    while True:
                        offset = dx + back * back_x, dy + back * back_y
                        distance = _distance(offset, facing_a, facing_b, a, b, floor)
                        if distance <= floor:
                            lowest = floor = distance
                        skip = max(distance - floor, tolerance / 2) / rate
                        back += max(skip, _OVERLAP_STEP) if lowest < -tolerance else skip
                        if not back < 1:
                            break
                        if turn_i != 0:
                            angle = heading[i] - back * turn_i
                            facing_a = math.cos(angle), math.sin(angle)
                        if turn_j != 0:
                            angle = heading[j] - back * turn_j
                            facing_b = math.cos(angle), math.sin(angle)
                    if shape == BODY and lowest < least[0]:
                        least[0], least[1], least[2] = lowest, j, i
                    if lowest < -tolerance:
                        if count < len(hits):
                            hits[count, 0], hits[count, 1] = j, i
                            hits[count, 2], hits[count, 3] = shape, -lowest
                        count += 1
    return count


def scan(
    starts: Ints,
    previous: Ints,
    kind: Ints,
    poses: Floats,
    halves: Floats,
    *,
    tolerance: float,
    least: float,
) -> tuple[Floats, Floats]:
    """Check every pair in each frame but the first, and on the way there from the frame before.

    Frame f holds the rows from `starts[f]` to `starts[f + 1]`. `previous` is a row's vehicle in
    the frame before, or -1. `poses` is (x, y, heading) by row, and `halves[kind, BOX or BODY]` is
    half the length and width. Returns the overlaps deeper than `tolerance` as (row, row, shape,
    depth), and (distance, row, row) for the closest bodies, with rows of -1 unless below `least`.
    """
    room = 256
    while True:
        hits, closest = np.empty((room, 4)), np.array([least, -1.0, -1.0])
        count = _scan(starts, previous, kind, poses, halves, tolerance, closest, hits)
        if count <= room:
            return hits[:count], closest
        room = count
