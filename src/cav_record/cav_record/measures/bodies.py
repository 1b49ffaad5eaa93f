"""Kernels that move two bodies along their paths until they touch."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_core.zone import Zone
from cav_record.safety.motion import Motion

_CELLS = 1024
# One array of records, because numba counts a reference to each array that a kernel hands on.
_NODE = np.dtype([(name, float) for name in ("x", "y", "cos", "sin", "turned")])
_BUILD = np.dtype(
    [(name, float) for name in ("spacing", "half_length", "half_width", "radius", "spin")]
)
_TOUCH = 1e-4  # of a half length
_LEAST_STEP = 1e-3  # s


class Ways(NamedTuple):
    nodes: Any  # by key, and evenly along its path; `turned` sums all turning since the start
    builds: Any  # by key; `spin` is the most that it turns in a metre


class _Body(NamedTuple):
    x: float
    y: float
    cos: float
    sin: float
    half_length: float
    half_width: float
    dx: float  # for each metre of path
    dy: float


def ways_of(zone: Zone) -> Ways:
    nodes, builds = np.zeros((len(zone.keys), _CELLS + 1), _NODE), np.zeros(len(zone.keys), _BUILD)
    for key, (path, vehicle) in enumerate(zip(zone.driven, zone.vehicles, strict=True)):
        x, y, heading = path.pose(np.linspace(0, path.length, _CELLS + 1))
        # A steered body does not point quite where it goes.
        course = np.unwrap(np.arctan2(np.diff(y), np.diff(x)))
        turns = np.maximum(np.abs(np.diff(heading)), np.abs(np.diff(course, prepend=course[0])))
        columns = x, y, np.cos(heading), np.sin(heading), np.r_[0, np.cumsum(turns)]
        nodes[key] = np.rec.fromarrays(columns, dtype=_NODE)
        spacing, halves = path.length / _CELLS, (vehicle.length / 2, vehicle.width / 2)
        builds[key] = spacing, *halves, math.hypot(*halves), turns.max() / spacing
    return Ways(nodes, builds)


@kernel
def _cell(build: Any, s: float) -> int:
    return min(max(int(s / build.spacing), 0), _CELLS - 1)


@kernel
def _body(nodes: Any, key: int, build: Any, s: float) -> _Body:
    cell = _cell(build, s)
    here, there, share = nodes[key, cell], nodes[key, cell + 1], s / build.spacing - cell
    dx, dy = there.x - here.x, there.y - here.y
    return _Body(
        here.x + share * dx,
        here.y + share * dy,
        here.cos + share * (there.cos - here.cos),
        here.sin + share * (there.sin - here.sin),
        build.half_length,
        build.half_width,
        dx / build.spacing,
        dy / build.spacing,
    )


@kernel
def _apart(a: _Body, b: _Body, vx: float, vy: float, slack: float) -> tuple[float, float]:
    """The widest gap along a's two axes, and the longest that one of them stays open.

    b moves at (vx, vy) against a, give or take `slack`.
    """
    cos, sin = abs(a.cos * b.cos + a.sin * b.sin), abs(a.cos * b.sin - a.sin * b.cos)
    widest, longest = -math.inf, 0.0
    for ux, uy, reach in (
        (a.cos, a.sin, a.half_length + b.half_length * cos + b.half_width * sin),
        (-a.sin, a.cos, a.half_width + b.half_length * sin + b.half_width * cos),
    ):
        offset = (b.x - a.x) * ux + (b.y - a.y) * uy
        gap, closing = abs(offset) - reach, slack - math.copysign(1.0, offset) * (vx * ux + vy * uy)
        widest = max(widest, gap)
        if gap > 0:
            longest = max(longest, gap / closing if closing > 0 else math.inf)
    return widest, longest


@kernel
def _gap(a: _Body, b: _Body) -> float:
    """At most their distance; minus the depth if they overlap."""
    return max(_apart(a, b, 0.0, 0.0, 0.0)[0], _apart(b, a, 0.0, 0.0, 0.0)[0])


@kernel
def _slack(nodes: Any, key: int, build: Any, s: float, v: float, seconds: float) -> float:
    """The most that turning changes the velocity of any point of the body, in so many seconds."""
    last = min(_cell(build, s + v * seconds) + 1, _CELLS)
    turn = nodes[key, last].turned - nodes[key, _cell(build, s)].turned
    return v * (turn + build.radius * min(build.spin, turn / build.spacing))


@kernel
def least_time_to_collision(motion: Motion, ways: Ways, horizon: float) -> float:
    """Over all pairs and ticks, if both kept their speeds and paths; `horizon` if none is less."""
    nodes, builds, key, s, v = ways.nodes, ways.builds, motion.key, motion.s, motion.v
    x, y, reach, slack, leaves = np.empty((5, len(s)))
    near = np.empty(len(s), dtype=np.int64)
    for frame in range(1, len(motion.times)):
        first = motion.starts[frame]
        for i in range(first, motion.starts[frame + 1]):
            if not (math.isfinite(s[i]) and 0 <= v[i] < math.inf):
                x[i] = math.nan
                continue
            # A circle about all the ground that it covers within the horizon.
            build = builds[key[i]]
            leaves[i] = (build.spacing * _CELLS - s[i]) / max(v[i], 1e-9)
            half = v[i] * min(horizon, leaves[i]) / 2
            middle = _body(nodes, key[i], build, s[i] + half)
            x[i], y[i], reach[i] = middle.x, middle.y, build.radius + half
            slack[i] = _slack(nodes, key[i], build, s[i], v[i], horizon)
            found = np.uint64(0)
            for other in range(np.uint64(first), np.uint64(i)):  # unsigned, and with no branch
                near[found] = other
                squared = (x[other] - x[i]) ** 2 + (y[other] - y[i]) ** 2
                found += np.uint64(squared <= (reach[other] + reach[i]) ** 2)
            for place in range(found):
                j, time = near[place], 0.0
                while time < min(horizon, leaves[i], leaves[j]):
                    a = _body(nodes, key[i], build, s[i] + v[i] * time)
                    b = _body(nodes, key[j], builds[key[j]], s[j] + v[j] * time)
                    vx, vy = v[j] * b.dx - v[i] * a.dx, v[j] * b.dy - v[i] * a.dy
                    gap, wait = _apart(a, b, vx, vy, slack[i] + slack[j])
                    if time + wait >= horizon:
                        break
                    other_gap, other_wait = _apart(b, a, -vx, -vy, slack[i] + slack[j])
                    if max(gap, other_gap) <= _TOUCH * build.half_length:
                        horizon = time
                    time += max(wait, other_wait, _LEAST_STEP)
    return horizon


@kernel
def touching(ways: Ways, own: int, places: Floats, other: int, other_places: Floats) -> Ints:
    """Rows (place, first, beyond): there, `own` touches `other` at that run of its even places."""
    nodes, build, spacing = ways.nodes, ways.builds[other], other_places[1] - other_places[0]
    stride = spacing * (1 + build.radius * build.spin)
    runs = []
    for place, s in enumerate(places):
        a, at, first = _body(nodes, own, ways.builds[own], s), 0, -1
        while at < len(other_places):
            gap = _gap(a, _body(nodes, other, build, other_places[at]))
            if gap < 0 and first < 0:
                first = at
            elif gap >= 0 and first >= 0:
                runs.append((place, first, at))
                first = -1
            at += max(int(abs(gap) / stride), 1)
        if first >= 0:
            runs.append((place, first, len(other_places) - 1))
    table = np.empty((len(runs), 3), dtype=np.int64)
    for row, run in enumerate(runs):
        table[row, 0], table[row, 1], table[row, 2] = run  # a whole row takes 2 s to compile
    return table
