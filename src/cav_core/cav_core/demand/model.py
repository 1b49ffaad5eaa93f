"""Demand, whatever it was read from. Times are seconds from the start of the run."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from cav_core.geometry.path import Path

MAX_LANE_RATE = 20_000  # veh/h

# The routes among which a vehicle may choose: one way through the junction, on any of its lanes.
Movement = tuple[str, ...]
Mix = tuple[tuple[str, float], ...]  # classes and their shares


@dataclass(frozen=True)
class Period:
    """Poisson arrivals from `time` until the next period, in veh/h by movement."""

    time: float
    rates: tuple[tuple[Movement, float], ...]


@dataclass(frozen=True, slots=True)
class Flow:
    """Departures from `begin` until before `end`, as a route file gives them."""

    begin: float
    end: float
    spacing: Literal["even", "poisson", "each_second"]
    rate: float  # vehicles a second; for each_second, the chance of one
    number: float  # at most this many; may be inf
    movements: tuple[tuple[Movement, float], ...]  # with shares; () misses the zone
    mix: Mix

    def expected(self, until: float = math.inf) -> float:
        """The number of departures before `until`, on average."""
        span = max(min(self.end, until) - self.begin, 0.0)
        return min(self.number, self.rate * span) if self.rate else 0.0


@dataclass(frozen=True)
class Demand:
    mix: Mix  # of the periods' vehicles
    periods: tuple[Period, ...] = ()
    flows: tuple[Flow, ...] = ()  # in order of `begin`
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def classes(self) -> set[str]:
        """The classes that may arrive."""
        mixes = {flow.mix for flow in self.flows} | ({self.mix} if self.periods else set())
        return {name for mix in mixes for name, _ in mix}


def movements_from(paths: tuple[Path, ...], origin: str) -> dict[Movement, Path]:
    """Each way out of an arm, with one of its paths to stand for it."""
    groups: dict[str, list[Path]] = {}
    for path in paths:
        if path.origin == origin:
            groups.setdefault(path.destination, []).append(path)
    return {tuple(path.name for path in group): group[0] for group in groups.values()}
