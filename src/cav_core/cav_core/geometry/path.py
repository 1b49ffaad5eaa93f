"""A path through the zone, as a dense polyline."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cav_core.arrays import Floats

Turn = Literal["left", "straight", "right", "u_turn"]


@dataclass(frozen=True)
class LaneSpan:
    """The stretch of a path that runs on one lane of a SUMO net."""

    lane: str
    s_from: float
    s_to: float
    lane_from: float  # SUMO's own positions, which need not be the drawn length
    lane_to: float


@dataclass(frozen=True, eq=False)
class Path:
    """Poses are interpolated linearly between samples, and run straight on beyond both ends."""

    name: str  # the route's name, such as DL
    s: Floats  # arc length from 0, strictly increasing
    x: Floats
    y: Floats
    heading: Floats  # radians from +x, unwrapped
    limit: Floats  # m/s from s[i] to s[i + 1]; inf where there is none
    entry: str  # paths with one entry lane share a queue, and coincide from s = 0
    exit: str  # paths with one exit lane coincide up to their ends
    origin: str  # arm names
    destination: str
    turn: Turn
    inner: tuple[float, float]  # s at the stop line, and where the exit lane begins
    width: float  # of the narrowest lane used
    spans: tuple[LaneSpan, ...] = ()

    @property
    def length(self) -> float:
        return float(self.s[-1])

    def pose(self, s: Floats) -> tuple[Floats, Floats, Floats]:
        """x, y and heading at each arc length."""
        heading = np.interp(s, self.s, self.heading)
        beyond = s - np.clip(s, 0.0, self.length)
        x = np.interp(s, self.s, self.x) + beyond * np.cos(heading)
        y = np.interp(s, self.s, self.y) + beyond * np.sin(heading)
        return x, y, heading
