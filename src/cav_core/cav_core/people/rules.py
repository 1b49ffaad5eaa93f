"""The rules of the road in a zone with lights, and what is assumed of those who keep them.

Each entry lane has one light. Positions are along a key's own path.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cav_core.arrays import Flags, Floats
from cav_core.control_zone import ControlZone
from cav_core.people.crosswalks import Crosswalk, clear_of
from cav_core.people.pace import Pace
from cav_core.protocol.allowances import NOISE_CUT, ticks
from cav_core.settings import Scenario

NOTICE = 1.0  # s in which a driver notices a yellow
YELLOW_BRAKING = 3.5  # m/s², the most that a yellow asks of a driver
WALKING = 1.2  # m/s, for estimates only: a crosswalk is held until it is empty
_SILENCE = 1.0  # s beyond the declared delay, after which roadside or vehicles count as dead
LEAST_YELLOW = 3.0  # s
_SHORT_OF, _FURTHEST_BACK = 0.3, 12.0  # m from where an automated vehicle waits to the line
_SPEEDS = np.linspace(0, 1, 9)


@dataclass(frozen=True, eq=False)
class Street:
    """What a world's drivers do in the zone. Matrices are by two routes."""

    touch: Flags  # bodies from different lanes can
    apart: Flags  # they may never have green together
    gives_way: Flags  # the row does to the column, when both have green
    turning_point: Floats  # by route: how far past the line it may wait for a gap
    nose: Floats  # by key: from its position to its front bumper
    stopping: Floats  # by key: the hardest that a driver brakes for a light
    emergency: Floats  # by key: the hardest that a driver ever brakes
    alongside: Flags | None = None  # they touch, but share greens with no rule between them
    # By entry lane that is too short to see who comes: a line that leads to its start.
    feeders: Mapping[str, Floats] = field(default_factory=dict)


class Rules:
    def __init__(
        self, zone: ControlZone, street: Street, crosswalks: Sequence[Crosswalk], scenario: Scenario
    ) -> None:
        self.zone, self.street, self.crosswalks = zone, street, tuple(crosswalks)
        self.people, self.pace = scenario.people, Pace(zone)
        self.noise = NOISE_CUT * scenario.faults.position_noise  # m, the most that it may be
        self.silence = ticks(_SILENCE + 2 * scenario.faults.delay, zone.step)
        self.lanes, count = len(zone.junction.entries), len(zone.junction.paths)
        self.route = route = np.arange(len(zone.keys)) % count
        self._in_lane: Flags = zone.lane[:, None] == np.arange(self.lanes)
        # By key: where its front is on the line, and where it waits in nobody's way.
        self.line: Floats = np.array([path.inner[0] for path in zone.paths]) - street.nose
        self.hold: Floats = np.clip(
            zone.first_conflict,
            self.line - _FURTHEST_BACK * zone.scale,
            self.line - _SHORT_OF * zone.scale,
        )
        self.turning_point: Floats = self.line + street.turning_point[route]
        # By two keys.
        self.same_lane: Flags = zone.lane[:, None] == zone.lane
        self.touch: Flags = street.touch[np.ix_(route, route)] & zone.meets & ~self.same_lane
        self.gives_way: Flags = street.gives_way[np.ix_(route, route)] & self.touch
        self.enter, self.leave = self._stretches()
        # By two lanes.
        lanes = self._in_lane[:count].astype(int)
        self.apart: Flags = lanes.T @ street.apart @ lanes > 0
        # By key and lane: it meets that lane's traffic, and all of that gives way to it on green.
        self.crosses = self.by_lane(self.touch)
        self.has_priority: Flags = self.crosses & ~self.apart[zone.lane]
        equal = False if street.alongside is None else street.alongside[np.ix_(route, route)]
        self.has_priority &= ~self.by_lane(self.touch & ~(self.gives_way.T | equal))
        # By key: the lanes in which it waits for a gap on green.
        oncoming = self.by_lane(self.gives_way) & ~self.apart[zone.lane]
        self.oncoming: list[list[int]] = [np.flatnonzero(row).tolist() for row in oncoming]
        # By key and lane: where it is out of that lane's way, and how soon a green brings it there.
        self.clear = -self._least(-self.leave, self.touch)
        self.soonest = self._soonest()
        self.walk_clear = clear_of(zone, crosswalks)
        self.over: Flags = np.isfinite(self.walk_clear)  # by key and crosswalk
        self.lane_over: Flags = self._in_lane.T.astype(int) @ self.over > 0
        together = ~self.apart[np.ix_(zone.lane[:count], zone.lane[:count])]
        self.permissive: Flags = (street.gives_way & together).any(axis=1)  # by route
        stop = zone.profiles.entry_speed / (2 * np.minimum(zone.braking, YELLOW_BRAKING))
        needed = np.maximum(np.where(self._in_lane, NOTICE + stop[:, None], 0).max(0), LEAST_YELLOW)
        self.yellow: list[float] = [scenario.signal.yellow or each for each in needed.tolist()]

    def by_lane(self, pairs: Flags) -> Flags:
        """From pairs of keys: whether any column of each lane is set."""
        return np.column_stack([pairs[:, lane].any(axis=1) for lane in self._in_lane.T])

    def _least(self, values: Floats, pairs: Flags) -> Floats:
        values = np.where(pairs, values, np.inf)
        return np.column_stack([values[:, lane].min(axis=1) for lane in self._in_lane.T])

    def _stretches(self) -> tuple[Floats, Floats]:
        """Where the row's vehicle first and last is in the column's way. On a shared exit lane
        that is until it has wholly reached it: from there a driver follows it."""
        zone, frontiers = self.zone, self.zone.guard_frontiers
        begins = frontiers.follower[frontiers.knots[:-1]]
        ends = frontiers.leader[frontiers.knots[1:] - 1]
        enter, leave = np.full(frontiers.first.shape, np.inf), np.full(frontiers.first.shape, -1.0)
        for number in range(int((frontiers.end - frontiers.first).max())):
            has = frontiers.first + number < frontiers.end
            conflict = frontiers.first[has] + number
            enter[has] = np.minimum(enter[has], begins[conflict])
            leave[has] = np.maximum(leave[has], ends[conflict])
        exits = np.array([path.exit for path in zone.paths])
        out = [
            path.inner[1] + each.length
            for path, each in zip(zone.paths, zone.vehicles, strict=True)
        ]
        merged = np.minimum(leave, (out - self.street.nose)[:, None])
        return enter.T.copy(), np.where(exits[:, None] == exits, merged, leave)

    def _soonest(self) -> Floats:
        """One who faces a red can stop at its line, whatever its speed."""
        zone = self.zone
        beyond = self._least(np.maximum(self.enter.T - self.line, 0.0), self.touch)
        beyond = np.where(np.isfinite(beyond), beyond, 0.0)[..., None]
        top, rate = zone.v_max.max(), zone.a_max.max()
        v = top * _SPEEDS
        distance = beyond + v**2 / (2 * self.street.stopping.max())
        flat_out = (np.sqrt(v**2 + 2 * rate * distance) - v) / rate
        return np.asarray(np.maximum(flat_out, distance / top).min(axis=2))
