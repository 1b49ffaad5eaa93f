"""Kernels that drive as far as a bound on position allows.

Bounds have a value for each tick from now, and the last one holds from then on.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Floats, kernel

_BISECTION_END = 1e-3  # ticks
_AT_REST = 1e-9


class Limits(NamedTuple):
    v_max: float
    a_max: float
    braking: float
    step: float
    length: float  # of the path
    slow: Floats  # rows (from, to, speed limit)
    room: int  # ticks that are enough to stop and then drive the whole path


class Stopping(NamedTuple):
    """By tick, for a vehicle that brakes from the edge of the zone as hard as its plans may."""

    s: Floats
    point: Floats  # where full braking would stop it; the last value holds from then on


@kernel
def _below(stop: float, s: float, v: float, braking: float, step: float) -> float:
    """The highest next speed whose stopping point is not beyond `stop`."""
    half = braking * step / 2
    return math.sqrt(max(half * half + 2 * braking * (stop - s - v * step / 2), 0.0)) - half


@kernel
def _top_speed(s: float, v: float, limits: Limits) -> float:
    """The highest next speed under the vehicle's limits and the path's."""
    braking, step = limits.braking, limits.step
    top = min(limits.v_max, v + limits.a_max * step)
    for row in range(len(limits.slow)):
        start, end, limit = limits.slow[row]
        if s < end and limit < top:
            stop = start + limit * limit / (2 * braking)
            top = min(top, max(limit, _below(stop, s, v, braking, step)))
    return max(top, v - braking * step)


@kernel
def _safe_speed(
    bound: Floats, k: int, s: float, v: float, top: float, braking: float, step: float
) -> float:
    """The highest speed at tick k, up to `top`, from which full braking stays under the bound.

    The braking distance after m ticks is convex in that speed, so each linear piece is a limit.
    """
    drop = braking * step
    m = 0
    while True:
        room = (bound[min(k + m, len(bound) - 1)] - s) / step - v / 2
        if top * (top / (2 * drop) + 1) <= room:
            return top
        if top * (m + 0.5) > room + drop * m * m / 2:
            top = (room + drop * m * m / 2) / (m + 0.5)
        if m > 0 and top * m > room + drop * m * (m - 1) / 2:
            top = (room + drop * m * (m - 1) / 2) / m
        if top <= m * drop:
            return top
        m += 1


@kernel
def _halfway(bound: Floats, most_bend: float) -> Floats:
    """s + v * step / 2 at each tick, for a vehicle that rides the bound."""
    halfway = bound.copy()
    last, bend = len(bound) - 1, 0.0
    for k in range(last):
        before, bend = bend, bound[min(k + 2, last)] - 2 * bound[k + 1] + bound[k]
        halfway[k] = (bound[k] + bound[k + 1]) / 2 - max(min(before, bend, most_bend), 0.0) / 4
    return halfway


@kernel
def _tangent_speed(
    halfway: Floats, k: int, ahead: float, top: float, drop: float, step: float
) -> float:
    """The braking test on s + v * step / 2, which is `ahead` now.

    Positions alone would let a vehicle meet the bound at the wrong speed, and then zigzag along
    it, or fall behind for good where it rises at full acceleration.
    """
    m = 0
    while top > m * drop:
        room = (halfway[min(k + m, len(halfway) - 1)] - ahead) / step
        if top * (top / (2 * drop) + 1) + drop <= room:
            break
        if top * (m + 1) > room + drop * m * (m + 1) / 2:
            top = room / (m + 1) + drop * m / 2
        m += 1
    return top


@kernel
def _brake_then_go(
    ticks: float, bound: Floats, limits: Limits, s: Floats, v: Floats, whole: bool
) -> int:
    """Fill in s and v from their first values. Returns the sample count, or -1 over the bound."""
    v_max, step, length = limits.v_max, limits.step, limits.length
    gain, drop = limits.a_max * step, limits.braking * step
    here, now = s[0], v[0]
    for k in range(1, len(s)):
        # Branches and locals: each sample waits for the last, so this loop is bound by latency.
        if k <= ticks:
            then = max(now - drop, 0.0)
        else:
            if len(limits.slow):
                then = _top_speed(here, now, limits)
            elif now == v_max:
                then = v_max
            else:
                then = max(min(v_max, now + gain), now - drop)
            if k - 1 < ticks:
                share = ticks - (k - 1)
                then = share * max(now - drop, 0.0) + (1 - share) * then
        here, now = here + (now + then) * step / 2, then
        s[k], v[k] = here, now
        if not whole and here > bound[min(k, len(bound) - 1)] + _AT_REST:
            return -1
        if here >= length or (not whole and k >= len(bound)):
            return k + 1
    return len(s)


@kernel
def run_up(
    bound: Floats, limits: Limits, s0: float, v0: float, conflict: float
) -> tuple[float, Floats]:
    """The earliest leaving time in ticks, and the bound lowered to what still achieves it.

    No trajectory leaves earlier than the best one that brakes at once and then goes flat out. To
    leave with it, a vehicle must match its speed where it meets the bound or the first conflict,
    and so be no further than the run-up to that speed before then.
    """
    s, v = np.empty(len(bound) + limits.room), np.empty(len(bound) + limits.room)
    s[0], v[0] = s0, v0
    early, late = 0.0, 0.0
    if _brake_then_go(0.0, bound, limits, s, v, False) < 0:
        late = float(len(bound))
        while late - early > _BISECTION_END:
            middle = (early + late) / 2
            if _brake_then_go(middle, bound, limits, s, v, False) < 0:
                early = middle
            else:
                late = middle
    count = _brake_then_go(late, bound, limits, s, v, True)
    leave = count - 1 - (s[count - 1] - limits.length) / max(s[count - 1] - s[count - 2], _AT_REST)
    shaped = np.empty(max(count, len(bound)))
    for k in range(len(shaped)):  # assigning a slice takes 2 s to compile
        shaped[k] = bound[min(k, len(bound) - 1)]
    touch = 10 * _BISECTION_END * limits.v_max * limits.step
    target = min(int(late) + 1, count - 1)
    while target < count - 1 and shaped[target] - s[target] > touch:
        if s0 < conflict <= s[target]:
            break
        target += 1
    if late > 0:
        here, now = s[target], v[target]
        for k in range(target, -1, -1):
            shaped[k] = min(shaped[k], max(here, s[k]))
            slower = max(now - limits.a_max * limits.step, 0.0)
            here, now = here - (now + slower) * limits.step / 2, slower
    return leave, shaped


@kernel
def drive(
    bound: Floats, stops: Floats, wishes: Floats, limits: Limits, s0: float, v0: float
) -> tuple[Floats, Floats]:
    """Drive at the wished speeds as far as that is safe, and flat out once they run out.

    `stops` bounds the stopping point. Ends past the path's end, or at rest for good.
    """
    braking, step = limits.braking, limits.step
    settled = max(len(bound), len(stops), len(wishes))
    s, v = np.empty(settled + limits.room), np.empty(settled + limits.room)
    s[0], v[0] = s0, v0
    halfway = _halfway(bound, limits.a_max * step * step)
    for k in range(1, len(s)):
        here, now = s[k - 1], v[k - 1]
        top = _top_speed(here, now, limits)
        if k < len(wishes):
            top = min(top, wishes[k])
        else:
            top = _tangent_speed(halfway, k, here + now * step / 2, top, braking * step, step)
            top = min(top, _below(stops[min(k, len(stops) - 1)], here, now, braking, step))
        top = _safe_speed(bound, k, here, now, top, braking, step)
        v[k] = max(top, now - braking * step)
        if v[k] < _AT_REST:
            v[k] = 0.0
        s[k] = here + (now + v[k]) * step / 2
        if s[k] >= limits.length or (k >= settled and v[k] == 0):
            return s[: k + 1], v[: k + 1]
    return s, v


@kernel
def entry(
    bound: Floats, stops: Floats, braking: Stopping, stride: float, arrival: float
) -> tuple[int, float]:
    """The first tick, and the position then, at which a vehicle can be inside; -1 if none.

    It comes in at `stride` metres a tick, not before tick `arrival`, and must be able to brake
    under the bounds.
    """
    first = max(1, math.ceil(arrival - 1e-6))
    for k in range(first, max(first, len(bound), len(stops)) + 1):
        s = stride * min(max(k - arrival, 0.0), 1.0)
        for m in range(len(braking.point)):
            s = min(s, stops[min(k + m, len(stops) - 1)] - braking.point[m])
        for m in range(len(braking.s)):
            if s < 0:
                break
            s = min(s, bound[min(k + m, len(bound) - 1)] - braking.s[m])
        if s >= 0:
            return k, s
    return -1, 0.0


@kernel
def excess(s: Floats, start: int, bound: Floats) -> float:
    """How far positions that begin at tick `start` from now go over the bound."""
    worst = s[-1] - bound[-1] if start + len(s) <= 0 else -np.inf
    for i in range(max(-start, 0), len(s)):
        worst = max(worst, s[i] - bound[min(start + i, len(bound) - 1)])
    return worst


@kernel
def safe_speeds(
    bounds: Floats, s: Floats, v: Floats, top: Floats, braking: Floats, step: float
) -> Floats:
    """For each row, the highest next speed up to `top` that passes the braking test."""
    speeds = np.empty(len(s))
    for row in range(len(s)):
        speeds[row] = _safe_speed(bounds[row], 1, s[row], v[row], top[row], braking[row], step)
    return speeds
