"""A zone with its conflicts: all that a scheduler or a planner needs to know of the road."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from cav_core.arrays import Flags, Floats
from cav_core.conflicts.frontier import Conflict, Frontier
from cav_core.conflicts.models.encounter import Encounter
from cav_core.conflicts.table import Table, collision_table
from cav_core.conflicts.tracks import Track, exact_track, padded_track
from cav_core.geometry.junction import Junction
from cav_core.motion.bounds import Frontiers, pack
from cav_core.settings import VehicleClass
from cav_core.sizes import check_size
from cav_core.zone import Zone

_TABLE_TOLERANCE = 0.001
_HEADWAY_SAMPLES = 256
_GAP_SAMPLES = 16


class ControlZone(Zone):
    """Each table is worked out when it is first asked for."""

    def __init__(
        self,
        junction: Junction,
        classes: Mapping[str, VehicleClass],
        step: float,
        lag: float,
        model: Callable[[Encounter], Frontier],
        margin: float,
        crossing_gap: float = 0.0,
    ) -> None:
        super().__init__(junction, classes, step, lag)
        self._model, self._margin, self._crossing_gap = model, margin, crossing_gap

    @cached_property
    def table(self) -> Table:
        """The exact conflicts by (leader's key, follower's key), with no margin."""
        return self._collisions(lambda key: exact_track(self.driven[key], self.vehicles[key]))

    def _collisions(self, track: Callable[[int], Track]) -> Table:
        check_size(self)
        keys = self._driving()
        grown = [track(key).grown(self.tracking_allowance(key)) for key in keys]
        table = collision_table(grown, _TABLE_TOLERANCE * self.scale)
        return {(keys[first], keys[second]): found for (first, second), found in table.items()}

    def _driving(self) -> list[int]:
        """The keys that vehicles can have, and so those that the tables cover."""
        return list(range(len(self.keys)))

    @cached_property
    def margin(self) -> float:
        """Never less than what two vehicles can stray from a straight line between samples."""
        sag = max(self.a_max.max(), self.braking.max()) * self.step**2 / 8
        return max(self._margin * self.scale, 2 * sag + 6 * _TABLE_TOLERANCE * self.scale)

    def conflicts(self, leader: int, follower: int) -> tuple[Conflict, ...]:
        """The conflicts that plans respect, with the conflict model, gap and margins."""
        return self._planned.get((leader, follower), ())

    @cached_property
    def _modelled(self) -> Table:
        def track(key: int) -> Track:
            strides = self.profiles.strides(key, self.step)
            return padded_track(self.driven[key], self.vehicles[key], strides)

        return {
            pair: tuple(replace(each, frontier=self._frontier(*pair, each)) for each in conflicts)
            for pair, conflicts in self._collisions(track).items()
        }

    def _frontier(self, leader: int, follower: int, conflict: Conflict) -> Frontier:
        frontier, vehicle = conflict.frontier, self.vehicles[follower]
        if not conflict.shares_entry:
            ahead = self.paths[leader], self.vehicles[leader]
            encounter = Encounter(conflict, self.junction, *ahead, self.paths[follower], vehicle)
            frontier = self._model(encounter)
        extra = 0.0 if conflict.kind == "cross" else max(vehicle.gap - vehicle.box_length, 0.0)
        moved = Frontier(
            frontier.leader + self.margin / 2, frontier.follower - self.margin / 2 - extra
        )
        return moved.ended(float(self.length[leader]))

    @cached_property
    def _planned(self) -> Table:
        if not self._crossing_gap:
            return self._modelled
        return {
            pair: tuple(self._with_time_gap(pair[0], each) for each in conflicts)
            for pair, conflicts in self._modelled.items()
        }

    def _with_time_gap(self, leader: int, conflict: Conflict) -> Conflict:
        """The leader must be as much further on as it could get in that time."""
        if conflict.kind != "cross":
            return conflict
        x, y = conflict.frontier.leader, conflict.frontier.follower
        between = np.linspace(x[0], x[-1], _GAP_SAMPLES)
        between = between[~np.isin(between, x)]
        at = np.searchsorted(x, between)
        x, y = np.insert(x, at, between), np.insert(y, at, np.interp(between, x, y))
        later = Frontier(self.profiles.later(leader, x, self._crossing_gap), y)
        return replace(conflict, frontier=later.ended(float(self.length[leader])))

    def _pack(self, table: Table) -> Frontiers:
        return pack(table, len(self.keys))

    @cached_property
    def frontiers(self) -> Frontiers:
        """What plans keep to."""
        return self._pack(self._planned)

    @cached_property
    def guard_frontiers(self) -> Frontiers:
        """What the braking test keeps to: nobody brakes hard for the sake of the time gap."""
        return self._pack(self._modelled) if self._crossing_gap else self.frontiers

    @cached_property
    def last_resort(self) -> Frontiers:
        """Those, and whatever else a command must respect though plans do not foresee it."""
        return self.guard_frontiers

    @cached_property
    def exact_frontiers(self) -> Frontiers:
        """What a vehicle keeps to when it is too close or too fast for the model's margins."""
        return self._pack(self.table)

    @cached_property
    def meets(self) -> Flags:
        """Whether two keys conflict in any way."""
        return np.asarray(np.isfinite(self.headway))

    @cached_property
    def headway(self) -> Floats:
        """Least time from the leader's free-flow profile to the follower's, or -inf."""
        return self._headways(self._planned, self.profiles.time)

    @cached_property
    def guarded_headway(self) -> Floats:
        """The same under the braking test. Only comfort's plans are scheduled with room for it."""
        if not self.profiles.rides:
            return self.headway
        riding = [key in self.profiles.rides for key in range(len(self.keys))]
        timings = (partial(self.profiles.time_of_stop, gently=each) for each in (False, True))
        stoppable = np.minimum(*(self._headways(self._modelled, time) for time in timings))
        return np.where(riding, np.maximum(self.headway, stoppable), self.headway)

    def _headways(self, table: Table, time: Callable[[int, Floats], Floats]) -> Floats:
        headway = np.full((len(self.keys),) * 2, -np.inf)
        for (leader, follower), conflicts in table.items():
            for conflict in conflicts:
                x, y = conflict.frontier.leader, conflict.frontier.follower
                between = np.linspace(x[0], x[-1], _HEADWAY_SAMPLES)
                x, y = np.r_[x, between], np.r_[y, np.interp(between, x, y)]
                lag = time(leader, x) - time(follower, y)
                headway[leader, follower] = max(headway[leader, follower], lag.max())
        return headway

    @cached_property
    def first_conflict(self) -> Floats:
        """The furthest position at which a vehicle is in nobody's way but its own lane's."""
        first = np.full(len(self.keys), np.inf)
        for (_, follower), conflicts in self._modelled.items():
            holds = [each.frontier.follower[0] for each in conflicts if not each.shares_entry]
            first[follower] = min([first[follower], *holds])
        return np.where(np.isfinite(first), first, [path.inner[0] for path in self.paths])

    @cached_property
    def waiting_point(self) -> Floats:
        """Where to stand so as to reach the first conflict at free-flow speed."""
        speeds = [self.profiles.speed(*each) for each in enumerate(self.first_conflict)]
        return self.first_conflict - [self.profiles.run_up(*each) for each in enumerate(speeds)]
