"""Frontiers turned into bounds on position, one for each tick."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_core.conflicts.frontier import Conflict
from cav_core.conflicts.table import Table

# Stand for "no bound" and "not in the zone yet" where infinity would breed NaN.
FAR = 1e9
OUTSIDE = -1e9


@kernel
def _frontier_at(knots: Floats, first: int, end: int, x: float) -> float:
    if x >= knots[0, end - 1]:
        return FAR
    if x < knots[0, first]:
        return knots[1, first]
    i = first + np.searchsorted(knots[0, first:end], x, side="right")
    share = (x - knots[0, i - 1]) / (knots[0, i] - knots[0, i - 1])
    return knots[1, i - 1] + share * (knots[1, i] - knots[1, i - 1])


@kernel
def _tighten(
    bound: Floats, knots: Floats, first: int, end: int, leader: Floats, least: Floats, reach: float
) -> None:
    """Lower the bound so that a follower under it at the ticks is behind the frontier in between.

    Only a knot can poke through the straight line between two ticks. The earlier tick gives way
    first, which costs a moving vehicle nothing; the later one only as far as `least`, the
    follower's full braking, requires. `reach` is the most that the follower covers in a step.
    """
    i = first
    before = FAR
    for k in range(len(bound)):
        x, passed = leader[k], i
        while i < end and knots[0, i] <= x:
            i += 1
        if i == end:
            here = FAR
        elif i == first:
            here = knots[1, first]
        else:
            share = (x - knots[0, i - 1]) / (knots[0, i] - knots[0, i - 1])
            here = knots[1, i - 1] + share * (knots[1, i] - knots[1, i - 1])
        if k > 0 and i > passed:
            floor = least[min(k - 1, len(least) - 1)]
            for knot in range(passed, i):
                share = (knots[0, knot] - leader[k - 1]) / (x - leader[k - 1])
                y = knots[1, knot]
                if before + share * min(here - before, reach) <= y:
                    continue
                needed = y - share * reach
                if share < 1:
                    needed = max(needed, (y - share * here) / (1 - share))
                before = min(before, max(needed, floor))
                if needed < floor:
                    here = min(here, before + (y - before) / share)
            bound[k - 1] = min(bound[k - 1], before)
        bound[k] = min(bound[k], here)
        before = here
        if i == end:
            return


@kernel
def _never_falling(bound: Floats) -> None:
    for k in range(len(bound) - 2, -1, -1):
        bound[k] = min(bound[k], bound[k + 1])


@kernel
def _behind_plans(
    pairs: Ints,
    spans: Ints,
    clear: Floats,
    knots: Floats,
    key: int,
    past: float,
    least: Floats,
    reach: float,
    leaders: Floats,
    samples: Floats,
) -> Floats:
    horizon = len(least)
    for row in range(len(leaders)):
        horizon = max(horizon, int(leaders[row, 1] + leaders[row, 2]) + 2)
    bound, path = np.full(horizon, FAR), np.empty(horizon)
    offset = 0
    for row in range(len(leaders)):
        other, start, count = int(leaders[row, 0]), int(leaders[row, 1]), int(leaders[row, 2])
        stride, length, slack = leaders[row, 3], leaders[row, 4], leaders[row, 5]
        for k in range(horizon):
            if count == 0:
                path[k] = OUTSIDE
            elif k < start:
                path[k] = samples[offset] + (k - start) * stride - slack
            elif k < start + count:
                path[k] = samples[offset + k - start] - slack
            else:
                gone = samples[offset + count - 1] >= length
                path[k] = samples[offset + count - 1] + (slack if gone else -slack)
        offset += count
        for conflict in range(pairs[other, key, 0], pairs[other, key, 1]):
            if past < clear[conflict]:
                _tighten(bound, knots, spans[conflict], spans[conflict + 1], path, least, reach)
    _never_falling(bound)
    return bound


@kernel
def _behind_braking(
    pairs: Ints,
    spans: Ints,
    clear: Floats,
    knots: Floats,
    followers: Floats,
    leaders: Floats,
    step: float,
    horizon: int,
) -> Floats:
    bounds = np.full((len(followers), horizon), FAR)
    path, least = np.empty(horizon), np.empty(horizon)
    for row in range(len(leaders)):
        own = int(leaders[row, 0])
        key, past, s, v = (
            int(followers[own, 0]),
            followers[own, 1],
            followers[own, 2],
            followers[own, 3],
        )
        braking, fastest = followers[own, 4], followers[own, 5]
        other, x, speed = int(leaders[row, 1]), leaders[row, 2], leaders[row, 3]
        slowing, age = leaders[row, 4], leaders[row, 5]
        furthest = s + 2 * fastest * step + fastest**2 / (2 * braking)
        for conflict in range(pairs[other, key, 0], pairs[other, key, 1]):
            first, end = spans[conflict], spans[conflict + 1]
            if past >= clear[conflict] or _frontier_at(knots, first, end, x) >= furthest:
                continue
            for k in range(horizon):
                t = min(age + k * step, speed / slowing)
                path[k] = x + speed * t - slowing * t * t / 2
                t = min(k * step, v / braking)
                least[k] = s + v * t - braking * t * t / 2
            _tighten(bounds[own], knots, first, end, path, least, fastest * step)
    for own in range(len(followers)):
        _never_falling(bounds[own])
    return bounds


@kernel
def _room_for_followers(
    pairs: Ints,
    spans: Ints,
    clear: Floats,
    knots: Floats,
    keys: Ints,
    leaders: Ints,
    s: Floats,
    v: Floats,
    braking: Floats,
    step: float,
    horizon: int,
) -> Floats:
    least = np.empty((len(keys), horizon))
    for row in range(len(keys)):
        here, now = s[row], v[row]
        for k in range(horizon):
            least[row, k] = here
            slower = max(now - braking[keys[row]] * step, 0.0)
            here, now = here + (now + slower) * step / 2, slower
    for row in range(len(keys) - 1, -1, -1):
        for ahead in leaders[row]:
            if ahead < 0:
                break
            pair = pairs[keys[ahead], keys[row]]
            for conflict in range(pair[0], pair[1]):
                i, end = spans[conflict], spans[conflict + 1]
                if s[row] >= clear[conflict] or least[row, -1] <= knots[1, i]:
                    continue
                if _frontier_at(knots, i, end, s[ahead]) >= least[row, -1]:
                    continue
                # Where paths meet, the leader must be clear by the tick before the follower is in.
                early = 1 if knots[0, i] > 0 else 0
                for k in range(horizon):
                    y = least[row, min(k + early, horizon - 1)]
                    while i < end and knots[1, i] < y:
                        i += 1
                    if i == end:
                        x = knots[0, end - 1]
                    elif i == spans[conflict]:
                        continue
                    else:
                        share = (y - knots[1, i - 1]) / (knots[1, i] - knots[1, i - 1])
                        x = knots[0, i - 1] + share * (knots[0, i] - knots[0, i - 1])
                    least[ahead, k] = max(least[ahead, k], x)
    return least


class Frontiers:
    """A table packed for the kernels. A conflict is void once the follower is past it."""

    def __init__(self, table: Table, keys: int) -> None:
        pairs = np.zeros((keys, keys, 2), dtype=np.int64)
        conflicts: list[Conflict] = []
        for pair, found in table.items():
            pairs[pair] = len(conflicts), len(conflicts) + len(found)
            conflicts += list(found)
        frontiers = [conflict.frontier for conflict in conflicts]
        self._packed = (
            pairs,
            np.cumsum([0, *(len(frontier.leader) for frontier in frontiers)], dtype=np.int64),
            np.array([conflict.follower[1] for conflict in conflicts]),
            np.concatenate([[frontier.leader, frontier.follower] for frontier in frontiers], 1),
        )

    def behind_plans(
        self, key: int, past: float, least: Floats, reach: float, leaders: Floats, samples: Floats
    ) -> Floats:
        """The follower's bound at each tick from now; the last value holds from then on.

        The follower is known to be beyond `past`, cannot stay behind `least`, and covers at most
        `reach` in a step. `leaders` has rows (key, tick of its first sample from now, sample
        count, distance a step before that, path length, distance to count it behind its plan), and
        `samples` their planned positions, one after the other.
        """
        return _behind_plans(*self._packed, key, past, least, reach, leaders, samples)

    def behind_braking(
        self, followers: Floats, leaders: Floats, step: float, horizon: int
    ) -> Floats:
        """Each follower's bound at each tick, if its leaders have braked fully since last heard.

        `followers` has rows (key, known to be beyond, s, v, braking, most speed after a step), and
        `leaders` rows (follower's row, key, s, v, braking, seconds since heard).
        """
        return _behind_braking(*self._packed, followers, leaders, step, horizon)

    def room_for_followers(
        self,
        keys: Ints,
        leaders: Ints,
        s: Floats,
        v: Floats,
        braking: Floats,
        step: float,
        horizon: int,
    ) -> Floats:
        """For each vehicle of an order, the least position by tick that lets later ones stop."""
        return _room_for_followers(*self._packed, keys, leaders, s, v, braking, step, horizon)
