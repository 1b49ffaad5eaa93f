"""SUMO's vehicles in our hands: read at each tick, held before zones, and commanded inside."""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from typing import Any

from cav_core.errors import InputError
from cav_core.network.kinds import VehicleType
from cav_core.protocol.messages import Message, States
from cav_sim.faults.breakdowns import Breakdowns
from cav_sim.network.city import City
from cav_sim.network.crossing import Crossing
from cav_sim.network.room import Room
from cav_sim.network.survey import vehicle_type
from cav_sim.network.trips import OWN_PACE, Passage, Trip

_log = logging.getLogger("cav")
# In a zone a vehicle keeps its limits and its distance from what is ahead on its own lanes, but
# pays no heed to lights or right of way, and changes lanes only when told.
SPEED_MODES = {False: 0b011111, True: 0b100111}
# Outside, it changes lanes as SUMO likes, and when asked takes a gap but does not brake for one.
_LANE_MODES = {False: 0b011101010101, True: 0}
_BEFORE_LINE = 0.2  # m


class Drivers:
    def __init__(self, sumo: Any, city: City) -> None:
        self._sumo, self._vehicle, self._city = sumo, sumo.vehicle, city
        self._trips: dict[str, Trip] = {}
        self._types: dict[str, VehicleType] = {}
        self._room = Room(sumo, city, self._trips)
        self._crossings: dict[str, Crossing] = {}
        self._busy: dict[str, Crossing] = {}
        self._breakdowns = Breakdowns(city.scenario.faults)
        self._tick = 0

    def observe(self, tick: int) -> dict[str, States]:
        """Begins a tick. Returns the states in each zone that does not rest."""
        self._tick, simulation = tick, self._sumo.simulation
        arrived = simulation.getArrivedIDList()
        for name in arrived:
            if trip := self._trips.pop(name, None):
                self._leave_road(trip)
        for name in simulation.getDepartedIDList():
            if name not in arrived:
                self._trips[name] = self._depart(name)
        self._read()
        self._break_down()
        seen = {}
        for name, crossing in list(self._busy.items()):
            crossing.begin_tick(tick)
            if crossing.states is not None:
                seen[name] = crossing.states
            elif crossing.empty:
                del self._busy[name]
        return seen

    def obey(self, said: Mapping[str, list[Message]]) -> None:
        for name, messages in said.items():
            self._crossings[name].obey(messages)

    def command(self) -> None:
        """SUMO keeps a speed until it gets another, and brakes for it no harder than `decel`."""
        step, set_speed = self._city.step, self._vehicle.setSpeed
        for trip in self._trips.values():
            speed, kind = trip.command, trip.kind
            fastest = trip.v + kind.accel * step
            reach = fastest * (fastest / (2 * kind.braking) + 2 * step)
            if trip.line - trip.base - trip.pos < reach:
                speed = min(speed, trip.speed_to_stop_at(trip.line, step))
            if trip.stalled:
                speed = 0.0
            if speed >= fastest:
                # Left alone, SUMO's driver makes an emergency stop for one who merges as planned.
                speed = fastest if trip.presses_on or trip.modes[0] else OWN_PACE
            if speed != trip.told:
                set_speed(trip.id, speed)
                trip.told = speed
            trip.command, trip.presses_on = math.inf, False

    def _read(self) -> None:
        vehicle, step = self._vehicle, self._city.step
        lane_of, pos_of, speed_of = vehicle.getLaneID, vehicle.getLanePosition, vehicle.getSpeed
        route_of = vehicle.getRouteID
        for name, trip in self._trips.items():
            lane, v = lane_of(name), speed_of(name)
            trip.pos, trip.a, trip.v = pos_of(name), (v - trip.v) / step, v
            if lane != trip.lane:
                self._move(trip, lane)
            elif lane and route_of(name) != trip.route_id:
                self._reroute(trip)
            passage = trip.pending
            if passage and passage.near == math.inf and trip.base + trip.pos >= passage.start:
                passage.near = self._tick * step
                crossing = self._busy[passage.zone] = self._crossings[passage.zone]
                crossing.gate.waiting.append(passage)
                self._changed(trip)

    def _break_down(self) -> None:
        faults = self._city.scenario.faults
        if faults.breakdowns or faults.breakdown_rate:
            inside = tuple(name for name, trip in self._trips.items() if trip.modes[1])
            named = tuple(each.vehicle for each in faults.breakdowns if each.vehicle in self._trips)
            stalled = self._breakdowns.stalled(self._tick * self._city.step, inside + named)
            for name, trip in self._trips.items() if stalled is not None else ():
                trip.stalled = name in (stalled or ())

    def _depart(self, name: str) -> Trip:
        vehicle, city = self._vehicle, self._city
        type_id = vehicle.getTypeID(name)
        if type_id not in self._types:
            self._types[type_id] = vehicle_type(self._sumo, type_id)
        own = self._types[type_id]
        kind = city.kinds.of(own, vehicle.getSpeedFactor(name))
        if kind is None:
            raise InputError(
                f"{city.survey.origin}: vehicle {name!r} has the type {type_id!r}, which was not "
                "known at the start; define it in a route file or an additional file"
            )
        classes = city.scenario.classes
        weight = next((classes[each].weight for each in (own.id, own.vclass) if each in classes), 1)
        vehicle.setLaneChangeMode(name, _LANE_MODES[False])
        stops = bool(vehicle.getStops(name, 1))
        return Trip(
            name, own, kind, weight, own.length + own.min_gap, stops, v=vehicle.getSpeed(name)
        )

    def _move(self, trip: Trip, lane: str) -> None:
        """It is on another lane than at the last tick, or on none."""
        joins, trip.lane = not trip.lane, lane
        if not lane:
            self._leave_road(trip)
            return
        trip.index = self._vehicle.getRouteIndex(trip.id)
        if joins:
            self._read_route(trip)
        elif self._vehicle.getRouteID(trip.id) != trip.route_id:
            self._reroute(trip)
        self._place(trip)
        if joins:
            self._list_passages(trip, trip.index)
            if trip.stopping_point > trip.line:
                self._join_slower(trip)
        elif trip.pending and trip.pending.near == math.inf:
            self._changed(trip)

    def _join_slower(self, trip: Trip) -> None:
        """As before a red light, but fast enough for those whom SUMO has put it in front of."""
        braking, edge = trip.kind.braking, trip.route[trip.index]
        room, rear = max(trip.line - trip.distance, 0.0), trip.pos - trip.type.length
        for other in self._trips.values():
            if other.lane and other is not trip and edge in other.route[other.index :]:
                start = other.starts[other.route.index(edge, other.index)]
                if other.distance < start + rear:
                    needed = other.stopping_point + other.v * self._city.step + _BEFORE_LINE
                    room = max(room, needed - start - rear)
        trip.v, trip.a = min(trip.v, math.sqrt(2 * braking * room)), 0.0
        self._vehicle.setPreviousSpeed(trip.id, trip.v, 0.0)

    def _place(self, trip: Trip) -> None:
        remaining = self._city.remaining.get(trip.lane)
        inside = remaining is not None
        trip.base = trip.starts[trip.index + inside] - (remaining or 0.0)

    def _read_route(self, trip: Trip) -> None:
        vehicle = self._vehicle
        trip.follow(self._city, vehicle.getRouteID(trip.id), tuple(vehicle.getRoute(trip.id)))

    def _reroute(self, trip: Trip) -> None:
        """A new route stands if it keeps what the vehicle is bound to, or cannot stop before."""
        old, new = trip.route, tuple(self._vehicle.getRoute(trip.id))
        bound = [each for each in trip.passages if each.near < math.inf]
        kept = max([trip.index + 1, *(each.exit_index for each in bound)]) + 1
        if new[:kept] != old[:kept] and (bound or trip.line < trip.stopping_point + trip.v):
            self._vehicle.setRoute(trip.id, old[trip.index :])
        self._read_route(trip)
        trip.passages = bound
        self._list_passages(trip, bound[-1].exit_index if bound else trip.index)

    def _list_passages(self, trip: Trip, first: int) -> None:
        city = self._city
        if first == trip.index and trip.lane in city.remaining:
            first += 1
        for name, index, edges in trip.crossings(city, first):
            if name not in self._crossings:
                self._crossings[name] = Crossing(self._sumo, city, name, self._room, self._changed)
            gate = self._crossings[name].gate
            if not gate.routes(edges, trip.type.vclass):
                self._cut_loop(trip, index, edges)
                self._list_passages(trip, index)
                return
            trip.passages.append(gate.passage(trip, index, edges))
        self._changed(trip)

    def _cut_loop(self, trip: Trip, index: int, edges: tuple[str, ...]) -> None:
        """No way uses an edge twice, as a route does that goes all round a roundabout."""
        twice = next((edge for edge in edges if edges.count(edge) > 1), None)
        if twice is None:
            raise InputError(
                f"{self._city.survey.origin}: vehicle {trip.id!r} has no lanes to drive "
                f"{' '.join(edges)}; leave that junction out of network.junctions"
            )
        first = edges.index(twice)
        route, again = trip.route, edges.index(twice, first + 1)
        self._vehicle.setRoute(trip.id, route[trip.index : index + first] + route[index + again :])
        self._read_route(trip)
        _log.warning(
            "Vehicle %r would pass %s twice within a zone; it does so once.", trip.id, twice
        )

    def _leave_road(self, trip: Trip) -> None:
        trip.lane = ""
        for passage in list(trip.passages):
            self._crossings[passage.zone].remove(passage, self._tick)

    def _changed(self, trip: Trip) -> None:
        """Works out where it must be able to stop, and how much is left to SUMO's driver."""
        if not trip.lane:
            trip.pending, trip.line = None, math.inf
            return
        trip.pending = next((each for each in trip.passages if not each.cleared), None)
        trip.line = math.inf
        if coming := trip.pending:
            if coming.near == math.inf and trip.lane not in self._city.remaining:
                coming.foreseen = self._crossings[coming.zone].gate.foresee(coming)
            trip.line = min(coming.hold, coming.foreseen if coming.near == math.inf else math.inf)
        taken = [each for each in trip.passages if each.admitted or each.announced]
        crossing = [each for each in taken if not each.across]
        if crossing:
            trip.line = min(trip.line, self._foreign_line(crossing[-1]))
        modes = bool(crossing), bool(taken)
        if modes != trip.modes:
            trip.modes = modes
            self._vehicle.setSpeedMode(trip.id, SPEED_MODES[modes[0]])
            self._vehicle.setLaneChangeMode(trip.id, _LANE_MODES[modes[1]])

    def _foreign_line(self, passage: Passage) -> float:
        """The next junction that SUMO rules. Its driver takes over in time to stop there."""
        trip, city = passage.trip, self._city
        for index in range(passage.exit_index, len(trip.route) - 1):
            if (edge := trip.route[index]) in city.foreign:
                return trip.starts[index] + city.length[edge] - _BEFORE_LINE
        return math.inf
