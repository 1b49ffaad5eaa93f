"""Consecutive frames as columns: what the safety check, the metrics and the files are fed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cav_core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Motion:
    """A row to a vehicle and frame. Frame 0 has been seen before, and only links to the past."""

    times: Floats  # by frame
    starts: Ints  # the first row of each frame, then the number of rows
    vehicle: Ints  # its number in order of announcement
    previous: Ints  # the vehicle's row in the frame before, or -1
    key: Ints
    s: Floats
    v: Floats
    a: Floats
    poses: Floats  # (3, rows): x, y, heading
    limit: Floats  # the path's speed limit at s

    def time_of(self, rows: Ints) -> Floats:
        return self.times[np.searchsorted(self.starts, rows, side="right") - 1]
