"""Everyone in the zone, as far as the roadside knows."""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import attrgetter

from cav_core.people.rules import Rules
from cav_core.protocol.messages import States, Status
from cav_core.protocol.people import UNRANKED, RoadUsers
from cav_scheduler.lights.kerbs import Kerbs
from cav_scheduler.lights.matching import Match, Matcher

_WAITING, _STALLED = int(Status.WAITING), int(Status.STALLED)


@dataclass(slots=True, eq=False)
class User:
    """A vehicle. An automated one that is not guided drives by the lights, and counts as human."""

    id: str
    keys: list[int]  # those that it may be on
    lane: int
    s: float
    v: float
    tick: int  # when those were measured
    first_tick: int
    guided: bool = False
    stalled: bool = False
    weight: float = 1.0
    rank: int = UNRANKED
    on_green: bool = False  # its grant rests on its own green
    may_come: bool | None = None  # whether it may pass the green that is ending; None: not judged
    judged_green: float = -math.inf  # when that green began
    runs: bool = False  # it cannot stop for a red
    claims: bool = False  # it runs the red, or turns and can no longer stop where it would wait
    clearing: bool = False  # a driver with a rank whose red has come
    first_since: float = math.inf  # when it became the first of its lane without a rank
    idle: float = 0.0  # s for which it has stood there on a green


class Users:
    def __init__(self, rules: Rules, noise: float) -> None:
        self._rules, self._matcher = rules, Matcher(rules, noise)
        self._lane: list[int] = rules.zone.lane.tolist()
        self._weight = [vehicle.weight for vehicle in rules.zone.vehicles]
        self._guided: set[str] = set()
        self.vehicles: dict[str, User] = {}
        self._kerbs = Kerbs(rules.crosswalks, noise)
        self.kerbs = self._kerbs.all
        self.asking: list[str] = []  # automated vehicles that want to be guided

    def forget(self) -> None:
        self._guided, self.vehicles, self.asking = set(), {}, []

    def hear(self, states: States) -> None:
        before, self._guided, self.asking = self._guided, set(), []
        columns = (
            each.tolist() for each in (states.key, states.status, states.s, states.v, states.weight)
        )
        for name, key, status, s, v, weight in zip(states.ids, *columns, strict=True):
            if status == _WAITING:
                self.asking.append(name)
                continue
            self._guided.add(name)
            user = self._place(name, [key], s, v, states.tick)
            if not user.guided:
                user.guided, user.rank, user.may_come, user.runs = True, UNRANKED, None, False
            user.stalled, user.weight = status == _STALLED, weight
        for name in before - self._guided:
            # Perception has it from now on, unless it has left.
            user = self.vehicles[name]
            user.guided = user.stalled = False
            # In the junction it keeps to no light, so it is given way to like one who runs a red.
            user.runs = bool(user.s > self._rules.line[user.keys[0]])

    def see(self, seen: RoadUsers) -> None:
        vehicles, guided = self.vehicles, self._guided
        rows = [row for row, name in enumerate(seen.ids) if name not in guided]
        present = set(guided)
        if rows:
            known = (vehicles.get(seen.ids[row]) for row in rows)
            before = [Match(each.keys, each.s) if each else None for each in known]
            speeds = seen.v.tolist()
            for row, match in zip(rows, self._matcher.match(seen, rows, before), strict=True):
                if match:
                    present.add(seen.ids[row])
                    self._place(seen.ids[row], match.keys, match.s, speeds[row], seen.tick)
        for name in vehicles.keys() - present:
            del vehicles[name]
        self._kerbs.see(seen.walkers, seen.tick * self._rules.zone.step)

    def by_lane(self) -> list[list[User]]:
        """Those without a rank, front to back."""
        lanes: list[list[User]] = [[] for _ in range(self._rules.lanes)]
        for user in sorted(self.vehicles.values(), key=attrgetter("s"), reverse=True):
            if user.rank == UNRANKED:
                lanes[user.lane].append(user)
        return lanes

    def _place(self, name: str, keys: list[int], s: float, v: float, tick: int) -> User:
        lane = self._lane[keys[0]]
        if (user := self.vehicles.get(name)) is None:
            user = self.vehicles[name] = User(name, keys, lane, s, v, tick, tick)
            user.weight = self._weight[keys[0]]
        elif lane != user.lane:
            user.lane, user.may_come = lane, None
        user.keys, user.s, user.v, user.tick = keys, s, v, tick
        return user
