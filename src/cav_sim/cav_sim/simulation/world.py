"""The simulated world: it moves vehicles as they command, and knows nothing of plans."""

from __future__ import annotations

import logging
import math

import numpy as np

from cav_core.arrays import Floats
from cav_core.errors import InputError
from cav_core.protocol.allowances import NOISE_CUT, Allowances, ticks
from cav_core.protocol.messages import (
    NO_ORDER,
    Arrival,
    Controls,
    Frame,
    Message,
    Sequence,
    States,
    Status,
)
from cav_core.site import Site
from cav_sim.record.recorder import Recorder
from cav_sim.simulation.breakdowns import Breakdowns
from cav_sim.simulation.dynamics import (
    ACTUATOR,
    ARRIVAL,
    EXTERNAL,
    KEY,
    SINCE,
    STATUS,
    TICKET,
    WEIGHT,
    A,
    S,
    V,
    integrate,
)
from cav_sim.simulation.entrance import Entrance
from cav_sim.traffic.arrivals import arrivals

_WAITING, _DRIVING, _STALLED, _LEFT = (int(status) for status in Status)
_log = logging.getLogger("cav")
_UNPROTECTABLE = (
    "With protection, each vehicle must be able to stop from the start if those before it brake "
    "fully. `protection: off` trusts their plans instead."
)
_STUCK_AFTER = 60.0  # s without motion, beyond any declared fault
_FAREWELL = 1.0  # s for which a vehicle that has left says so at least, over a faulty link


class World:
    """Each tick: publish `states`, `hear` the replies until `ready` (or out of time), then `step`.

    `frame` is the truth, and `states` what the vehicles measure. `outcome` ends the run.
    """

    def __init__(self, site: Site, recorder: Recorder) -> None:
        scenario, faults = site.scenario, site.scenario.faults
        self.site, self.tick = site, 0
        self.outcome: str | None = None  # finished, stuck or infeasible
        self.doomed: tuple[str, ...] = ()
        self._recorder = recorder
        self._notice = Allowances.of(site).notice
        coming = iter(arrivals(scenario, site.junction) if scenario.traffic else ())
        self._breakdowns = Breakdowns(faults)
        self._stalled: set[str] = set()
        self._random = np.random.default_rng([faults.seed, 3])
        self._noise = faults.position_noise * faults.inject
        lag = faults.actuator_lag * faults.inject
        self._response = 1 - math.exp(-site.step / lag) if lag else 1.0
        self._limits = np.array([site.v_max, site.a_max, site.braking, site.length])
        self._end = ticks(scenario.traffic.duration, site.step) if scenario.traffic else None
        self._farewell = 1 if scenario.synchronous else ticks(_FAREWELL, site.step)
        self._quiet_since = max(
            [0.0]
            + [each.time + each.duration for each in faults.breakdowns]
            + [each.time + each.duration for each in faults.outages]
        )
        self._patience = _STUCK_AFTER + faults.breakdown_duration * (faults.breakdown_rate > 0)
        self._ids: tuple[str, ...] = ()
        self._values = np.empty((7, 0))
        self._labels = np.empty((4, 0), dtype=np.int64)
        self._tickets = [0] * len(site.junction.entries)
        self._left: dict[str, int] = {}  # by tick
        self._sequence: Sequence | None = None
        self._poses: dict[str, tuple[float, float, float]] = {}
        self._spawned: set[str] = set()
        self._changed = True
        self._place_scene()
        self._entrance = Entrance(site, self._notice, coming, recorder)
        self._begin_tick()

    @property
    def time(self) -> float:
        return self.tick * self.site.step

    @property
    def ready(self) -> bool:
        """Whether every vehicle has its command for this tick."""
        return self._commanded is None or bool(self._commanded.all() and self._replies)

    def hear(self, message: Message) -> None:
        self._recorder.hear(message)
        if isinstance(message, Controls) and message.tick == self.tick:
            self._take(message)
        elif isinstance(message, Sequence):
            if message.doomed:
                if self.site.scenario.protected and not self.doomed:
                    _log.warning(_UNPROTECTABLE)
                self.outcome, self.doomed = "infeasible", message.doomed
            if message.confirmed.number != NO_ORDER.number:
                self._sequence = message

    def command(self, vehicle: str) -> float:
        """The acceleration that a vehicle is to apply in this step; full braking if none came."""
        row = self._ids.index(vehicle)
        key = self._labels[KEY, row]
        wanted = -np.inf if vehicle in self._stalled else self._commands[row]
        return float(np.clip(wanted, -self.site.braking[key], self.site.a_max[key]))

    def place(
        self, vehicle: str, s: float, v: float, pose: tuple[float, float, float] | None = None
    ) -> None:
        """Set an external vehicle's state for the next tick; the world does not move it."""
        row = self._ids.index(vehicle)
        if self._labels[STATUS, row] != _LEFT:
            self._values[[S, V], row] = s, v
            self._values[A, row] = (v - self.states.v[row]) / self.site.step
            if pose is not None:
                self._poses[vehicle] = pose

    def spawn(self, route: str, vehicle_class: str, vehicle: str = "") -> Arrival:
        """Add a vehicle to its entry queue. Raises InputError if it cannot be done."""
        site = self.site
        if (route, vehicle_class) not in site.keys:
            raise InputError(
                f"no route {route!r} for class {vehicle_class!r}; accepted: routes "
                f"{', '.join(site.junction.routes)} and classes {', '.join(site.scenario.classes)}"
            )
        # The prefix keeps it apart from the ids of arrivals that are still to come.
        name = f"+{vehicle or len(self._spawned) + 1}"
        if name in self._spawned or any(name == each.id for each in site.scenario.vehicles):
            raise InputError(f"id {name!r} has been used in this run; accepted: a new one")
        self._spawned.add(name)
        weight = site.scenario.classes[vehicle_class].weight
        arrival = Arrival(name, route, vehicle_class, self.time + self._notice, weight)
        self._entrance.add(arrival)
        if self.outcome == "finished" and self._end is None:
            self.outcome = None
        return arrival

    def step(self) -> None:
        site, values, labels = self.site, self._values, self._labels
        finished = integrate(
            values, labels, self._commands, self._limits, self._response, site.step
        )
        self.tick += 1
        for row in finished.nonzero()[0].tolist():
            self._leave(row)
        if self._entries is not None:
            for row in (self._entries >= 0).nonzero()[0].tolist():
                self._enter(row, float(self._entries[row]))
        self._forget_departed()
        self._begin_tick()

    def _place_scene(self) -> None:
        site = self.site
        for vehicle in site.scenario.vehicles:
            key = np.array([site.key(vehicle.route, vehicle.vehicle_class)])
            alone = site.profiles.time_to_leave(key, np.array([vehicle.s]), np.array([vehicle.v]))
            arrival = Arrival(vehicle.id, vehicle.route, vehicle.vehicle_class, 0.0, vehicle.weight)
            self._recorder.arrive(arrival, float(alone[0]))
            self._recorder.head(vehicle.id, 0.0)
            self._recorder.enter(vehicle.id, 0.0)
        for vehicle in sorted(site.scenario.vehicles, key=lambda each: -each.s):
            self._add(
                Arrival(vehicle.id, vehicle.route, vehicle.vehicle_class, 0.0, vehicle.weight)
            )
            self._values[[S, V, SINCE], -1] = vehicle.s, vehicle.v, 0.0
            self._labels[[STATUS, EXTERNAL], -1] = _DRIVING, vehicle.external

    def _add(self, arrival: Arrival) -> None:
        site = self.site
        key = site.key(arrival.route, arrival.vehicle_class)
        lane = site.lane[key]
        values = np.zeros((len(self._values), len(self._ids) + 1))
        labels = np.zeros((len(self._labels), len(self._ids) + 1), dtype=np.int64)
        values[:, :-1], labels[:, :-1] = self._values, self._labels
        values[V, -1], values[SINCE, -1] = site.profiles.entry_speed[key], np.inf
        values[ARRIVAL, -1], values[WEIGHT, -1] = arrival.time, arrival.weight
        labels[KEY, -1], labels[TICKET, -1] = key, self._tickets[lane]
        self._tickets[lane] += 1
        self._ids, self._values, self._labels = (*self._ids, arrival.vehicle), values, labels
        self._changed = True

    def _becomes_head(self, vehicle: str, time: float) -> None:
        self._values[SINCE, self._ids.index(vehicle)] = time
        self._recorder.head(vehicle, time)

    def _enter(self, row: int, s: float) -> None:
        vehicle, lane = self._ids[row], self.site.lane[self._labels[KEY, row]]
        if self._labels[STATUS, row] != _WAITING or not self._entrance.is_head(lane, vehicle):
            return
        speed, arrival = self._values[V, row], self._values[ARRIVAL, row]
        crossed = self.time - s / speed
        if crossed < max(arrival, self.time - self.site.step) - 1e-6:
            return  # it cannot have got that far
        crossed = max(crossed, arrival)
        self._values[S, row], self._values[ACTUATOR, row] = s, 0.0
        self._labels[STATUS, row] = _DRIVING
        self._recorder.enter(vehicle, crossed)
        self._changed = True
        if (following := self._entrance.enter(lane)) is not None:
            self._becomes_head(following.vehicle, max(following.time, crossed))

    def _leave(self, row: int) -> None:
        s, v, a = self._values[S : A + 1, row].tolist()
        beyond = s - self.site.length[self._labels[KEY, row]]
        speed = (v + math.sqrt(max(v * v - 2 * a * beyond, 0.0))) / 2
        since = min(beyond / max(speed, 1e-9), self.site.step)
        self._recorder.leave(self._ids[row], self.time - since)
        self._labels[STATUS, row] = _LEFT
        self._left[self._ids[row]] = self.tick
        self._changed = True

    def _forget_departed(self) -> None:
        """A vehicle says that it has left until the sequence shows that this was heard."""
        listed = self._sequence.confirmed.ids if self._sequence else ()
        for vehicle, tick in list(self._left.items()):
            heard = self.site.scenario.synchronous or vehicle not in listed
            if self.tick >= tick + self._farewell and heard:
                del self._left[vehicle]
                row = self._ids.index(vehicle)
                self._ids = self._ids[:row] + self._ids[row + 1 :]
                keep = np.arange(len(self._ids) + 1) != row
                self._values = self._values.compress(keep, axis=1)
                self._labels = self._labels.compress(keep, axis=1)
                self._changed = True

    def _inside(self) -> tuple[str, ...]:
        if self._changed:
            self._changed = False
            status = self._labels[STATUS]
            self._rows = ((status == _DRIVING) | (status == _STALLED)).nonzero()[0]
            self._inside_ids = tuple([self._ids[row] for row in self._rows.tolist()])
        return self._inside_ids

    def _begin_tick(self) -> None:
        now = self.time
        for arrival, heads in self._entrance.announce(now):
            self._add(arrival)
            if heads:
                self._becomes_head(arrival.vehicle, max(arrival.time, now))
        stalled = self._breakdowns.stalled(now, self._inside)
        ids = self._inside()
        if stalled or self._stalled:
            self._labels[STATUS, self._rows] = [_STALLED if n in stalled else _DRIVING for n in ids]
        self._stalled = stalled
        values, labels = self._values.copy(), self._labels.copy()
        truth = values[: A + 1].take(self._rows, axis=1)
        self.frame = Frame(self.tick, ids, labels[KEY].take(self._rows), *truth)
        self.poses = self._external_poses() if self._poses else None  # None: all on their paths
        self._recorder.frame(self.frame, self.poses)
        if self._noise and self.tick > 0:
            error = np.clip(self._random.standard_normal(len(ids)), -NOISE_CUT, NOISE_CUT)
            values[S, self._rows] += self._noise * error * (labels[EXTERNAL, self._rows] == 0)
        s, v, a, due, since, weight, _ = values
        key, status, ticket, _ = labels
        self.states = States(self.tick, self._ids, key, status, s, v, a, ticket, due, since, weight)
        self._commands: Floats = np.full(len(self._ids), -np.inf)
        self._entries: Floats | None = None
        self._commanded: np.ndarray | None = labels[STATUS] == _LEFT
        self._replies = 0
        self._judge()

    def _external_poses(self) -> tuple[Floats, Floats, Floats]:
        poses = np.array(self.site.poses(self.frame.key, self.frame.s))
        for row, vehicle in enumerate(self.frame.ids):
            poses[:, row] = self._poses.get(vehicle, poses[:, row])
        return poses[0], poses[1], poses[2]

    def _judge(self) -> None:
        frame, states = self.frame, self.states
        if self.tick % 10 == 0:
            idle = (
                not frame.ids and not (states.arrival[states.status == _WAITING] < self.time).any()
            )
            if idle or frame.v.max(initial=0.0) > 0.05 * self.site.scale:
                self._quiet_since = max(self._quiet_since, self.time)
        stuck = self.time > self._quiet_since + self._patience
        if self._end is not None:
            if self.tick >= self._end:
                self.outcome = "stuck" if stuck else "finished"
        elif not frame.ids and self._entrance.empty:
            self.outcome = "finished"
        elif stuck:
            self.outcome = "stuck"

    def _take(self, controls: Controls) -> None:
        self._replies += 1
        if controls.ids is self._ids:
            self._commands, self._entries = controls.acceleration, controls.entry
            self._commanded = None
            return
        if self._entries is None:
            self._entries = np.full(len(self._ids), -1.0)
        row = {vehicle: row for row, vehicle in enumerate(self._ids)}
        known = [at for at, vehicle in enumerate(controls.ids) if vehicle in row]
        rows = [row[controls.ids[at]] for at in known]
        self._commands[rows], self._entries[rows] = (
            controls.acceleration[known],
            controls.entry[known],
        )
        if self._commanded is not None:
            self._commanded[rows] = True
