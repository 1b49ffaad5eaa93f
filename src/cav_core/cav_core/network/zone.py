"""A cluster of junctions as a control zone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from cav_core.arrays import Floats, Ints
from cav_core.conflicts.frontier import Conflict, Frontier
from cav_core.conflicts.models.encounter import Encounter
from cav_core.conflicts.table import Table, collision_table
from cav_core.conflicts.tracks import Track
from cav_core.control_zone import ControlZone
from cav_core.geometry.junction import Arm, Junction, Lane
from cav_core.geometry.path import Path
from cav_core.motion.bounds import Frontiers
from cav_core.network.clusters import Cluster
from cav_core.network.footprints import CLEAR, Layout
from cav_core.network.kinds import Kinds
from cav_core.settings import VehicleClass

_TOLERANCE = 0.02  # m; the boxes have ten times as much to spare
_NOTICE = 1.5  # s of driving, before a vehicle would have to brake in order to wait
_LONGEST_APPROACH = 200.0  # m
_RUN_UP = 8.0  # m
_HEADWAY_SAMPLES = 48


class StreetZone(ControlZone):
    """Conflicts are swept for each *shape*, a way with a size, and shared by all its classes."""

    def __init__(
        self,
        cluster: Cluster,
        kinds: Kinds,
        base: VehicleClass,
        step: float,
        lag: float,
        model: Callable[[Encounter], Frontier],
        margin: float,
        crossing_gap: float,
    ) -> None:
        self.cluster, self._kinds = cluster, kinds
        names = _names(cluster)
        self.layouts = {
            name: Layout(way, approach(way.lanes[0].getEdge().getSpeed()))
            for name, way in zip(names, cluster.ways, strict=True)
        }
        self._sized: dict[tuple[str, int], Path] = {}
        users = frozenset().union(*(way.vclasses for way in cluster.ways))
        fastest = max(lane.getSpeed() for way in cluster.ways for lane in way.lanes)
        classes = {
            name: kinds.vehicle_class(kind, base, fastest)
            for name, kind in kinds.all.items()
            if kinds.sizes[kind.size].vclasses & users
        }
        paths = tuple(self._shape_path(name, len(kinds.sizes) - 1) for name in names)
        super().__init__(_junction(cluster, paths), classes, step, lag, model, margin, crossing_gap)
        self._keys_of: dict[tuple[str, int], list[int]] = {}
        for key, (route, name) in enumerate(self.keys):
            self._keys_of.setdefault((route, kinds.all[name].size), []).append(key)
        # The last key of a shape, a fast one, stands for all.
        self._shape: Ints = np.empty(len(self.keys), dtype=np.int64)
        for keys in self._keys_of.values():
            self._shape[keys] = keys[-1]

    def _shape_path(self, route: str, size: int) -> Path:
        if (route, size) not in self._sized:
            self._sized[route, size] = self.layouts[route].path(route, self._kinds.sizes[size])
        return self._sized[route, size]

    def _path(self, route: str, vehicle_class: str) -> Path:
        kind = self._kinds.all[vehicle_class]
        path = self._shape_path(route, kind.size)
        return replace(path, limit=path.limit * kind.pace)

    @cached_property
    def table(self) -> Table:
        """Between the keys that stand for their shapes."""
        keys, tracks = [], []
        for (route, number), (*_, key) in self._keys_of.items():
            layout, size = self.layouts[route], self._kinds.sizes[number]
            if layout.way.vclasses & size.vclasses:
                keys.append(key)
                tracks.append(Track(self.paths[key], layout.boxes(self.paths[key].s, size)))
        swept = {
            (keys[a], keys[b]): tuple(c for c in found if self._is_ours(keys[a], keys[b], c))
            for (a, b), found in collision_table(tracks, _TOLERANCE).items()
        }
        return {pair: found for pair, found in swept.items() if found}

    def _is_ours(self, leader: int, follower: int, conflict: Conflict) -> bool:
        """What happens on the roads before and after the junction is SUMO's affair."""
        a, b = self.paths[leader], self.paths[follower]
        if conflict.kind != "cross":
            return True
        inside = []
        for path, other, key, (begin, end) in (
            (a, b, leader, conflict.leader),
            (b, a, follower, conflict.follower),
        ):
            # A road may lead from the zone back into it. Its start belongs to the earlier passage.
            lane, length = self.layouts[path.name].way.lanes[0], self.vehicles[key].length
            returns = lane.getEdge().getFromNode() in self.cluster.nodes
            returns &= lane.getEdge() not in self.cluster.inner
            early = self.layouts[path.name].offsets[path.entry] + length + CLEAR
            if returns and (end < early or (other.exit == path.entry and begin < early)):
                return False
            inside.append(end > path.inner[0] and begin < path.inner[1] + length)
        return any(inside)

    @cached_property
    def _modelled(self) -> Table:
        return {
            pair: tuple(replace(each, frontier=self._frontier(*pair, each)) for each in found)
            for pair, found in self.table.items()
        }

    @cached_property
    def last_resort(self) -> Frontiers:
        """A leader does not vanish where its path ends: it may come to rest on the road beyond."""
        table, beyond = dict(self._modelled), float((self.v_max**2 / (2 * self.braking)).max())
        for (leader, follower), found in self._modelled.items():
            if self.paths[leader].exit == self.paths[follower].exit:
                *others, last = sorted(found, key=lambda conflict: conflict.leader[1])
                last = replace(last, frontier=last.frontier.continued(beyond))
                table[leader, follower] = *others, last
        return self._pack(table)

    def conflicts(self, leader: int, follower: int) -> tuple[Conflict, ...]:
        return super().conflicts(self._shape[leader], self._shape[follower])

    def _pack(self, table: Table) -> Frontiers:
        packed, cells = super()._pack(table), np.ix_(self._shape, self._shape)
        return packed._replace(first=packed.first[cells], end=packed.end[cells])

    def _headways(self, table: Table, time: Callable[[int, Floats], Floats]) -> Floats:
        headway = np.full((len(self.keys),) * 2, -np.inf)
        alike = {keys[-1]: keys for keys in self._keys_of.values()}
        for (a, b), found in table.items():
            knots = []
            for conflict in found:
                x, y = conflict.frontier.leader, conflict.frontier.follower
                between = np.linspace(x[0], x[-1], _HEADWAY_SAMPLES)
                knots += [(x, y), (between, np.interp(between, x, y))]
            x, y = np.concatenate(knots, axis=1)
            leading = np.array([time(key, x) for key in alike[a]])
            following = np.array([time(key, y) for key in alike[b]])
            headway[np.ix_(alike[a], alike[b])] = (leading[:, None] - following).max(axis=2)
        return headway

    @cached_property
    def first_conflict(self) -> Floats:
        first = np.full(len(self.keys), np.inf)
        for (_, follower), found in self._modelled.items():
            holds = [each.frontier.follower[0] for each in found if not each.shares_entry]
            first[follower] = min([first[follower], *holds])
        first = first[self._shape]
        return np.where(np.isfinite(first), first, [path.inner[0] for path in self.paths])

    @cached_property
    def waiting_point(self) -> Floats:
        """Streets seldom have room for a full run-up, and must be re-ordered all the same."""
        return self.first_conflict - _RUN_UP


def approach(speed: float) -> float:
    """How far up a road a zone reaches, if the road is that long: to brake, and for a run-up."""
    return min(speed**2 / (2 * 4.5) + speed**2 / (2 * 2.6) + _NOTICE * speed, _LONGEST_APPROACH)


def _names(cluster: Cluster) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for way in cluster.ways:
        name = f"{way.lanes[0].getID()}>{way.lanes[-1].getID()}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}/{seen[name]}")
    return names


def _junction(cluster: Cluster, paths: tuple[Path, ...]) -> Junction:
    """Each edge that enters or leaves is an arm. Coordinates are the net's own."""
    arms, lanes = {}, {}
    for way, path in zip(cluster.ways, paths, strict=True):
        for lane, incoming in (way.lanes[0], True), (way.lanes[-1], False):
            edge, centre = lane.getEdge().getID(), np.array(lane.getShape(), dtype=float)
            angle = float(path.heading[0] + np.pi if incoming else path.heading[-1])
            arms[edge] = Arm(edge, angle, (edge,) * incoming, (edge,) * (not incoming))
            lanes[lane, incoming] = Lane(lane.getID(), edge, incoming, centre, lane.getWidth())
    return Junction(cluster.name, paths, tuple(arms.values()), tuple(lanes.values()))
