"""Carries the timetable out: whoever is next gets a green, a walk or a grant, once it is safe."""

from __future__ import annotations

import time

import numpy as np

from cav_core.people.rules import Rules
from cav_core.protocol.allowances import ticks
from cav_core.protocol.messages import States
from cav_core.protocol.people import UNRANKED, Grant, Others, Picture, RoadUsers
from cav_scheduler.coordination.ordering import Ordering
from cav_scheduler.lights.cabinet import Cabinet
from cav_scheduler.lights.interlock import Interlock
from cav_scheduler.lights.kerbs import Kerb
from cav_scheduler.lights.timetable import Timetable, Turn
from cav_scheduler.lights.turners import Turners
from cav_scheduler.lights.users import User, Users

_PERIOD = 0.5  # s between searches
_GRANT_AHEAD, _CLOSE_AHEAD = 4.0, 5.5  # s before its time at the line
_BEFORE_BRAKING = 0.9  # s
_AT_HOLD = 1.0  # m
_STANDING, _PATIENCE, _MOST_IDLE = 0.5, 2.0, 20.0  # m/s, s, s


class Marshal:
    def __init__(
        self,
        rules: Rules,
        cabinet: Cabinet,
        ordering: Ordering,
    ) -> None:
        self._ordering, noise = ordering, rules.noise
        self._rules, self._cabinet, self._noise = rules, cabinet, noise
        self._users = Users(rules, noise)
        self._interlock = Interlock(rules, cabinet, self._users, noise)
        self._timetable = Timetable(rules, cabinet, ordering.policy, ordering.best)
        self._turners = Turners(rules, cabinet)
        headways = self._timetable.headways
        # By key of the headways: its rivals as the bits of a number, and the lanes that hold some.
        self._rivals = [
            int("".join("01"[each] for each in row[::-1]), 2) for row in headways.rivals.tolist()
        ]
        humans = headways.rivals[:, len(rules.zone.keys) :][:, : rules.lanes]
        self._rival_lanes = [np.flatnonzero(row).tolist() for row in humans]
        self._hold, self._gentle = rules.hold.tolist(), rules.pace.braking.tolist()
        self._period, self._next_search = ticks(_PERIOD, rules.zone.step), 0
        self._stood: dict[User, float] = {}
        self._turning: set[User] = set()

    def forget(self) -> None:
        """As after a restart."""
        self._users.forget()
        self._timetable.turns, self._stood = [], {}

    def hear(self, states: States) -> None:
        self._users.hear(states)

    def see(self, seen: RoadUsers) -> None:
        self._users.see(seen)
        self._interlock.sensed_at = seen.tick * self._rules.zone.step

    def decide(self, tick: int) -> Picture:
        self._interlock.update()
        spent = 0.0
        if tick >= self._next_search:
            self._next_search, began = tick + self._period, time.perf_counter()
            self._search()
            spent = time.perf_counter() - began
        self._interlock.end_traps()
        self._serve()
        return self._picture(tick, spent)

    def _search(self) -> None:
        lanes, now = self._users.by_lane(), self._cabinet.now
        heads, stood, self._stood = [lane[0] for lane in lanes if lane], self._stood, {}
        turners = self._turners.find(self._users)
        self._turning = {each.user for each in turners.values()}
        for head in heads:
            head.first_since = min(head.first_since, now)
            # One that does not take its green is in someone's way, and likely to remain so.
            idle = head.v < _STANDING and not head.guided and head.lane not in turners
            if idle and self._cabinet.is_open(head.lane):
                self._stood[head] = stood.get(head, now)
            head.idle = min(max(now - self._stood.get(head, now) - _PATIENCE, 0.0), _MOST_IDLE)
        self._timetable.revise(self._users, lanes, turners)

    def _serve(self) -> None:
        present, waiting = self._users.vehicles, 0  # the keys of those who are still to go
        held: set[int] = set()  # lanes in which someone waits for another lane
        first: dict[int, int] = {}  # by lane, the keys of its own that are still to go
        for turn in self._timetable.turns:
            who = turn.who
            if isinstance(who, Kerb):
                if self._cabinet.is_walk(who.number) or not who.waiting:
                    continue
                if not waiting & self._rivals[turn.key]:
                    self._close_rivals(turn, -1)
                    self._interlock.walk(who.number)
            elif present.get(who.id) is not who or (
                who.rank != UNRANKED and who not in self._turning
            ):
                continue
            else:
                own = first.get(who.lane, 0)
                if who.lane in held or waiting & ~own & self._rivals[turn.key]:
                    held.add(who.lane)
                elif not who.guided:
                    self._close_rivals(turn, who.lane)
                    if who.rank == UNRANKED:
                        self._open(who.lane)
                elif self._grant(turn, who, behind=bool(own)):
                    continue
                elif turn.at_line > self._cabinet.now + _CLOSE_AHEAD or self._must_wait(turn, who):
                    held.add(who.lane)
                first[who.lane] = own | 1 << turn.key
            waiting |= 1 << turn.key

    def _must_wait(self, turn: Turn, user: User) -> bool:
        """Whether a green for those behind it would be wasted."""
        return any(map(self._cabinet.is_open, set(self._rival_lanes[turn.key]) - {user.lane}))

    def _grant(self, turn: Turn, user: User, behind: bool) -> bool:
        interlock, key = self._interlock, user.keys[0]
        left = turn.at_line - self._cabinet.now
        at_hold = user.s + 2 * self._noise >= self._hold[key] - _AT_HOLD * self._rules.zone.scale
        if at_hold and user.v < _STANDING:
            # Its time allows for speeding up, and so comes no nearer while it stands there.
            left = min(left, _GRANT_AHEAD + turn.held_up)
        stop = user.s + user.v * _BEFORE_BRAKING + user.v**2 / (2 * self._gentle[key])
        near = stop + 2 * self._noise >= self._hold[key]
        if left > _CLOSE_AHEAD and not near:
            return False
        self._close_rivals(turn, user.lane)
        if interlock.needs_green(user):
            self._open(user.lane)
        due = left <= _GRANT_AHEAD or (near and left <= _GRANT_AHEAD + 2)
        return due and not behind and interlock.grant(user)

    def _close_rivals(self, turn: Turn, own: int) -> None:
        for lane in self._rival_lanes[turn.key]:
            if lane != own:
                self._interlock.close(lane)

    def _open(self, lane: int) -> None:
        if not self._cabinet.is_open(lane):
            for other in self._interlock.open(lane):
                self._interlock.open(other)

    def _picture(self, tick: int, spent: float) -> Picture:
        rules, vehicles = self._rules, self._users.vehicles
        guided = {name for name, user in vehicles.items() if user.guided}
        asking = (vehicles.get(name) for name in self._users.asking)
        guided.update(user.id for user in asking if user and self._may_join(user))
        rows = [
            (who, key, u.rank, u.tick, not u.guided, u.claims, u.clearing, u.s, u.v)
            for who, u in enumerate(vehicles.values() if guided else ())
            for key in u.keys
        ]
        whole = np.array([row[:7] for row in rows], dtype=np.int64).reshape(-1, 7).T.copy()
        s, v = np.array([row[7:] for row in rows], dtype=float).reshape(-1, 2).T.copy()
        who, key, rank, then = whole[:4]
        human, claims, clearing = whole[4:] > 0
        braking = np.where(human, rules.street.emergency[key], rules.zone.braking[key])
        others = Others(who, key, rank, human, claims, clearing, s - self._noise, v, braking, then)
        grants = {u.id: Grant(u.rank, u.on_green) for u in self._interlock.ranked if u.guided}
        turns = self._timetable.turns if guided else ()
        releases = {t.who.id: t.release for t in turns if isinstance(t.who, User) and t.who.guided}
        return Picture(
            tick,
            tuple(vehicles),
            others,
            frozenset(guided),
            grants,
            releases,
            spent,
            self._ordering.take_searches(),
        )

    def _may_join(self, user: User) -> bool:
        """It has been sensed, and so have all ahead of it."""
        return user.rank == UNRANKED and self._interlock.can_stop(user)
