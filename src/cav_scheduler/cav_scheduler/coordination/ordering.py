"""One round's order: freeze who cannot yield, search the rest, and put the blocked last."""

from __future__ import annotations

from collections.abc import Callable, Collection
from copy import deepcopy
from dataclasses import replace

import numpy as np

from cav_core.arrays import Flags, Floats, Ints, kernel
from cav_core.calls import Calls, RejectedError
from cav_core.control_zone import ControlZone
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import Searches, States, Status
from cav_core.settings import Search
from cav_scheduler.coordination.policy import Policy
from cav_scheduler.coordination.yielding import room_for_lane, shortfalls, stopping_points
from cav_scheduler.search.evaluate import cost, releases
from cav_scheduler.search.problem import Problem

# Searches aim below the cap on waiting, because plans run a little later than schedules.
_AIM = 0.85
# Where the zone cannot drain within the cap, they aim at this many times what that takes.
_FOR_PLATOONS = 1.25
# A search that knows nothing of due times is overruled when this share of the cap is left.
_URGENT = 0.3
# A comfortable stop from the zone's edge may end just past the waiting point. Doing without this
# share of the run-up costs about 0.01 s, and keeps such a vehicle free to be re-ordered.
_SPARE_RUN_UP = 0.08
_WORTH_A_CHANGE = 1e-3  # s


@kernel
def _with_predecessors(meets: Flags, keys: Ints, chosen: Flags) -> Flags:
    """The chosen places of an order, and all whom they yield to, directly or not."""
    closed = chosen.copy()
    needed = np.zeros(len(meets), np.bool_)
    for place in range(len(keys) - 1, -1, -1):
        if closed[place] or needed[keys[place]]:
            closed[place] = True
            needed |= meets[keys[place]]
    return closed


@kernel
def _after(keys: Ints, earliest: Floats, trip: Floats, headway: Floats) -> tuple[Floats, float]:
    """What these vehicles, in this order, leave free for each key, and when the last has left."""
    ready, busy_until = np.full(len(headway), -np.inf), 0.0
    for place in range(len(keys)):
        key = keys[place]
        release = max(earliest[place], ready[key])
        busy_until = max(busy_until, release + trip[key])
        for other in range(len(ready)):
            ready[other] = max(ready[other], release + headway[key, other])
    return ready, busy_until


class Ordering:
    """Orders are arrays of rows of the states."""

    def __init__(self, zone: ControlZone, allowances: Allowances, policy: Policy) -> None:
        self._zone, self.allowances, self.policy = zone, allowances, policy
        traits = policy.scheduler.traits
        searches_all = "heeds_due_times" in traits and "refuses_large_problems" not in traits
        self._fills_gaps = zone.junction.ring and searches_all and not policy.given
        self._search: Callable[[Problem, Search], Ints] = policy.scheduler.given(policy.options)
        title = f"scheduler {policy.scheduler.name}"
        self._calls = Calls(title, "the present order was kept", policy.time_limit)
        self._searches = Searches()
        # Once past its waiting point a vehicle could yield only by crossing slowly.
        waits_at = zone.waiting_point + 0.5 * zone.scale
        for key in zone.profiles.rides:
            waits_at[key] += _SPARE_RUN_UP * (zone.first_conflict[key] - zone.waiting_point[key])
        self._commit_line = zone.first_conflict if policy.crosses_slowly else waits_at
        # Plans keep these allowances from each other, so schedules must too.
        speed = np.array([zone.profiles.speed(*each) for each in enumerate(zone.first_conflict)])
        headway = zone.guarded_headway if allowances.trail else zone.headway
        self._headway = headway + allowances.trail * zone.step + allowances.slack / speed

    def committed(self, states: States, rows: Ints) -> Flags:
        """Who can no longer wait for another. Each lane's rows must be in their order."""
        stops = room_for_lane(self._zone, states, rows, stopping_points(self._zone, states, rows))
        return stops > self._commit_line[states.key[rows]]

    def revise(self, states: States, rows: Ints, silent: Collection[str] = ()) -> Ints:
        """A better order than `rows`, the present one, that nobody is unable to follow."""
        blocked = self._blocked(states, rows, silent)
        moving = rows[~blocked]
        committed = self.committed(states, moving)
        order = self._into_gaps(states, moving, committed) if self._fills_gaps else None
        if order is None:
            fixed = _with_predecessors(self._zone.meets, states.key[moving], committed)
            order = self.complete(states, moving[fixed], moving[~fixed])
        return np.concatenate([order, rows[blocked]])

    def _into_gaps(self, states: States, rows: Ints, committed: Flags) -> Ints | None:
        """On a ring, others may still enter ahead of a committed vehicle that loses nothing by it.

        None if the search's order would hold up such a vehicle, or swap two of them.
        """
        if committed.all():
            return None
        problem = self.problem(states, rows[:0], rows)
        promised = releases(problem, problem.incumbent) + _WORTH_A_CHANGE
        order = self.best(problem, np.where(committed, promised, np.nan))
        if (releases(problem, order) > promised + _WORTH_A_CHANGE)[committed].any():
            return None
        kept = order[committed[order]]
        swapped = np.triu(kept[:, None] > kept)
        meets = self._zone.meets[np.ix_(problem.key[kept], problem.key[kept])]
        return None if (swapped & meets).any() else rows[order]

    def complete(self, states: States, fixed: Ints, free: Ints) -> Ints:
        """`fixed` as they are, then the best order of `free`, whose lanes are in order already."""
        if len(free) > 1:
            free = free[self.best(self.problem(states, fixed, free))]
        return np.concatenate([fixed, free])

    def problem(self, states: States, fixed: Ints, free: Ints) -> Problem:
        zone, policy = self._zone, self.policy
        now = states.tick * zone.step
        rows = np.concatenate([fixed, free])
        keys, s, v = states.key[rows], states.s[rows], states.v[rows]
        trip, outside = zone.profiles.trip[keys], states.status[rows] == Status.WAITING
        until_entry = np.maximum(states.arrival[rows] - now, 0.0)
        remaining = zone.profiles.time_to_leave(keys, s, v, states.a[rows])
        earliest = np.where(outside, until_entry, remaining - trip)
        count = len(fixed)
        ready, busy_until = _after(
            keys[:count], earliest[:count], zone.profiles.trip, self._headway
        )
        keys, s, v, trip, outside = (each[count:] for each in (keys, s, v, trip, outside))
        until_entry, v_max = until_entry[count:] * outside, zone.v_max[keys]
        cap = _AIM * policy.search.max_wait if policy.caps_waiting else np.inf
        distance = zone.first_conflict[keys] - s
        spare = distance - v**2 / (2 * zone.braking[keys])
        return Problem(
            ids=tuple([states.ids[row] for row in free.tolist()]),
            lane=zone.lane[keys],
            key=keys,
            earliest=earliest[count:],
            trip=trip,
            weight=states.weight[free],
            due=states.since[free] + cap - now - trip,
            headway=self._headway,
            ready=ready,
            busy_until=busy_until,
            objective=policy.objective,
            incumbent=np.arange(len(free)),
            cruising=until_entry - s / v_max,
            # A scene's vehicles all arrive at 0; those further on came first.
            arrival=np.where(
                states.arrival[free] > 0, states.arrival[free] - now, -now - s / v_max
            ),
            distance=distance + until_entry * v,
            reaction=until_entry + spare / np.maximum(v, 1e-3 * v_max),
            s=s,
            v=v,
            route=tuple([zone.keys[key][0] for key in keys.tolist()]),
            vehicle_class=tuple([zone.keys[key][1] for key in keys.tolist()]),
            time=now,
            lanes=len(zone.junction.entries),
        )

    def take_searches(self) -> Searches:
        """Those since it was last asked."""
        searches, self._searches = self._searches, Searches()
        return searches

    def best(self, problem: Problem, promised: Floats | None = None) -> Ints:
        """`promised` holds due times that stand whatever the cap on waiting, or NaN."""
        scheduler, settings = self.policy.scheduler, self.policy.search
        # Another search's order may be slow to drain only because it starves a lane.
        stretch = _FOR_PLATOONS if "heeds_due_times" in scheduler.traits else 0.0
        problem = _attainable(problem, _AIM * settings.max_wait, stretch)
        if promised is not None:
            problem = replace(problem, due=np.where(np.isnan(promised), problem.due, promised))
        if scheduler.built_in:
            found: Ints | None = self._search(problem, settings)
        else:
            found = self._calls.attempt(lambda: self._plugged(problem))
        order = problem.incumbent if found is None else found
        if abs(cost(problem, order) - cost(problem, problem.incumbent)) < _WORTH_A_CHANGE:
            order = problem.incumbent
        wanted = order
        if "heeds_due_times" not in scheduler.traits:
            order = _urgent_first(problem, order, _URGENT * settings.max_wait)
        made, failed, overruled = self._searches
        overruled += not np.array_equal(order, wanted)
        self._searches = Searches(made + 1, failed + (found is None), overruled)
        return order

    def _plugged(self, problem: Problem) -> Ints:
        # A copy, so that a plug-in cannot change what the coordinator goes by.
        order = np.array(list(self._search(deepcopy(problem), self.policy.search)))
        if complaint := _flaw(problem, order):
            raise RejectedError(complaint)
        return order.astype(np.int64)

    def _blocked(self, states: States, rows: Ints, silent: Collection[str]) -> Flags:
        """Those who stand indefinitely, and all who cannot be let past one that is blocked."""
        blocked = states.status[rows] == Status.STALLED
        if not silent and not blocked.any():
            return blocked
        zone, keys = self._zone, states.key[rows]
        cannot_yield = shortfalls(zone, self.allowances, states, rows).T > 0
        deaf = np.array([states.ids[row] in silent for row in rows], dtype=bool)
        cannot_yield[deaf] = zone.meets[np.ix_(keys[deaf], keys)]
        blocked |= deaf
        for place in range(len(rows)):
            if blocked[place]:
                blocked[place + 1 :] |= cannot_yield[place, place + 1 :]
        return blocked


def _attainable(problem: Problem, cap: float, stretch: float) -> Problem:
    """Where the cap is out of reach, all lanes share a wait that follows what the junction can do.

    The least wait would mean the shortest platoons, and so the longest queues outside.
    """
    release = releases(problem, problem.incumbent)
    draining = (release + problem.trip)[np.isfinite(problem.due)].max(initial=0.0)
    worst = cap + (release - problem.due).max()
    aim = max(_AIM * worst, stretch * draining if draining > cap else cap)
    return replace(problem, due=problem.due + aim - cap) if aim > cap else problem


def _flaw(problem: Problem, order: np.ndarray) -> str | None:
    if order.dtype.kind not in "iu" or sorted(order.tolist()) != list(range(len(problem.ids))):
        return "its order does not hold each vehicle's index once"
    for lane in np.unique(problem.lane):
        if (np.diff(order[problem.lane[order] == lane].astype(np.int64)) < 0).any():
            return "its order has a vehicle overtake in its lane"
    return None


def _urgent_first(problem: Problem, order: Ints, urgent: float) -> Ints:
    """Move up those who would be overdue and have little time left, a lane at a time."""
    late = (releases(problem, order) > problem.due) & (problem.due - problem.earliest < urgent)
    first: list[int] = []
    for lane in dict.fromkeys(problem.lane[late][np.argsort(problem.due[late])].tolist()):
        queue = np.flatnonzero(problem.lane == lane)
        first += queue[problem.due[queue] < np.inf].tolist()
    return np.array(list(dict.fromkeys([*first, *order.tolist()])), dtype=np.int64)
