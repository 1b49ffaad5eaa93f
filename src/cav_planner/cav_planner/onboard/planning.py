"""From a vehicle's state and its leaders' plans to its own plan."""

from __future__ import annotations

import logging
import math
import time
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from cav_core.arrays import Floats
from cav_core.motion.bounds import Frontiers
from cav_core.motion.braking import braking_trajectory, stopping_point
from cav_core.plugins import PLANNERS
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import Plan, Status
from cav_core.site import Site
from cav_planner.planners import find_planner, kernels
from cav_planner.planners.checks import violation
from cav_planner.planners.task import NO_FLOOR, UNBOUNDED, Course, Task, extended

_log = logging.getLogger("cav")
_NOTHING = np.empty(0)
# Seconds that a new plan must gain to be worth making, with and without perfect tracking.
_GAIN, _NOISY_GAIN = 0.01, 0.05
# Seconds over which a vehicle that is inside its allowances falls back out of them.
_EASING = 4.0
# News ripples through a queue in waves. A vehicle with a long wait ahead lets them pass: between
# two plans it pauses for this share of that wait, and at most this many seconds.
_PAUSE_SHARE, _LONGEST_PAUSE = 0.3, 3.0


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


@dataclass(frozen=True, eq=False)
class Intent:
    """A plan, and the best that was possible when it was made."""

    plan: Plan
    exit: float  # tick; inf while the way is blocked
    hold: float  # how far it could get
    review: int | None = None  # the tick at which to look again, if the plan is out of date


class Planning:
    """With `strict` a vehicle that cannot yield gets no plan; without, it brakes as best it can."""

    def __init__(self, site: Site, allowances: Allowances) -> None:
        self._site = site
        self._allowances = allowances
        self._planner = find_planner(site.scenario.planner)
        self._built_in = site.scenario.planner in PLANNERS.built_in
        self.courses = [Course.of(site, key, allowances) for key in range(len(site.keys))]
        self._entry_braking = [
            braking_trajectory(0.0, speed, braking, site.step)[0]
            for speed, braking in zip(site.profiles.entry_speed, site.braking, strict=True)
        ]
        self._lengths = site.length.tolist()
        self._complaints: set[str] = set()

    def revise(
        self,
        ego: Ego,
        leaders: list[Plan],
        current: Intent | None,
        stamp: tuple[int, int, int],
        floor: Floats = NO_FLOOR,
        strict: bool = True,
    ) -> Intent | None:
        """`current` if it is still safe and as good as any, else a new plan.

        `stamp` is the new plan's epoch, round and version.
        """
        began = time.perf_counter()
        site, course = self._site, self.courses[ego.key]
        if ego.status == Status.STALLED:
            s, v = braking_trajectory(ego.s, ego.v, site.braking[ego.key], site.step)
            plan = Plan(ego.vehicle, ego.key, *stamp, ego.tick, ego.tick, s, v)
            return Intent(plan, math.inf, s[-1])
        if ego.status == Status.WAITING:
            bound, stops = self._bounds(ego, leaders, NO_FLOOR, site.frontiers, strict)
            speed = float(site.profiles.entry_speed[ego.key])
            wait, s0 = kernels.entry(
                bound,
                stops,
                self._entry_braking[ego.key],
                speed * site.step,
                ego.arrival / site.step - ego.tick,
            )
            if wait < 0:
                if current is not None and len(current.plan.s) == 0:
                    return current
                plan = Plan(ego.vehicle, ego.key, *stamp, ego.tick, ego.tick, _NOTHING, _NOTHING)
                return Intent(plan, math.inf, -math.inf)
            ahead = bound[min(wait, len(bound) - 1) :], stops[min(wait, len(stops) - 1) :]
            task = Task(course, s0, speed, *ahead, NO_FLOOR)
        else:
            bounds = self._feasible_bounds(ego, leaders, strict)
            if bounds is None:
                return None
            wait, (bound, stops) = 0, bounds
            task = Task(course, ego.s, ego.v, bound, stops, floor)
        exit_tick = ego.tick + wait + task.earliest_exit
        hold = min(float(task.allowed[-1]), course.length)
        if current is not None and len(current.plan.s):
            if self._stands(current, ego, bound, stops, exit_tick, hold, strict):
                return current if current.review is None else replace(current, review=None)
            if not strict and (review := self._can_wait(current, ego, bound, exit_tick)):
                return replace(current, review=review)
        s, v, fallback = self._solve(task)
        spent = time.perf_counter() - began
        plan = Plan(ego.vehicle, ego.key, *stamp, ego.tick, ego.tick + wait, s, v, spent, fallback)
        return Intent(plan, exit_tick, hold)

    def _bounds(
        self, ego: Ego, leaders: list[Plan], least: Floats, frontiers: Frontiers, strict: bool
    ) -> tuple[Floats, Floats]:
        """Bounds on position and on the stopping point."""
        site, allowances = self._site, self._allowances
        if not leaders:
            return UNBOUNDED, UNBOUNDED
        trail, slack = (0, 0.0) if strict else (allowances.trail, allowances.slack)
        now, step, lengths = ego.tick - trail, site.step, self._lengths
        rows = np.array(
            [
                (
                    plan.key,
                    plan.start - now,
                    len(plan.s),
                    plan.v[0] * step if len(plan.v) else 0.0,
                    lengths[plan.key],
                    slack / 2,
                )
                for plan in leaders
            ]
        )
        samples = np.concatenate([plan.s for plan in leaders])
        past, reach = ego.s - allowances.noise, site.v_max[ego.key] * step
        bound = frontiers.behind_plans(ego.key, past, least + slack / 2, reach, rows, samples)
        if not trail:
            return bound, UNBOUNDED
        reserve = np.concatenate([plan.v**2 / (2 * site.braking[plan.key]) for plan in leaders])
        stops = frontiers.behind_plans(ego.key, past, UNBOUNDED, 0.0, rows, samples + reserve)
        return _less(bound, slack / 2), _less(stops, slack / 2)

    def _feasible_bounds(
        self, ego: Ego, leaders: list[Plan], strict: bool
    ) -> tuple[Floats, Floats] | None:
        """Bounds that full braking satisfies: a margin never asks for the impossible."""
        site, tolerance = self._site, self.courses[ego.key].tolerance
        least = braking_trajectory(ego.s, ego.v, site.braking[ego.key], site.step)[0]
        bound, stops = self._bounds(ego, leaders, least, site.frontiers, strict)
        if not strict:
            bound, stops = self._eased(bound, ego.s), self._eased(stops, least[-1])
        over = kernels.excess(least, 0, bound)
        if over <= 0:
            return bound, stops
        least = extended(least, len(bound))
        if strict and over > 0.1 * tolerance:
            if ego.tick > 0:
                return None  # its present plan keeps the margins, so a new order must too
            exact = self._bounds(ego, leaders, least, site.exact_frontiers, strict)[0]
            # Braking in whole steps ends up to 6 mm beyond the stopping point.
            if kernels.excess(least, 0, exact) > 0.7 * tolerance:
                return None
            bound = np.minimum(bound, exact)
        return np.maximum(bound, least), stops

    def _eased(self, bound: Floats, here: float) -> Floats:
        """Give a vehicle that is a little too far forward time to fall back, not a jolt."""
        over = here - bound[0]
        if over <= 0:
            return bound
        fading = np.maximum(1 - np.arange(len(bound)) * self._site.step / _EASING, 0.0)
        return np.minimum.accumulate((bound + over * fading)[::-1])[::-1].copy()

    def _stands(
        self,
        current: Intent,
        ego: Ego,
        bound: Floats,
        stops: Floats,
        exit_tick: float,
        hold: float,
        strict: bool,
    ) -> bool:
        plan, course = current.plan, self.courses[ego.key]
        gain = (_GAIN if strict else _NOISY_GAIN) / course.step
        if exit_tick < current.exit - gain or abs(hold - current.hold) > course.vehicle.length / 4:
            return False
        tolerance = 1e-6 if strict else self._allowances.slack / 3 + course.tolerance
        if kernels.excess(plan.s, plan.start - ego.tick, bound) > tolerance:
            return False
        if stops is UNBOUNDED:
            return True
        stopping = stopping_point(plan.s, plan.v, self._site.braking[ego.key])
        return kernels.excess(stopping, plan.start - ego.tick, stops) <= tolerance

    def _can_wait(self, current: Intent, ego: Ego, bound: Floats, exit_tick: float) -> int | None:
        """The tick until which an outdated plan may stay, if that is later than now."""
        site, plan = self._site, current.plan
        wait = min(exit_tick, current.exit) - ego.tick - site.profiles.trip[ego.key] / site.step
        review = plan.tick + int(min(_PAUSE_SHARE * wait, _LONGEST_PAUSE / site.step))
        if review <= ego.tick:
            return None
        braking = site.v_max[ego.key] / site.braking[ego.key] / site.step
        meanwhile = plan.s[: max(review + int(braking) - plan.start, 1)]
        safe = kernels.excess(meanwhile, plan.start - ego.tick, bound) <= self._allowances.slack
        return review if safe or plan.start > review else None

    def _solve(self, task: Task) -> tuple[Floats, Floats, bool]:
        """Positions, speeds, and whether the envelope had to stand in for the planner."""
        complaint: str | None = "it found no solution"
        try:
            # A plug-in gets a copy, so that it cannot change what its answer is checked against.
            answer = self._planner(task if self._built_in else deepcopy(task))
            if answer is task.envelope[1]:
                return *task.envelope, False
            if answer is not None:
                speeds = np.array(answer, dtype=float)
                complaint = violation(task, speeds)
                if complaint is None:
                    # Trims a solver's last millimetres, and finishes a plan that ends early.
                    return *task.drive(task.allowed, speeds), False
        except Exception as error:
            complaint = f"it raised {error!r}"
        if complaint not in self._complaints and len(self._complaints) < 10:
            self._complaints.add(str(complaint))
            name = self._site.scenario.planner
            _log.warning("planner %s: %s; the envelope planner stood in", name, complaint)
        return *task.envelope, True


def _less(bound: Floats, slack: float) -> Floats:
    return np.where(bound < UNBOUNDED[0], bound - slack, bound)
