"""The zone in SUMO: its vehicles, and the rule by which they enter."""

from __future__ import annotations

import math
import pathlib
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from cav_core.arrays import Floats, Ints
from cav_core.errors import InputError, require
from cav_core.people.drivers import Driver, Roster
from cav_core.protocol.messages import Arrival
from cav_core.site import Site
from cav_record.network.sumo_files import ACCOUNTS, outputs
from cav_record.verify.network import SumoNet, SumoRoute
from cav_sim.sumo_zone.drivers import Drivers, standing_gap, type_names, vehicle_types
from cav_sim.sumo_zone.footways import add_footways
from cav_sim.sumo_zone.free_flow import stop_lines
from cav_sim.sumo_zone.ground import Ground
from cav_sim.sumo_zone.keep_clear import KeepClear

_ARRIVAL_SLACK = 0.1  # m; SUMO takes a vehicle off this far before its arrival position
WriteNet = Callable[[pathlib.Path], SumoNet]  # into a folder
_OPTIONS = {
    "step-method.ballistic": "true",
    "collision.check-junctions": "true",
    "collision.check-junctions.mingap": 0,
    "collision.mingap-factor": 0,
    "collision.action": "warn",
    "time-to-teleport": -1,
    "xml-validation": "never",
    "xml-validation.net": "never",
    "xml-validation.routes": "never",
    "no-warnings": "true",
    "no-step-log": "true",
}


def load_libsumo() -> ModuleType:
    return require("libsumo", "sumo", "a signal controller")


def sumo_options(net: SumoNet, **more: object) -> list[str]:
    options = {"net-file": net.file, **_OPTIONS}
    options |= {key.replace("_", "-"): value for key, value in more.items()}
    return [text for key, value in options.items() for text in (f"--{key}", str(value))]


def definitions(site: Site, net: SumoNet, tag: str, step: float) -> Element:
    """The vehicle types, and a route for each movement, named by its number."""
    root = Element(tag)
    root.extend(vehicle_types(site.scenario, site.scale, step))
    for movement, path in enumerate(site.junction.paths):
        SubElement(root, "route", id=str(movement), edges=" ".join(net.routes[path.name].edges))
    return root


def light_state(routes: Sequence[SumoRoute], colours: str, links: int) -> str:
    """From a colour for each movement. Of those that share a link, the freest counts."""
    state = ["r"] * links
    for route, colour in zip(routes, colours, strict=True):
        if route.light:
            state[route.link] = max(state[route.link], colour, key="syYGg".find)
    return "".join(state)


def keeping_priority(before: str, state: str) -> str:
    """A yellow keeps its green's right of way. Under SUMO's plain one, drivers can collide."""
    pairs = zip(before, state, strict=True)
    return "".join(["Y" if now == "y" and then in "GY" else now for then, now in pairs])


@dataclass(slots=True, eq=False)
class Car:
    name: str  # in SUMO
    arrival: Arrival
    key: int
    movement: int
    lane: int  # at the stop line
    entered: float
    start: float  # s, less SUMO's odometer
    line: float
    braking: float
    driver: Driver
    cap: float = math.inf  # the speed limit that SUMO was last given for it


class Road:
    """Positions are ours: of the footprint's centre, along the path."""

    def __init__(self, sumo: ModuleType, ground: Ground, net: SumoNet, step: float) -> None:
        self._step = step
        self.sumo, self._site, self._free = sumo, (site := ground.site), ground.free
        self._roster, self._line = Roster(site.scenario), stop_lines(ground.hub.site).tolist()
        self._reaction = {d: max(Drivers.driving(site.scenario, d).reaction, step) for d in Driver}
        self._lit_lane = ground.hub.site.lane.tolist()
        self._routes = [net.routes[path.name] for path in site.junction.paths]
        self._types = type_names(site.scenario)
        self._distance, self._speed = sumo.vehicle.getDistance, sumo.vehicle.getSpeed
        self._top = float(site.v_max.max())
        self._lights = sorted({route.light for route in self._routes if route.light})
        self._states: dict[str, str] = {}
        self._keep_clear = KeepClear(ground, self._routes, step)
        self._added = 0
        self._last: list[Car | None] = [None] * len(site.junction.entries)
        self._columns: tuple[tuple[str, ...], Ints, Floats] | None = None
        self._motion: tuple[Floats, Floats] | None = None
        self._colours, self._walk = "g" * len(self._routes), ""
        self.keeps_clear = True  # whether drivers with a green look out for the last phase's
        self.on_entry: Callable[[Car], None] = lambda car: None
        self.cars: dict[str, Car] = {}
        self.collisions: set[frozenset[str]] = set()
        overhang = max(vehicle.length for vehicle in site.vehicles) + 1.0
        for route in self._routes:
            # Limits hold for the centre and change along a lane, so each car is given its own.
            for lane in route.lanes:
                sumo.lane.setMaxSpeed(lane, self._top)
            # A car stays until its centre is out.
            if sumo.lane.getLength(route.lanes[-1]) < route.spans[-1].lane_to + overhang:
                sumo.lane.setLength(route.lanes[-1], route.spans[-1].lane_to + overhang)

    def state(self, car: Car) -> tuple[float, float]:
        return car.start + self._distance(car.name), self._speed(car.name)

    def states(self) -> tuple[tuple[str, ...], Ints, Floats, Floats]:
        """Ids, keys, positions and speeds. The ids are one object for as long as they hold."""
        cars = self.cars
        if self._columns is None:
            self._columns = (
                tuple([car.arrival.vehicle for car in cars.values()]),
                np.array([car.key for car in cars.values()], dtype=np.int64),
                np.array([car.start for car in cars.values()]),
            )
        ids, keys, starts = self._columns
        if self._motion is None:
            self._motion = (
                starts + np.fromiter(map(self._distance, cars), float, len(cars)),
                np.fromiter(map(self._speed, cars), float, len(cars)),
            )
        s, v = self._motion
        return ids, keys, s, v

    def colours(self) -> str:
        """What SUMO's own programmes show each movement; g where there is no light."""
        read = self.sumo.trafficlight.getRedYellowGreenState
        if (states := {light: read(light) for light in self._lights}) != self._states:
            self._states = states
            shown = (states[each.light][each.link] if each.light else "g" for each in self._routes)
            self._colours = "".join(shown)
        return self._colours

    def show(self, colours: str, walk: str = "") -> None:
        """One of SUMO's letters for each movement and each crosswalk, in place of its programme."""
        if (colours, walk) != (self._colours, self._walk):
            self._colours, self._walk = colours, walk
            (light,) = self._lights
            before = self.sumo.trafficlight.getRedYellowGreenState(light)
            state = light_state(self._routes, colours, len(before) - len(walk)) + walk
            self.sumo.trafficlight.setRedYellowGreenState(light, keeping_priority(before, state))

    def admit(self, arrival: Arrival, key: int, now: float) -> Car | None:
        """Let it in at the highest safe speed, unless that is below the pace of the one ahead."""
        site = self._site
        vehicle, braking = site.vehicles[key], float(site.braking[key])
        speed = least = float(site.profiles.entry_speed[key])
        room = to_line = math.inf  # to where it must be able to stop
        ahead = self._last[site.lane[key]]
        if ahead is not None and ahead.name in self.cars:
            s, v = self.state(ahead)
            bumpers = (site.vehicles[ahead.key].length + vehicle.length) / 2
            gap = s - bumpers - standing_gap(vehicle)
            if gap < 0:
                return None
            room = gap + v * v / (2 * max(braking, ahead.braking))
            reaction = self._reaction[self._driver(arrival)]
            reserve = braking * reaction
            speed = min(speed, math.sqrt(reserve**2 + 2 * braking * room) - reserve)
            room = min(room - speed * reaction - speed**2 / (2 * braking), gap)
            if speed < min(least, v) - 1e-6:
                return None
        if self._colours[key % len(self._routes)] != "G":
            to_line = self._line[key] - 0.5 * site.scale
            speed = min(speed, math.sqrt(2 * braking * max(to_line, 0.0)))
            to_line -= speed**2 / (2 * braking)
        # It crossed the edge at some time within the last step.
        s = max(min(speed * min(now - arrival.time, self._step), room, to_line), 0.0)
        return self.place(arrival, key, s, speed, now - s / speed if s else now)

    def place(self, arrival: Arrival, key: int, s: float, v: float, entered: float) -> Car:
        """Put a car on its entry lane, behind all that are there."""
        site, api = self._site, self.sumo.vehicle
        movement, name = key % len(self._routes), str(self._added)
        route, half = self._routes[movement], site.vehicles[key].length / 2
        self._added += 1
        end = route.spans[-1].lane_to + half + _ARRIVAL_SLACK
        driver = self._driver(arrival)
        kind, out = self._types[arrival.vehicle_class, driver], route.lanes[-1].rpartition("_")[2]
        api.add(name, str(movement), kind, arrivalPos=str(end), arrivalLane=out)
        api.setLaneChangeMode(name, 0)
        api.moveTo(name, route.lanes[0], s + half)  # SUMO's position is the front bumper's
        api.setRouteID(name, str(movement))  # brings back the arrival position, which moveTo drops
        api.setPreviousSpeed(name, v, 0.0)
        line, braking = self._line[key], float(site.braking[key])
        lane, start = self._lit_lane[key], s - self._distance(name)
        car = Car(name, arrival, key, movement, lane, entered, start, line, braking, driver)
        self.cars[name] = self._last[site.lane[key]] = car
        self._columns = self._motion = None
        self.on_entry(car)
        return car

    def leave_outside(self, arrival: Arrival, key: int) -> None:
        """Tell SUMO of one that never entered, for the sake of its files."""
        kind = self._types[arrival.vehicle_class, self._driver(arrival)]
        self.sumo.vehicle.add(str(self._added), str(key % len(self._routes)), kind)
        self._added += 1

    def _driver(self, arrival: Arrival) -> Driver:
        return self._roster.driver(arrival.vehicle, arrival.vehicle_class)

    def step(self) -> list[Car]:
        """Returns those that have left."""
        simulation = self.sumo.simulation
        self._limit_speeds()
        simulation.step()
        self._motion = None
        for hit in simulation.getCollisions():
            self.collisions.add(frozenset((hit.collider, hit.victim)))
        left = [self.cars.pop(name) for name in simulation.getArrivedIDList()]
        if left:
            self._columns = None
        return left

    def _limit_speeds(self) -> None:
        watching = self.keeps_clear and self._keep_clear.watching(self._colours)
        if self._free.uniform and not watching:
            return
        _, keys, s, v = self.states()
        caps = self._free.speed(keys, s + v * self._step)
        if watching:
            caps = np.minimum(caps, self._keep_clear.speeds(keys, s, v))
        for car, cap in zip(self.cars.values(), caps.tolist(), strict=True):
            if cap != car.cap:
                car.cap = cap
                self.sumo.vehicle.setSpeedFactor(car.name, cap / self._top)


@contextmanager
def open_road(
    ground: Ground, write: WriteNet, step: float, seed: int, files: dict[str, bytes] | None = None
) -> Iterator[Road]:
    """libsumo holds one simulation in a process, so these do not nest.

    `files` gets SUMO's own account of the run when it is over, by their names in a run folder.
    """
    sumo, site = load_libsumo(), ground.site
    if sumo.simulation.isLoaded():
        raise InputError(
            "libsumo is already running a simulation in this process; "
            "accepted: one at a time, or a process for each"
        )
    with tempfile.TemporaryDirectory(prefix="cav-signal-") as name:
        folder = pathlib.Path(name)
        net, types = write(folder), folder / "types.add.xml"
        if site.crosswalks:
            add_footways(net, site)
        ElementTree(definitions(site, net, "additional", step)).write(types)
        options = sumo_options(net, additional_files=types, step_length=step, seed=seed % 2**31)
        if files is not None:
            options += [
                word for pair in outputs(folder).items() for word in (f"--{pair[0]}", pair[1])
            ]
        try:
            try:
                sumo.start(["sumo", *options])
            except sumo.TraCIException as error:
                source = site.scenario.junction.net or "the junction"
                raise InputError(f"{source}: SUMO cannot run it: {error}") from None
            yield Road(sumo, ground, net, step)
        finally:
            sumo.close()
        if files is not None:
            files |= {f"sumo/{each}": (folder / each).read_bytes() for each in ACCOUNTS}
