"""Actuated control: greens go to those who call, and last while vehicles keep coming."""

from __future__ import annotations

import math

import numpy as np

from cav_core.site import Site
from cav_sim.signals.clearance import Clearances
from cav_sim.signals.detectors import Detectors
from cav_sim.signals.drivers import Drivers
from cav_sim.signals.lights import Lights
from cav_sim.signals.plan import Plan
from cav_sim.signals.road import Car

_PERIOD = 0.2  # s between decisions


class Actuated:
    """Runs the plan's phases in order, skipping those that nobody calls."""

    def __init__(
        self, site: Site, plan: Plan, clearances: Clearances, detectors: Detectors
    ) -> None:
        self._plan, self._detectors = plan, detectors
        drivers = Drivers.of(site.scenario)
        self._min_green = drivers.min_green
        # People need their yellow whether or not anyone is near.
        yellow = clearances.yellow if drivers.notice else np.full_like(clearances.yellow, site.step)
        self._lights = Lights(clearances, yellow, sensing=True)
        speeds = clearances.crossing_speed
        headways = np.array(list(map(drivers.headway, site.vehicles, speeds)))
        # By key: the longest gap within a platoon, and the same from the last point of stopping.
        self._gap = (headways + plan.passage).tolist()
        self._reach = (site.profiles.entry_speed / (2 * site.braking) + self._gap).tolist()
        self._lane = site.lane.tolist()
        self._lanes: list[set[int]] = [set() for _ in site.junction.entries]
        for phase in plan.phases:
            for movement in phase.movements:
                self._lanes[self._lane[movement]].add(movement)
        self._phase = 0
        self._called = math.inf  # since when someone has waited for this green to end
        self._next_decision = 0.0

    def colours(self, now: float) -> str:
        if now >= self._next_decision - 1e-6:
            self._next_decision = now + _PERIOD
            self._detectors.update()
            heads = [queue[0] for queue in self._detectors.queues if queue]
            calls = [car for car in heads if car.movement not in self._lights.wanted]
            if calls:
                self._called = min(self._called, now)
                self._decide(now, heads, calls)
            else:
                self._called = math.inf
        self._lights.update(now, self._detectors)
        return self._lights.colours

    def _decide(self, now: float, heads: list[Car], calls: list[Car]) -> None:
        lights, phases = self._lights, self._plan.phases
        called = {car.movement for car in calls}
        turns = [(self._phase + k) % len(phases) for k in range(1, len(phases) + 1)]
        if not lights.wanted:
            turns.sort()
        following = next(k for k in turns if called.intersection(phases[k].callers))
        coming = set(phases[following].movements)
        if lights.wanted:
            lit = max(lights.green.get(each, now) for each in phases[self._phase].callers)
            if now < lit + self._min_green - 1e-6:
                return
            if now < max(lit, self._called) + phases[self._phase].green - 1e-6:
                first_call = min(map(self._detectors.due, calls))
                for car in heads:
                    loses = not self._lanes[self._lane[car.key]] <= coming
                    if loses and car.movement in lights.wanted and self._extends(car, first_call):
                        return
        self._phase, self._called = following, math.inf
        lights.want(coming, now)

    def _extends(self, car: Car, first_call: float) -> bool:
        return self._detectors.due(car) <= max(self._reach[car.key], first_call)
