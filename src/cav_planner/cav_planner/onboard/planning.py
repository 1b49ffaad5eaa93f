"""From a vehicle's state and its leaders' plans to its own plan."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Floats
from cav_core.control_zone import ControlZone
from cav_core.motion.bounds import PlannedLeaders
from cav_core.motion.braking import braking_trajectory
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import Plan, Status
from cav_planner.planners import kernels
from cav_planner.planners.checked import CheckedPlanner
from cav_planner.planners.task import NO_FLOOR, Course, Task

_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Ego:
    """A vehicle's view of itself."""

    vehicle: str
    key: int
    tick: int
    status: int
    s: float
    v: float
    arrival: float
    a: float = 0.0


@dataclass(frozen=True, eq=False)
class Intent:
    """A plan, and the best that was possible when it was made."""

    plan: Plan
    exit: float  # tick; inf while the way is blocked
    hold: float  # how far it could get
    review: int | None = None  # the tick at which to look again, if the plan is out of date


class Bounds(NamedTuple):
    """By tick from now."""

    position: Floats
    stop: Floats  # on the stopping point


def _from_the_edge(course: Course, speed: float) -> kernels.Stopping:
    s, v = course.stopping(0.0, speed, 0.0)
    points = s[-1:] if course.ride is None else s + v**2 / (2 * course.ride.full_braking)
    return kernels.Stopping(s, points)


class Planning(ABC):
    """A subclass says how leaders' plans bound a vehicle's, and when an old plan may stay."""

    _worthwhile: float  # seconds that a new plan must gain

    def __init__(self, zone: ControlZone, allowances: Allowances, planner: CheckedPlanner) -> None:
        self.zone, self.allowances, self._planner = zone, allowances, planner
        self._courses = [Course.of(zone, key, allowances) for key in range(len(zone.keys))]
        self._entry_braking = [
            _from_the_edge(*each)
            for each in zip(self._courses, zone.profiles.entry_speed, strict=True)
        ]

    @abstractmethod
    def _bounds(self, ego: Ego, leaders: list[Plan], least: Floats) -> Bounds:
        """What the leaders allow a vehicle that cannot stay behind `least`."""

    @abstractmethod
    def _feasible_bounds(self, ego: Ego, leaders: list[Plan], least: Floats) -> Bounds | None:
        """Bounds that `least`, its hardest planned braking, satisfies; None if it must refuse."""

    @abstractmethod
    def _keeps_to(self, plan: Plan, ego: Ego, bounds: Bounds) -> bool: ...

    def _can_wait(self, current: Intent, ego: Ego, bounds: Bounds, exit_tick: float) -> int | None:
        """The tick until which an outdated plan may stay, if that is later than now."""
        return None

    def revise(
        self,
        ego: Ego,
        leaders: list[Plan],
        current: Intent | None,
        stamp: tuple[int, int, int],
        floor: Floats = NO_FLOOR,
    ) -> Intent | None:
        """`current` if it is still safe and as good as any, else a new plan, or None to refuse.

        `stamp` is the new plan's epoch, round and version.
        """
        began = time.perf_counter()
        zone, course = self.zone, self._courses[ego.key]
        head = ego.vehicle, ego.key, *stamp, ego.tick
        if ego.status == Status.WAITING:
            bounds = self._bounds(ego, leaders, NO_FLOOR)
            wait, task = self._entering(ego, bounds)
            if task is None:
                if current is not None and len(current.plan.s) == 0:
                    return current
                return Intent(Plan(*head, ego.tick, _NOTHING, _NOTHING), math.inf, -math.inf)
        else:
            if ego.status == Status.STALLED:
                s, v = self._full_braking(ego)
                return Intent(Plan(*head, ego.tick, s, v), math.inf, s[-1])
            least = course.stopping(ego.s, ego.v, ego.a)[0]
            if (feasible := self._feasible_bounds(ego, leaders, least)) is None:
                return None
            wait, bounds, task = 0, feasible, Task(course, ego.s, ego.v, *feasible, floor, ego.a)
        exit_tick = ego.tick + wait + task.earliest_exit
        hold = min(float(task.allowed[-1]), course.length)
        if current is not None and len(current.plan.s):
            earlier = exit_tick < current.exit - self._worthwhile / zone.step
            elsewhere = abs(hold - current.hold) > course.vehicle.length / 4
            if not earlier and not elsewhere and self._keeps_to(current.plan, ego, bounds):
                return current if current.review is None else replace(current, review=None)
            if review := self._can_wait(current, ego, bounds, exit_tick):
                return replace(current, review=review)
        route, begins = zone.keys[ego.key][0], (ego.tick + wait) * zone.step
        task.introduce(ego.vehicle, route, begins, leaders)
        s, v, fallback = self._planner.solve(task)
        spent = time.perf_counter() - began
        return Intent(Plan(*head, ego.tick + wait, s, v, spent, fallback), exit_tick, hold)

    def allows(self, plan: Plan, ego: Ego, leaders: list[Plan]) -> bool:
        """Whether a vehicle's plan stays behind these leaders'."""
        return len(plan.s) > 0 and self._keeps_to(plan, ego, self._bounds(ego, leaders, NO_FLOOR))

    def _full_braking(self, ego: Ego) -> tuple[Floats, Floats]:
        return braking_trajectory(ego.s, ego.v, self.zone.braking[ego.key], self.zone.step)

    def _entering(self, ego: Ego, bounds: Bounds) -> tuple[int, Task | None]:
        """The ticks until a waiting vehicle can be inside, and its task from then on."""
        step, speed = self.zone.step, float(self.zone.profiles.entry_speed[ego.key])
        due = ego.arrival / step - ego.tick
        wait, s = kernels.entry(*bounds, self._entry_braking[ego.key], speed * step, due)
        if wait < 0:
            return wait, None
        position, stop = [each[min(wait, len(each) - 1) :] for each in bounds]
        return wait, Task(self._courses[ego.key], s, speed, position, stop, NO_FLOOR)

    def _packed(self, leaders: list[Plan], now: int, slack: float) -> PlannedLeaders:
        keys = np.array([plan.key for plan in leaders])
        return PlannedLeaders(
            keys,
            np.array([plan.start - now for plan in leaders]),
            np.array([len(plan.s) for plan in leaders]),
            np.array([plan.v[0] * self.zone.step if len(plan.v) else 0.0 for plan in leaders]),
            self.zone.length[keys],
            np.concatenate([plan.s for plan in leaders]),
            slack,
        )
