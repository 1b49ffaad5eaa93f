"""One run under a signal, recorded or as a trial."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from cav_core.protocol.allowances import ticks
from cav_core.protocol.messages import Arrival, Frame
from cav_core.site import Site
from cav_sim.record.recorder import Recorder
from cav_sim.signals.actuated import Actuated, Cyclic, Free
from cav_sim.signals.clearance import Clearances
from cav_sim.signals.detectors import Detectors
from cav_sim.signals.fixed import FixedTime
from cav_sim.signals.plan import Plan
from cav_sim.signals.road import Car, Road
from cav_sim.simulation.bilevel import Observer

_PATIENCE = 120.0  # s beyond two cycles in which nobody leaves, before a run counts as stuck


class Simulation:
    """Keeps no record but `time_spent`, and so asks SUMO for little."""

    def __init__(self, site: Site, road: Road, plan: Plan, clearances: Clearances) -> None:
        self._site, self._road = site, road
        self._detectors = detectors = Detectors(site, road, clearances)
        self._signal: FixedTime | Actuated
        if site.scenario.controller == "signal_fixed":
            self._signal = FixedTime(plan, clearances, detectors)
        else:
            self._signal = (Free if plan.free else Cyclic)(site, plan, clearances, detectors)
        self._patience = _PATIENCE + 2 * plan.cycle(clearances) + site.profiles.trip.max()
        self._outside: list[deque[tuple[Arrival, int]]] = [deque() for _ in site.junction.entries]
        self._present = 0
        self.time_spent = 0.0  # vehicle-seconds since arrival, outside the zone and in it

    def run(self, arrivals: Iterable[Arrival], duration: float | None) -> str:
        """Until `duration`, or until the scene's vehicles have left. Returns finished or stuck."""
        site, road, coming = self._site, self._road, iter(arrivals)
        end = math.inf if duration is None else ticks(duration, site.step)
        arrival, tick, progress = next(coming, None), 0, 0.0
        self._place_scene()
        while True:
            now = tick * site.step
            while arrival is not None and arrival.time <= now:
                self._arrive(arrival)
                arrival = next(coming, None)
            road.show(self._signal.colours(now))
            for queue in self._outside:
                if queue and (car := road.admit(*queue[0], now)):
                    queue.popleft()
                    self._detectors.add(car)
                    self._entered(car, queue[0][0] if queue else None)
            self._observe(tick)
            if tick >= end or (duration is None and not self._present):
                return "finished"
            if now > progress + self._patience:
                return "stuck"
            self.time_spent += self._present * site.step
            left = road.step()
            for car in left:
                self._left(car, now)
            self._present -= len(left)
            if left or not self._present:
                progress = now
            tick += 1

    def _place_scene(self) -> None:
        site = self._site
        for vehicle in sorted(site.scenario.vehicles, key=lambda each: -each.s):
            arrival = Arrival(vehicle.id, vehicle.route, vehicle.vehicle_class, 0.0, vehicle.weight)
            key = site.key(vehicle.route, vehicle.vehicle_class)
            self._detectors.add(self._road.place(arrival, key, vehicle.s, vehicle.v, 0.0))
            self._present += 1

    def _arrive(self, arrival: Arrival) -> None:
        key = self._site.key(arrival.route, arrival.vehicle_class)
        queue = self._outside[self._site.lane[key]]
        self._arrived(arrival, key, heads=not queue)
        queue.append((arrival, key))
        self._present += 1

    def _arrived(self, arrival: Arrival, key: int, *, heads: bool) -> None:
        pass

    def _entered(self, car: Car, following: Arrival | None) -> None:
        pass

    def _observe(self, tick: int) -> None:
        pass

    def _left(self, car: Car, last_seen: float) -> None:
        pass


class RecordedSimulation(Simulation):
    def __init__(
        self,
        site: Site,
        road: Road,
        plan: Plan,
        clearances: Clearances,
        recorder: Recorder,
        observe: Observer | None,
    ) -> None:
        super().__init__(site, road, plan, clearances)
        self._recorder, self._observer = recorder, observe
        self._frame = Frame(-1, (), np.zeros(0, dtype=np.int64), *np.zeros((3, 0)))
        self._gone: list[int] = []  # rows of the last frame

    def _place_scene(self) -> None:
        super()._place_scene()
        site, recorder = self._site, self._recorder
        cars = {car.arrival.vehicle: car for car in self._road.cars.values()}
        for vehicle in site.scenario.vehicles:
            car = cars[vehicle.id]
            state = np.array([car.key]), np.array([vehicle.s]), np.array([vehicle.v])
            recorder.arrive(car.arrival, float(site.profiles.time_to_leave(*state)[0]))
            recorder.head(vehicle.id, 0.0)
            recorder.enter(vehicle.id, 0.0)

    def _arrived(self, arrival: Arrival, key: int, *, heads: bool) -> None:
        self._recorder.arrive(arrival, float(self._site.profiles.trip[key]))
        if heads:
            self._recorder.head(arrival.vehicle, arrival.time)

    def _entered(self, car: Car, following: Arrival | None) -> None:
        self._recorder.enter(car.arrival.vehicle, car.entered)
        if following is not None:
            self._recorder.head(following.vehicle, max(following.time, car.entered))

    def _observe(self, tick: int) -> None:
        ids, keys, s, v = self._road.states()
        before = self._frame.v
        if self._gone:
            before, self._gone = np.delete(before, self._gone), []
        a = np.zeros(len(v))
        a[: len(before)] = (v[: len(before)] - before) / self._site.step  # newcomers come last
        self._frame = Frame(tick, ids, keys, s, v, a)
        self._recorder.frame(self._frame)
        if self._observer is not None:
            self._observer(self._frame)

    def _left(self, car: Car, last_seen: float) -> None:
        frame, site = self._frame, self._site
        row = frame.ids.index(car.arrival.vehicle)
        self._gone.append(row)
        rest = (site.length[car.key] - frame.s[row]) / max(frame.v[row], 1e-9)
        self._recorder.leave(car.arrival.vehicle, last_seen + min(max(rest, 0.0), site.step))
