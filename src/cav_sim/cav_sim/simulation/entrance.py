"""The queues outside the zone, one for each entry lane."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from cav_core.protocol.messages import Arrival
from cav_core.site import Site
from cav_sim.record.recorder import Recorder

# Vehicles outside that the scheduler hears of, over all lanes: seeing them makes longer platoons.
_IN_SIGHT = 28


class Entrance:
    """A vehicle announces itself `notice` seconds before it could enter, so its plan is ready."""

    def __init__(
        self, site: Site, notice: float, arrivals: Iterator[Arrival], recorder: Recorder
    ) -> None:
        self._site, self._notice, self._recorder = site, notice, recorder
        self._arrivals = arrivals
        self._next = next(arrivals, None)
        lanes = range(len(site.junction.entries))
        self._unheard: list[deque[Arrival]] = [deque() for _ in lanes]
        self._announced: list[deque[Arrival]] = [deque() for _ in lanes]
        self._changed: set[int] = set()
        spacing = np.array([vehicle.box_length for vehicle in site.vehicles])
        needed = math.ceil(notice * (site.profiles.entry_speed / spacing).max()) + 1
        self._depth = max(needed, _IN_SIGHT // len(lanes))

    @property
    def empty(self) -> bool:
        return not any(self._announced) and not any(self._unheard)

    def _lane(self, arrival: Arrival) -> int:
        return int(self._site.lane[self._site.key(arrival.route, arrival.vehicle_class)])

    def add(self, arrival: Arrival) -> None:
        key = self._site.key(arrival.route, arrival.vehicle_class)
        self._recorder.arrive(arrival, float(self._site.profiles.trip[key]))
        lane = self._lane(arrival)
        self._unheard[lane].append(arrival)
        self._changed.add(lane)

    def announce(self, now: float) -> list[tuple[Arrival, bool]]:
        """Those who start to broadcast now, each with whether it heads its queue."""
        while self._next is not None and self._next.time <= now + self._notice:
            self.add(self._next)
            self._next = next(self._arrivals, None)
        fresh = []
        for lane in sorted(self._changed):
            unheard, announced = self._unheard[lane], self._announced[lane]
            while unheard and len(announced) < self._depth:
                announced.append(unheard.popleft())
                fresh.append((announced[-1], len(announced) == 1))
        self._changed.clear()
        return fresh

    def is_head(self, lane: int, vehicle: str) -> bool:
        return self._announced[lane][0].vehicle == vehicle

    def enter(self, lane: int) -> Arrival | None:
        """The head of the lane's queue has entered. Returns the new head, if it is announced."""
        self._announced[lane].popleft()
        self._changed.add(lane)
        return self._announced[lane][0] if self._announced[lane] else None
