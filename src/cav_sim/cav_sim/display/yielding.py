"""Who yields to whom: an arrow from a vehicle to the last one that it has to let pass."""

from __future__ import annotations

from collections import Counter

import numpy as np

from cav_core.site import Site
from cav_sim.display import palette
from cav_sim.display.layout import Layout
from cav_sim.display.pen import Pen
from cav_sim.display.regions import contested
from cav_sim.display.snapshot import Snapshot

_PER_LANE = 2  # those behind mostly wait for the queue, and their arrows would hide the junction
_ALONG = np.linspace(0.0, 1.0, 9)
_SEGMENTS = np.repeat(np.arange(len(_ALONG)), 2)[1:-1].tolist()


class Yielding:
    def __init__(self, site: Site, layout: Layout, pen: Pen) -> None:
        self._site, self._layout, self._pen = site, layout, pen
        # Where a vehicle of one key is out of the way of another's.
        self._clear = np.full((len(site.keys),) * 2, -np.inf)
        for (key, other), conflicts in site.table.items():
            for conflict in conflicts:
                if not conflict.shares_entry:
                    _, end = contested(conflict, conflict.leader, site.paths[key])
                    self._clear[key, other] = max(self._clear[key, other], end)

    def pairs(self, now: Snapshot) -> list[tuple[int, int]]:
        """The rows of each follower and its leader."""
        key, place = now.frame.key, now.place
        before = now.frame.s[:, None] < self._clear[np.ix_(key, key)]
        waits = before & before.T & (place[:, None] > place) & (place >= 0)
        counts: Counter[int] = Counter()
        pairs = []
        for row in sorted(np.flatnonzero(waits.any(axis=1)).tolist(), key=place.__getitem__):
            lane = self._site.lane[key[row]]
            counts[lane] += 1
            if counts[lane] <= _PER_LANE:
                pairs.append((row, int(np.where(waits[row], place, -1).argmax())))
        return pairs

    def draw(self, now: Snapshot) -> None:
        pen, unit = self._pen, self._layout.unit
        places = np.column_stack([now.x, now.y])
        ends = []
        for follower, leader in self.pairs(now):
            start, way = places[follower], places[leader] - places[follower]
            length = max(float(np.hypot(*way)), 1e-9)
            z = 1.5 * unit + 0.4 * length * _ALONG * (1 - _ALONG)
            arc = pen.points(start + _ALONG[:, None] * way, z)
            back, side = -2.4 * unit * way / length, 0.9 * unit * way[::-1] * (1, -1) / length
            left, right = pen.points(places[leader] + back + [side, -side], 2.3 * unit)
            ends += [*(arc[index] for index in _SEGMENTS), left, arc[-1], right, arc[-1]]
        pen.lines("yielding", ends, 0.2 * unit, palette.YIELD)
