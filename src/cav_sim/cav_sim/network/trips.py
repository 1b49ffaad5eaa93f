"""SUMO's vehicles, each with the zones on its route."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from cav_core.network.footprints import Layout
from cav_core.network.kinds import Kind, VehicleType
from cav_sim.network.city import City

OWN_PACE = -1.0  # as a speed, it hands the pedals back to SUMO's driver


@dataclass(eq=False, slots=True)
class Trip:
    """Distances along the route are to the front bumper, and never more than the true ones."""

    id: str
    type: VehicleType
    kind: Kind
    weight: float
    space: float  # of a lane that it takes in a queue
    has_stops: bool = False
    route_id: str = ""
    route: tuple[str, ...] = ()
    starts: list[float] = field(default_factory=list)  # the distance at which each edge begins
    index: int = 0  # of the edge that it is on, or has last left
    lane: str = ""  # empty while it is parked
    base: float = 0.0  # the distance at which its lane begins
    pos: float = 0.0
    v: float = 0.0
    a: float = 0.0
    passages: list[Passage] = field(default_factory=list)  # those that it has not finished
    pending: Passage | None = None  # the first that it is not cleared for
    line: float = math.inf  # the distance that it must be able to stop at
    command: float = math.inf  # the most that its next speed may be
    presses_on: bool = False  # it goes that fast if that is safe, whatever SUMO's driver would like
    told: float = OWN_PACE  # the speed that SUMO was last given
    modes: tuple[bool, bool] = (False, False)  # ignores right of way; keeps its lane
    stalled: bool = False

    @property
    def distance(self) -> float:
        return self.base + self.pos

    @property
    def stopping_point(self) -> float:
        return self.base + self.pos + self.v * self.v / (2 * self.kind.braking)

    def speed_to_stop_at(self, distance: float, step: float) -> float:
        """The highest next speed from which full braking ends by there."""
        braking = self.kind.braking
        half, room = braking * step / 2, distance - self.base - self.pos - self.v * step / 2
        return max(math.sqrt(max(half * half + 2 * braking * room, 0.0)) - half, 0.0)

    def follow(self, city: City, route_id: str, route: tuple[str, ...]) -> None:
        self.route_id, self.route = route_id, route
        steps = (city.length[a] + city.between.get((a, b), 0.0) for a, b in pairwise(route))
        self.starts = list(accumulate(steps, initial=0.0))

    def crossings(self, city: City, first: int) -> Iterator[tuple[str, int, tuple[str, ...]]]:
        """For each zone from this edge on: its name, and the index and the edges of its way."""
        route, index = self.route, first
        while index < len(route):
            cluster, last = city.leads_into.get(route[index]), index + 1
            if cluster and (last < len(route) or route[index] in city.inner):
                while last < len(route) and route[last] in city.inner:
                    last += 1
                yield cluster.name, index, route[index : last + 1]
            index = last


@dataclass(eq=False, slots=True)
class Passage:
    """One trip through one zone: it comes near, is admitted, is granted a place, and leaves."""

    trip: Trip
    zone: str
    index: int  # of its first edge in the route
    edges: tuple[str, ...]  # they lack the entry or the exit if the trip begins or ends inside
    start: float  # the distance at which the zone begins
    hold: float  # where it waits until it is cleared
    foreseen: float = math.inf  # likewise, before its lane is known for sure
    near: float = math.inf  # since when it has been in the zone, s
    admitted: bool = False  # its lane serves its route, and there is room beyond
    cleared: bool = False  # it may pass the hold line
    announced: bool = False  # the coordinator is told of it
    granted: bool = False  # it has been in a confirmed order
    across: bool = False  # its front is on the exit lane
    left: int | None = None  # the tick
    obstructed: int = 0  # ticks for which it has stood though told to go
    farewells: int = 0  # times that it has said so
    name: str = ""  # its id in the zone's messages
    layout: Layout | None = None
    key: int = -1
    s: float = 0.0
    end: float = math.inf  # the s at which it has left
    actuator: float = 0.0  # the acceleration that a lagging drive gives

    @property
    def exit_index(self) -> int:
        return self.index + len(self.edges) - 1
