"""The radio, as one process receives it: seeded loss, delay, repeats and outages."""

from __future__ import annotations

from collections import defaultdict
from typing import Generic, TypeVar

import numpy as np

from cav_core.arrays import Flags
from cav_core.scenario.settings import Faults

T = TypeVar("T")


def is_down(faults: Faults, node: str, time: float) -> bool:
    """Whether an outage of the scheduler, the planner or the radio covers this time."""
    return any(
        outage.node == node and outage.time <= time + 1e-9 < outage.time + outage.duration
        for outage in faults.outages
    )


class Link(Generic[T]):
    """Each cell of a message's shape, such as a (receiver, sender) pair, has a fate of its own."""

    def __init__(self, faults: Faults, step: float, stream: int) -> None:
        self._faults = faults
        self._step = step
        self._random = np.random.default_rng([faults.seed, stream])
        self._perfect = not faults.inject or not (faults.loss or faults.delay or faults.repeat)
        self._in_flight: dict[int, list[tuple[T, Flags]]] = defaultdict(list)

    def send(self, tick: int, message: T, shape: tuple[int, ...] = (1,)) -> None:
        if is_down(self._faults, "radio", tick * self._step):
            return
        if self._perfect:
            self._in_flight[tick].append((message, np.ones(shape, dtype=bool)))
            return
        self._scatter(tick, message, shape, 1.0)
        if self._faults.repeat:
            self._scatter(tick, message, shape, self._faults.repeat)

    def _scatter(self, tick: int, message: T, shape: tuple[int, ...], share: float) -> None:
        # One draw decides both: below `arrives` it gets through, and where below says how late.
        arrives = share * (1 - self._faults.loss)
        draw = self._random.random(shape)
        latest = self._faults.delay / self._step
        if latest == 0:
            self._in_flight[tick].append((message, draw < arrives))
            return
        for late in range(1, int(np.ceil(latest - 1e-9)) + 1):
            low, high = arrives * (late - 1) / latest, arrives * min(late / latest, 1.0)
            self._in_flight[tick + late].append((message, (draw >= low) & (draw < high)))

    def receive(self, tick: int) -> list[tuple[T, Flags]]:
        """What has arrived by this tick, each with the cells that it reached."""
        due = sorted(when for when in self._in_flight if when <= tick)
        return [each for when in due for each in self._in_flight.pop(when)]
