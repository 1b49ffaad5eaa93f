"""Where movements meet, who gives way, and which may not have green together.

A *movement* is a path's index in the junction. Distances are from a movement's stop line.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import combinations

import numpy as np

from cav_core.arrays import Flags
from cav_core.zone import Zone
from cav_record.verify.network import GiveWay
from cav_sim.sumo_zone.sweep import Sweep

_LEAST_BAY = 1.0  # m for a full-size car
_BLIND = 1.5  # m: drivers stop up to 1 m short of a waiting point, and a corner swings back
_ONCOMING = math.cos(math.radians(135))


class Conflicts:
    """Each matrix is by two movements."""

    def __init__(self, zone: Zone, bypasses: Collection[int] = ()) -> None:
        """`bypasses` meet nobody at the lights."""
        self._zone, self._paths = zone, zone.junction.paths
        paths, count = self._paths, len(self._paths)
        near = "left" if zone.junction.left_hand else "right"
        self.near_turn: Flags = np.array([path.turn == near for path in paths])
        self.across: Flags = np.array([path.turn not in (near, "straight") for path in paths])
        self.near_turn[list(bypasses)] = False
        # Where the row's vehicles are in the way of the column's.
        self.start, self.end = np.full((2, count, count), np.nan)
        crosses = self._measure([m for m in range(count) if m not in bypasses])
        self.meets: Flags = np.isfinite(self.start)
        self.rank = sorted(
            range(count),
            key=lambda m: (paths[m].turn == "u_turn", self.across[m], self.near_turn[m]),
        )
        self.yields: Flags = self._outranked(self.rank)  # the row to the column, if both have green
        angles = {arm.name: arm.angle for arm in zone.junction.arms}
        heading = np.array([angles[path.origin] for path in paths])
        self._oncoming = np.cos(heading[:, None] - heading) < _ONCOMING
        self._origin = np.array([path.origin for path in paths])
        # Vehicles that only come close give way to each other, as do those of one approach.
        self._crosses = crosses & (self._origin[:, None] != self._origin)

    def apart(self, *, permissive: bool) -> Flags:
        """Those that may not have green together."""
        may_give_way = self._oncoming & (self.across[:, None] | self.across)
        return np.asarray(self._crosses & ~may_give_way if permissive else self._crosses)

    def opposed(self, green: Collection[int]) -> Flags:
        """By movement: whether it is a turn that needs gaps in any of these."""
        needs_gaps = (self.yields & self._crosses)[:, list(green)].any(axis=1)
        return np.asarray(needs_gaps & self.across)

    def at_a_signal(self, *, permissive: bool, turn_on_red: bool) -> dict[str, GiveWay]:
        """Waiting points slow SUMO's queues a little, so protected turns get none."""
        apart = self.apart(permissive=permissive)
        waits = self._waits(self.meets & ~apart, self.yields & permissive)
        waiting = np.array([wait is not None for wait in waits])
        # Whoever is left waiting inside when a green ends goes before the cross traffic.
        yields = np.where(apart & (waiting[:, None] | waiting), waiting, self.yields)
        if turn_on_red:
            yields |= self.meets & self.near_turn[:, None]
        return self._rules(yields, waits)

    def waiting_points(self) -> dict[str, float]:
        """By route, for those that have one at a signal: along its path."""
        waits = self._waits(self.meets & ~self.apart(permissive=True), self.yields)
        pairs = zip(self._paths, waits, strict=True)
        return {path.name: path.inner[0] + wait for path, wait in pairs if wait is not None}

    def crossings(self) -> dict[tuple[str, str], tuple[float, float]]:
        """By two routes that meet but do not merge: where on its path the first is in the way."""
        paths = self._paths
        return {
            (paths[a].name, paths[b].name): (line + self.start[a, b], line + self.end[a, b])
            for a, b in np.argwhere(self.meets)
            if paths[a].exit != paths[b].exit
            for line in paths[a].inner[:1]
        }

    def without_a_signal(self, major: str) -> dict[str, GiveWay]:
        """This arm and the one opposite have priority."""
        on_arm = self._origin == major
        minor = ~(on_arm | self._oncoming[on_arm].any(axis=0))
        yields = self._outranked(sorted(self.rank, key=lambda movement: minor[movement]))
        return self._rules(yields, self._waits(self.meets & ~minor[:, None] & ~minor, yields))

    def _outranked(self, rank: list[int]) -> Flags:
        place = np.argsort(rank)
        return np.asarray(self.meets & (place[:, None] > place))

    def _waits(self, together: Flags, yields: Flags) -> list[float | None]:
        """A turn across the traffic pulls forward, as far as it is in the way of no other green."""
        first = np.where(together, self.start, np.inf).min(axis=1)
        waits = self.across & (together & yields).any(axis=1)
        waits &= first > _LEAST_BAY * self._zone.scale
        return [
            self._in_sight(movement, at - 0.01) if waits[movement] else None
            for movement, at in enumerate(first.tolist())
        ]

    def _in_sight(self, movement: int, wait: float) -> float:
        """SUMO's drivers lose sight of one who has just left their lane for another way, and pull
        up to the line, into its corner. So its tail waits before the line, or well past it."""
        zone, entry = self._zone, self._paths[movement].entry
        if sum(path.entry == entry for path in self._paths) > 1:
            for length in sorted({each.length for each in zone.vehicles}, reverse=True):
                if 0 < wait - length < _BLIND * zone.scale:
                    wait = length
        return wait

    def _rules(self, yields: Flags, waits: list[float | None]) -> dict[str, GiveWay]:
        zone, paths, rules = self._zone, self._paths, {}
        for movement, (path, wait) in enumerate(zip(paths, waits, strict=True)):
            foes = np.flatnonzero(self.meets[movement])
            speed = zone.profiles.speed(movement, path.inner[0] + (wait or 0.0))
            rules[path.name] = GiveWay(
                foes=frozenset(paths[foe].name for foe in foes),
                yields_to=frozenset(paths[foe].name for foe in foes if yields[movement, foe]),
                stretches={
                    paths[foe].name: (self.start[movement, foe], self.end[movement, foe])
                    for foe in foes
                    if paths[foe].exit != path.exit  # SUMO has rules of its own for a merge
                },
                wait=wait,
                sight=speed**2 / (2 * zone.braking.min()) + speed * zone.step,
            )
        return rules

    def _measure(self, movements: list[int]) -> Flags:
        """Fills in `start` and `end`, and returns whether centre lines cross or merge."""
        paths = self._paths
        sweeps = [Sweep(path, self._zone.vehicles, self._zone.scale) for path in paths]
        crosses = np.zeros(self.start.shape, dtype=bool)
        for a, b in combinations(movements, 2):
            if paths[a].entry == paths[b].entry:
                continue
            crosses[a, b] = paths[a].exit == paths[b].exit or sweeps[a].crosses(sweeps[b])
            if paths[a].origin == paths[b].origin and not crosses[a, b]:
                continue
            if (own := sweeps[a].within(sweeps[b])) and (other := sweeps[b].within(sweeps[a])):
                (self.start[a, b], self.end[a, b]), (self.start[b, a], self.end[b, a]) = own, other
        return np.asarray(crosses | crosses.T)
