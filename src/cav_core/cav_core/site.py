"""Everything that follows from a scenario's junction and vehicle classes. Every node has one."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from cav_core.arrays import Flags, Floats, Ints
from cav_core.conflicts.frontier import Conflict, Frontier
from cav_core.conflicts.models import MODELS
from cav_core.conflicts.models.encounter import Encounter
from cav_core.conflicts.table import Table, collision_table
from cav_core.conflicts.tracks import exact_track, padded_track
from cav_core.geometry.build import build_junction
from cav_core.motion.bounds import Frontiers
from cav_core.motion.profiles import Profiles
from cav_core.scenario.settings import Scenario

_CAR_LENGTH = 4.0
_TABLE_TOLERANCE = 0.001
_HEADWAY_SAMPLES = 256


class Site:
    """A *key* numbers a (route, vehicle class) pair; arrays here are indexed by it."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.step = scenario.step
        self.junction = build_junction(scenario.junction)
        self.keys = tuple(
            (path.name, name) for name in sorted(scenario.classes) for path in self.junction.paths
        )
        self._numbers = {pair: key for key, pair in enumerate(self.keys)}
        self.paths = tuple(self.junction.routes[route] for route, _ in self.keys)
        self.vehicles = tuple(scenario.classes[name] for _, name in self.keys)
        # Tolerances and margins are stated for a full-size car, and shrink with a model.
        self.scale = min(1.0, min(vehicle.length for vehicle in self.vehicles) / _CAR_LENGTH)
        self.length = np.array([path.length for path in self.paths])
        self.lane: Ints = np.array([self.junction.entries.index(path.entry) for path in self.paths])
        self.v_max = np.array([vehicle.v_max for vehicle in self.vehicles], dtype=float)
        self.a_max = np.array([vehicle.a_max for vehicle in self.vehicles], dtype=float)
        self.braking = np.array([-vehicle.a_min for vehicle in self.vehicles], dtype=float)
        self.profiles = Profiles(self.paths, self.vehicles, self.step, scenario.faults.actuator_lag)

    def key(self, route: str, vehicle_class: str) -> int:
        """Raises KeyError for an unknown route or class."""
        return self._numbers[route, vehicle_class]

    def poses(self, keys: Ints, s: Floats) -> tuple[Floats, Floats, Floats]:
        """x, y and heading of each vehicle."""
        keys, s = np.asarray(keys), np.asarray(s, dtype=float)
        poses = np.empty((3, len(s)))
        for key in np.unique(keys):
            rows = np.flatnonzero(keys == key)
            poses[:, rows] = self.paths[key].pose(s[rows])
        return poses[0], poses[1], poses[2]

    @cached_property
    def table(self) -> Table:
        """The exact conflicts by (leader's key, follower's key), with no margin."""
        tracks = [exact_track(*each) for each in zip(self.paths, self.vehicles, strict=True)]
        return collision_table(tracks, _TABLE_TOLERANCE * self.scale)

    @cached_property
    def margin(self) -> float:
        """Never less than what two vehicles can stray from a straight line between samples."""
        sag = max(self.a_max.max(), self.braking.max()) * self.step**2 / 8
        return max(self.scenario.margin * self.scale, 2 * sag + 6 * _TABLE_TOLERANCE * self.scale)

    def conflicts(self, leader: int, follower: int) -> tuple[Conflict, ...]:
        """The conflicts that plans respect, with the scenario's model, gap and margins."""
        return self._modelled.get((leader, follower), ())

    @cached_property
    def _modelled(self) -> Table:
        tracks = [
            padded_track(path, self.vehicles[key], self.profiles.strides(key, self.step))
            for key, path in enumerate(self.paths)
        ]
        return {
            pair: tuple(replace(each, frontier=self._frontier(*pair, each)) for each in conflicts)
            for pair, conflicts in collision_table(tracks, _TABLE_TOLERANCE * self.scale).items()
        }

    def _frontier(self, leader: int, follower: int, conflict: Conflict) -> Frontier:
        frontier, vehicle = conflict.frontier, self.vehicles[follower]
        if not conflict.shares_entry:
            ahead = self.paths[leader], self.vehicles[leader]
            encounter = Encounter(conflict, self.junction, *ahead, self.paths[follower], vehicle)
            frontier = MODELS[self.scenario.conflicts](encounter)
        extra = 0.0 if conflict.kind == "cross" else max(vehicle.gap - vehicle.box_length, 0.0)
        moved = Frontier(
            frontier.leader + self.margin / 2, frontier.follower - self.margin / 2 - extra
        )
        return moved.ended(float(self.length[leader]))

    @cached_property
    def frontiers(self) -> Frontiers:
        """What plans keep to."""
        return Frontiers(self._modelled, len(self.keys))

    @cached_property
    def exact_frontiers(self) -> Frontiers:
        """What a vehicle keeps to when it is too close or too fast for the model's margins."""
        return Frontiers(self.table, len(self.keys))

    @cached_property
    def meets(self) -> Flags:
        """Whether two keys conflict in any way."""
        return np.asarray(np.isfinite(self.headway))

    @cached_property
    def headway(self) -> Floats:
        """Least time from the leader's free-flow profile to the follower's, or -inf."""
        headway = np.full((len(self.keys),) * 2, -np.inf)
        for (leader, follower), conflicts in self._modelled.items():
            for conflict in conflicts:
                x, y = conflict.frontier.leader, conflict.frontier.follower
                between = np.linspace(x[0], x[-1], _HEADWAY_SAMPLES)
                x, y = np.r_[x, between], np.r_[y, np.interp(between, x, y)]
                lag = self.profiles.time(leader, x) - self.profiles.time(follower, y)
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
        speed = np.array([self.profiles.speed(*each) for each in enumerate(self.first_conflict)])
        return self.first_conflict - speed**2 / (2 * self.a_max)
