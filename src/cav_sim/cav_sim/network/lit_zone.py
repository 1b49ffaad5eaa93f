"""One zone with lights, as the world runs it: what is sensed, switched and commanded there."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cav_core.motion.braking import response
from cav_core.network.clusters import has_conflicts
from cav_core.network.footprints import CLEAR, Layout
from cav_core.protocol.messages import Lights, Message, States, Status
from cav_core.protocol.people import NO_WALKERS, RoadUsers, Walkers
from cav_sim.network.city import City
from cav_sim.network.lit_rules import LitRules
from cav_sim.network.survey import vehicle_type
from cav_sim.people.exchange import Seen
from cav_sim.people.helm import Helm, Orders
from cav_sim.people.perception import Perception
from cav_sim.sumo_zone.road import keeping_priority

# It keeps its limits and its distance from what is ahead on its own lanes, but no right of way.
_COMMANDED = 0b100111
_OWN_LANE_CHANGES = 0b011001010101
_STANDING, _SPACE = 1.0, 2.5  # m/s; m between two in a queue
_TO_STOP = 20.0  # m
_NEAR = 10.0  # m around a crosswalk, in which pedestrians are sensed


class Sighting(NamedTuple):
    id: str
    lane: str
    pos: float
    x: float
    y: float
    heading: float
    v: float
    length: float


@dataclass(slots=True, eq=False)
class _Ours:
    """An automated vehicle in a lane that serves its route, until its front is across."""

    helm: Helm
    layout: Layout
    key: int
    route: str  # SUMO's id of the one that it had
    length: float
    weight: float
    came: float
    s: float = 0.0
    granted: bool = False
    commanded: bool = False


class LitZone:
    def __init__(self, sumo: Any, city: City, name: str) -> None:
        self._sumo, self._city, self._zone = sumo, city, (zone := city.zone(name))
        self.scenario = scenario = city.zone_scenario(name)
        self.rules = LitRules(zone, scenario, city.survey.people, set(city.leads_into))
        self._perception = Perception(scenario.faults, city.step)
        self._response = response(scenario.faults.actuator_lag * scenario.faults.inject, city.step)
        longest = max(vehicle.length for vehicle in zone.vehicles) + CLEAR
        self.reach: dict[str, tuple[float, float]] = {}  # by lane: the positions that are sensed
        self._ways: dict[str, list[str]] = {}  # by entry lane
        for route, layout in zone.layouts.items():
            out = layout.way.lanes[-1]
            # SUMO's driver takes over beyond, and must have the room to stop at the next junction.
            if out.getLength() > _TO_STOP or not has_conflicts(out.getEdge().getToNode()):
                self._ways.setdefault(layout.way.lanes[0].getID(), []).append(route)
            for lane, offset in layout.offsets.items():
                low, high = self.reach.get(lane, (math.inf, -math.inf))
                self.reach[lane] = min(low, -offset), max(high, layout.exit_line + longest - offset)
        self.reach |= {lane.getID(): (0.0, math.inf) for lane in self.rules.upstream}
        ends = np.array([each.centre for each in self.rules.crosswalks]).reshape(-1, 2)
        self._corners = (ends.min(0) - _NEAR, ends.max(0) + _NEAR) if len(ends) else None
        self._ours: dict[str, _Ours] = {}
        self._shown: tuple[str, str] | None = None
        self._heads = self._wire()
        self.fallen_back = False

    def walkers(self, everyone: Walkers) -> Walkers:
        if self._corners is None or not everyone.ids:
            return NO_WALKERS
        (left, low), (right, high) = self._corners
        near = (left < everyone.x) & (everyone.x < right) & (low < everyone.y) & (everyone.y < high)
        rows = np.flatnonzero(near)
        return Walkers(tuple([everyone.ids[row] for row in rows]), *(c[rows] for c in everyone[1:]))

    def observe(
        self,
        tick: int,
        sighted: Sequence[Sighting],
        walkers: Walkers,
        automated: Collection[str],
        stalled: Collection[str],
    ) -> Seen:
        step, before, self._ours = self._city.step, self._ours, {}
        for each in sighted:
            ours = before.pop(each.id, None)
            if ours is None and each.id in automated and each.lane in self._ways:
                ours = self._join(each, tick * step)
            if ours is not None and self._keeps_to(ours, each):
                ours.helm.measure(each.v, step)
                ours.s, ours.helm.stalled = (
                    ours.layout.offsets[each.lane] + each.pos,
                    each.id in stalled,
                )
                self._ours[each.id] = ours
            elif ours is not None:
                before[each.id] = ours
        for name, ours in before.items():
            if name in automated and ours.commanded:
                ours.helm.release()
                self._sumo.vehicle.setLaneChangeMode(name, _OWN_LANE_CHANGES)
        rows = [(o.s, o.helm.v, o.helm.a, o.came, o.weight) for o in self._ours.values()]
        s, v, a, came, weight = np.array(rows, dtype=float).reshape(-1, 5).T.copy()
        key = np.array([ours.key for ours in self._ours.values()], dtype=np.int64)
        status = np.array(list(map(self._status, self._ours.values())), dtype=np.int64)
        s, ticket = self._perception.measured(s), (-100 * s).astype(np.int64)
        states = States(tick, tuple(self._ours), key, status, s, v, a, ticket, came, came, weight)
        x, y, heading, v, length = np.array([each[3:] for each in sighted]).reshape(-1, 5).T
        ids = tuple([each.id for each in sighted])
        truth = RoadUsers(tick, ids, x, y, heading, v, length, walkers)
        return Seen(states, self._perception.sense(truth))

    def obey(self, said: Sequence[Message]) -> None:
        wanted, granted = Orders.among(said)
        for name, ours in self._ours.items():
            helm, line = ours.helm, ours.layout.stop_line
            ours.granted = name in granted
            in_the_way = ours.s + helm.v**2 / (2 * helm.braking) > line
            passes_red = (ours.granted or in_the_way) and ours.s <= line
            helm.steer(wanted.get(name), passes_red, in_the_way, self._city.step)
            if ours.commanded != helm.commanded:
                ours.commanded = helm.commanded
                self._sumo.vehicle.setLaneChangeMode(name, _OWN_LANE_CHANGES * (not ours.commanded))
        for message in said:
            if isinstance(message, Lights):
                self.fallen_back = message.fallen_back
                self.show(message.colours, message.walk)

    def show(self, colours: str, walk: str) -> None:
        if (colours, walk) != self._shown:
            self._shown, letters = (colours, walk), colours + walk
            for light, heads in self._heads.items():
                state = list(before := self._sumo.trafficlight.getRedYellowGreenState(light))
                for index, source, green in heads:
                    colour = "G" if source < 0 else letters[source]
                    state[index] = green if colour in "Gg" else colour
                shown = keeping_priority(before, "".join(state))
                self._sumo.trafficlight.setRedYellowGreenState(light, shown)

    def _wire(self) -> dict[str, list[tuple[int, int, str]]]:
        """By light, for each of our links: its index, whose colour it shows, and its kind of green.

        A link that none of the demand's vehicles may use has no colour of its own.
        """
        zone, lights, heads = self._zone, self._sumo.trafficlight, {}
        paths, nodes = zone.junction.paths, {node.getID() for node in zone.cluster.nodes}
        sources = {path.entry: route for route, path in enumerate(paths)}
        sources |= {each.name: len(paths) + k for k, each in enumerate(self.rules.crosswalks)}
        for light in self._city.lights:
            heads[light] = [
                (
                    index,
                    sources.get(lane, sources.get(to, -1)),
                    "Gg"[via in self.rules.minor or not {lane, to} & sources.keys()],
                )
                for index, links in enumerate(lights.getControlledLinks(light))
                for lane, to, via in links
                if self._city.net.getLane(lane).getEdge().getToNode().getID() in nodes
            ]
        return {light: own for light, own in heads.items() if own}

    def _join(self, seen: Sighting, now: float) -> _Ours | None:
        """Where a lane forks, by the way that SUMO prefers. None if it has a stop to serve."""
        vehicle, zone, city = self._sumo.vehicle, self._zone, self._city
        edges = vehicle.getRoute(seen.id)[vehicle.getRouteIndex(seen.id) :]
        ways = ((route, zone.layouts[route]) for route in self._ways[seen.lane])
        serving = [each for each in ways if edges[: len(each[1].way.edges)] == each[1].way.edges]
        if not serving:
            return None
        ahead = {link[0] for link in vehicle.getNextLinks(seen.id)}
        route, layout = max(serving, key=lambda each: len(ahead & each[1].offsets.keys()))
        stops = (stop.lane.rpartition("_")[0] for stop in vehicle.getStops(seen.id, 1))
        own = vehicle_type(self._sumo, vehicle.getTypeID(seen.id))
        kind = city.kinds.of(own, vehicle.getSpeedFactor(seen.id))
        if (
            kind is None
            or own.vclass not in layout.way.vclasses
            or set(stops) & set(layout.way.edges[:-1])
        ):
            return None
        classes, names = city.scenario.classes, (own.id.partition("@")[0], own.vclass)
        weight = next((classes[each].weight for each in names if each in classes), 1.0)
        helm = Helm(vehicle, seen.id, kind.braking, _COMMANDED, self._response, v=seen.v)
        key = zone.key(route, kind.name)
        return _Ours(helm, layout, key, vehicle.getRouteID(seen.id), own.length, weight, now)

    def _keeps_to(self, ours: _Ours, seen: Sighting) -> bool:
        across = seen.lane == ours.layout.way.lanes[-1].getID()
        rerouted = self._sumo.vehicle.getRouteID(seen.id) != ours.route
        return seen.lane in ours.layout.offsets and not across and not rerouted

    def _status(self, ours: _Ours) -> int:
        """One without room beyond the junction is passed over, like one that has broken down."""
        waits = ours.helm.status is Status.DRIVING and not ours.granted and not self._has_room(ours)
        return Status.STALLED if waits else ours.helm.status

    def _has_room(self, ours: _Ours) -> bool:
        vehicle, out = self._sumo.vehicle, ours.layout.way.lanes[-1]
        coming = (each for each in self._ours.values() if each.granted or each is ours)
        needed = sum(each.length + _SPACE for each in coming if each.layout.way.lanes[-1] is out)
        for name in self._sumo.lane.getLastStepVehicleIDs(out.getID()):
            needed += vehicle.getLength(name) + _SPACE
            if vehicle.getSpeed(name) < _STANDING:
                return bool(vehicle.getLanePosition(name) + _SPACE >= needed)
        return True
