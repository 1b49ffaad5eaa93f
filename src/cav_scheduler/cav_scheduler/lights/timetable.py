"""The order in which those without a rank should go, found by the scenario's search."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Flags, Floats, Ints
from cav_core.people.rules import WALKING, Rules
from cav_core.protocol.people import UNRANKED
from cav_scheduler.coordination.policy import Policy
from cav_scheduler.lights.batches import RESERVE, Batches
from cav_scheduler.lights.cabinet import LEAST_RED, Cabinet
from cav_scheduler.lights.headways import START, Headways
from cav_scheduler.lights.kerbs import Kerb
from cav_scheduler.lights.turners import Turner
from cav_scheduler.lights.users import User, Users
from cav_scheduler.search.evaluate import releases
from cav_scheduler.search.problem import Problem

_AIM = 0.85  # of a vehicle's cap on waiting
_GRANT_LEAD = 1.5  # s from a grant to the line
_PER_LANE = 12  # vehicles that are searched; the rest follow on


class Turn(NamedTuple):
    who: User | Kerb
    key: int  # in the headways
    at_line: float  # when, as if it came in free flow
    release: float  # likewise at the start of its path
    held_up: float  # s by which that is later than it could be there


class _Call(NamedTuple):
    """A row of the problem, with times on the clock but for `earliest`."""

    id: str
    lane: int
    key: int
    earliest: float
    weight: float
    due: float
    came: float
    distance: float = 0.0
    to_line: float = 0.0


class Timetable:
    def __init__(
        self,
        rules: Rules,
        cabinet: Cabinet,
        policy: Policy,
        search: Callable[[Problem, Floats], Ints],
    ) -> None:
        self._rules, self._cabinet, self._policy, self._search = rules, cabinet, policy, search
        self.headways = Headways(rules)
        self._batches = Batches(rules)
        self.turns: list[Turn] = []

    def revise(self, users: Users, lanes: list[list[User]], turners: dict[int, Turner]) -> None:
        rules, headways, now = self._rules, self.headways, self._cabinet.now
        queued = []
        for number, own in enumerate(lanes):
            queued += [turners[number].user] if number in turners else []
            queued += _able(own)
        called = self._batches.called(users, now)
        kerbs = [kerb for kerb in called if not self._cabinet.is_walk(kerb.number)]
        everyone: list[User | Kerb] = [*queued, *kerbs]
        if not everyone:
            self.turns = []
            return
        at_line = self._at_line(queued).tolist()
        calls = [*map(self._vehicle_call, queued, at_line), *map(self._walk_call, kerbs)]
        for user, turn_key, load in turners.values():
            place = queued.index(user)
            calls[place] = calls[place]._replace(key=turn_key, weight=float(load), due=math.inf)
        ids, *columns = zip(*calls, strict=True)
        lane, key, earliest, weight, due, came, distance, to_line = map(np.array, columns)
        problem = Problem(
            ids=ids,
            lane=lane,
            key=key,
            earliest=earliest,
            trip=np.zeros(len(key)),
            weight=weight,
            due=due - now,
            headway=headways.matrix,
            ready=self._ready(users),
            busy_until=0.0,
            objective=self._policy.objective,
            incumbent=self._present_order(everyone, lane.tolist()),
            cruising=earliest,
            arrival=came - now,
            distance=distance,
            reaction=earliest,
            time=now,
            lanes=rules.lanes + len(rules.crosswalks),
        )
        # A pedestrian's cap stands, even where that of the vehicles is out of reach.
        promised = np.where(lane >= rules.lanes, problem.due, np.nan)
        order = self._search(problem, promised) if len(key) > 1 else problem.incumbent
        # Once it is due, no number of late vehicles outweighs it.
        order = order[np.argsort(~(promised[order] <= 0), kind="stable")]
        left = releases(problem, order)
        times = now + left, now + left - to_line, left - earliest
        turns = list(map(Turn, everyone, key.tolist(), *(each.tolist() for each in times)))
        self.turns = [turns[place] for place in order.tolist()]

    def _vehicle_call(self, user: User, at_line: float) -> _Call:
        rules, headways, own = self._rules, self.headways, user.keys[0]
        return _Call(
            id=user.id,
            lane=user.lane,
            key=own if user.guided else int(headways.human[own]),
            earliest=at_line + user.idle,
            weight=float(user.weight),
            due=user.first_since + _AIM * self._policy.search.max_wait,
            came=user.first_tick * rules.zone.step,
            distance=rules.line[own] - user.s,
            to_line=headways.to_line[own],
        )

    def _walk_call(self, kerb: Kerb) -> _Call:
        rules, came = self._rules, min(kerb.waiting.values())
        return _Call(
            id=f"crosswalk {rules.crosswalks[kerb.number].name}",
            lane=rules.lanes + kerb.number,
            key=self.headways.first_crosswalk + kerb.number,
            earliest=0.0,
            weight=len(kerb.waiting) * float(rules.people.weight),
            due=came + rules.people.max_wait - RESERVE,
            came=came,
        )

    def _at_line(self, users: list[User]) -> Floats:
        keys = np.array([user.keys[0] for user in users], dtype=np.int64)
        s, v = np.array([(user.s, user.v) for user in users]).reshape(-1, 2).T
        return np.asarray(self._rules.pace.release(keys, s, v) + self.headways.to_line[keys])

    def _present_order(self, everyone: list[User | Kerb], lane: list[int]) -> Ints:
        """Newcomers come last, and nobody comes before those ahead of it in its lane."""
        before = {turn.who: place for place, turn in enumerate(self.turns)}
        places = [before.get(each, len(before)) for each in everyone]
        for index in range(1, len(places)):
            if lane[index] == lane[index - 1]:
                places[index] = max(places[index], places[index - 1])
        return np.argsort(places, kind="stable")

    def _ready(self, users: Users) -> Floats:
        """What those with a rank, the lights and the crosswalks leave free, in seconds from now."""
        rules, headways, cabinet = self._rules, self.headways, self._cabinet
        now = cabinet.now
        ready = np.full(len(headways.matrix), -np.inf)
        ranked = [user for user in users.vehicles.values() if user.rank != UNRANKED]
        ranked.sort(key=lambda user: user.rank)
        lanes = range(rules.lanes)
        is_open = np.array([cabinet.is_open(lane) for lane in lanes])
        for user, at_line in zip(ranked, self._at_line(ranked).tolist(), strict=True):
            if user.guided:
                held = ready[user.keys[0]] if user.s < rules.line[user.keys[0]] else -math.inf
                after = max(at_line, held) + headways.matrix[user.keys[0]]
            else:
                after = at_line + self._after_human(user, is_open)
            np.maximum(ready, after, out=ready)

        red = np.array([cabinet.earliest_red(lane) - now for lane in lanes])
        sealed = np.array([cabinet.earliest_yellow(lane) - now for lane in lanes])
        lit = red > 0
        sealed = np.where(lit, np.maximum(sealed - 2.0, 0.0) + _GRANT_LEAD, -np.inf)
        ours = np.where(rules.crosses & ~rules.has_priority, sealed, -np.inf).max(axis=1)
        green = np.where(rules.apart & lit, red, -np.inf).max(axis=1)
        green = np.where(is_open, -np.inf, np.maximum(np.maximum(green, red + LEAST_RED), 0.0))
        walk = np.where(rules.lane_over.T & lit, red, -np.inf).max(axis=1)
        np.maximum(ready, np.concatenate([ours, green[headways.lane] + START, walk]), out=ready)

        for kerb, crosswalk in zip(users.kerbs, rules.crosswalks, strict=True):
            left = max(kerb.busy, cabinet.walk_until[kerb.number] - now)
            if left > 0:
                left = max(left, crosswalk.length / WALKING * bool(kerb.waiting))
                rivals = headways.rivals[headways.first_crosswalk + kerb.number]
                ready[rivals] = np.maximum(ready[rivals], left + START)
        return ready

    def _after_human(self, user: User, is_open: Flags) -> Floats:
        """One who turns waits for an oncoming vehicle with a green, so that must not wait too."""
        rules, after = self._rules, self.headways.after_human[user.keys]
        if not user.claims:
            on_green = is_open[rules.zone.lane] | is_open[user.lane]
            after[:, : len(on_green)][rules.gives_way[user.keys] & on_green] = -np.inf
        return np.asarray(after.max(axis=0))


def _able(lane: list[User]) -> list[User]:
    """The first few, up to any that has broken down."""
    stalled = (place for place, user in enumerate(lane) if user.stalled)
    return lane[: min(next(stalled, _PER_LANE), _PER_LANE)]
