"""What is safe: who has a rank, and when a green, a walk or a grant may be given.

docs/safety.md has the argument. Whatever order is searched for, it passes through here.
"""

from __future__ import annotations

from itertools import count

import numpy as np

from cav_core.people.rules import NOTICE, YELLOW_BRAKING, Rules
from cav_core.protocol.people import UNRANKED
from cav_scheduler.lights.cabinet import Cabinet
from cav_scheduler.lights.users import User, Users

_AT_REST = 0.1  # m/s
_OVERHANG = 0.1  # m past its line that a driver may stop
_PAST_TURNING_POINT = 0.3  # m


class Interlock:
    """A human gets its rank by being unable to stop, and an automated vehicle by its grant."""

    def __init__(self, rules: Rules, cabinet: Cabinet, users: Users, noise: float) -> None:
        zone, self._rules, self._cabinet, self._users = rules.zone, rules, cabinet, users
        self._noise, self._step, self._ranks = noise, zone.step, count()
        self._line, self._stopping = (
            (rules.line + _OVERHANG).tolist(),
            rules.street.stopping.tolist(),
        )
        self._top, self._rate = zone.v_max.tolist(), zone.a_max.tolist()
        self._gentle = np.minimum(zone.braking, YELLOW_BRAKING).tolist()
        self._clear, self._soonest = rules.clear.tolist(), rules.soonest.tolist()
        self._walk_clear, self._apart = rules.walk_clear.tolist(), rules.apart.tolist()
        self.crossed = [np.flatnonzero(row).tolist() for row in rules.crosses]
        self.has_priority: list[list[bool]] = rules.has_priority.tolist()
        self._over = [np.flatnonzero(row).tolist() for row in rules.over]
        self._turning_point = (rules.turning_point + _PAST_TURNING_POINT + noise).tolist()
        self._permissive = rules.permissive[rules.route].tolist()
        # By lane: its fastest key, which stands for whoever is just out of sight.
        lanes = (np.flatnonzero(zone.lane == lane) for lane in range(rules.lanes))
        self._unseen = [int(keys[zone.v_max[keys].argmax()]) for keys in lanes]
        self.ranked: list[User] = []
        self.sensed_at = 0.0

    def update(self) -> None:
        """Ranks the humans who may enter."""
        for user in self._users.vehicles.values():
            if not user.guided and self._enters(user) == (user.rank == UNRANKED):
                user.rank = next(self._ranks) if user.rank == UNRANKED else UNRANKED
            enters = not user.guided and user.rank != UNRANKED
            user.claims = enters and self._claims(user)
            if enters:
                self._hold_yellow_for(user)
            user.clearing = enters and self._cabinet.is_red(user.lane)
        self.ranked = [user for user in self._users.vehicles.values() if user.rank != UNRANKED]

    def _waits_for(self, user: User) -> set[int]:
        """The lanes in which a driver may yet wait for a gap."""
        undecided = (key for key in user.keys if not self._is_bound(user, key))
        return {lane for key in undecided for lane in self._rules.oncoming[key]}

    def _hold_yellow_for(self, user: User) -> None:
        """A driver who waits to turn takes its own red for everyone's, so it never comes first."""
        cabinet = self._cabinet
        if not cabinet.is_open(user.lane) and not all(map(cabinet.is_red, self._waits_for(user))):
            cabinet.hold_yellow(user.lane)

    def end_traps(self) -> None:
        """A yellow that is held for a standing driver ends with the oncoming green."""
        for user in self.ranked:
            if not user.guided and user.v < _AT_REST and not self._cabinet.is_open(user.lane):
                for lane in self._waits_for(user):
                    self.close(lane)

    def _claims(self, user: User) -> bool:
        turns = (self._permissive[key] and self._is_bound(user, key) for key in user.keys)
        return user.runs or all(turns)

    def _is_bound(self, user: User, key: int) -> bool:
        """It can no longer stop at the last place where a driver on this route waits."""
        return bool(user.s + user.v**2 / (2 * self._stopping[key]) > self._turning_point[key])

    def _enters(self, user: User) -> bool:
        cabinet, lane, key = self._cabinet, user.lane, user.keys[0]
        if user.s - self._noise > self._line[key]:
            return True
        # A green may begin and have its end fixed between two looks.
        if user.judged_green != cabinet.green_at[lane]:
            user.judged_green, user.may_come = cabinet.green_at[lane], None
        braked = user.s + user.v**2 / (2 * self._stopping[key]) - self._line[key]
        # One who was certain to enter keeps its rank until it is certain not to.
        certain = user.rank != UNRANKED and user.v > _AT_REST and user.may_come is not True
        cannot_stop = braked > (-self._noise if certain else self._noise)
        if cabinet.is_open(lane):
            return cannot_stop
        if user.may_come and cannot_stop:
            cabinet.hold_yellow(lane)
        # What was sensed before the red began says nothing of whether it has stopped for it.
        if cabinet.red_at[lane] <= user.tick * self._step + 1e-6:
            user.may_come = False
            user.runs = cannot_stop and (user.runs or user.rank == UNRANKED)
        elif user.may_come is not False:
            user.may_come = self._may_come(key, user.s, user.v, user.tick * self._step, lane)
            user.may_come |= cannot_stop
        return cannot_stop or bool(user.may_come)

    def _may_come(self, key: int, s: float, v: float, then: float, lane: int) -> bool:
        """Whether one in this state may be unable to stop in comfort for the coming yellow."""
        until = self._cabinet.earliest_yellow(lane) - then
        if until <= 0 and v < _AT_REST:
            return s + self._noise > self._line[key] + 2 * self._noise
        top, rate = max(self._top[key], v), self._rate[key]
        free, speeding = max(until, 0.0), min(max(until, 0.0), (top - v) / rate)
        fast = v + rate * speeding
        s += (v + fast) / 2 * speeding + fast * (free - speeding + max(NOTICE + min(until, 0), 0))
        return s + self._noise + fast**2 / (2 * self._gentle[key]) > self._line[key]

    def can_stop(self, user: User) -> bool:
        """Even if it has gone flat out since it was measured."""
        key, age = user.keys[0], self._cabinet.now - user.tick * self._step + self._step
        v = user.v + self._rate[key] * age
        return (
            user.s + self._noise + v * age + v**2 / (2 * self._gentle[key]) < self._rules.hold[key]
        )

    def is_sealed(self, lane: int) -> bool:
        """Whether no human but those with a rank may still enter from it."""
        cabinet, key = self._cabinet, self._unseen[lane]
        if cabinet.is_open(lane):
            return False
        if cabinet.red_at[lane] <= self.sensed_at + 1e-6:
            return True
        return not self._may_come(key, 0.0, self._top[key], self.sensed_at, lane)

    def close(self, lane: int) -> None:
        """Not under a vehicle whose grant rests on that green, while it could still be stopped."""
        if self._cabinet.is_open(lane):
            for user in self.ranked:
                key = user.keys[0]
                stop = user.s + user.v**2 / (2 * self._stopping[key])
                if (
                    user.on_green
                    and user.lane == lane
                    and stop < self._line[key]
                    and not user.stalled
                ):
                    return
            self._cabinet.close(lane)
            self.update()

    def open(self, lane: int) -> list[int]:
        """If that is safe. Returns the lanes whose own greens would make it so."""
        cabinet = self._cabinet
        if not cabinet.may_open(lane) or not all(map(self._is_empty, cabinet.crosswalks_of[lane])):
            return []
        if any(cabinet.red_at[foe] > self.sensed_at + 1e-6 for foe in cabinet.foes[lane]):
            return []
        unlit, protected = [], []
        for user in self.ranked:
            if user.clearing and lane in self._waits_for(user):
                return []
            if user.lane == lane or not (user.guided or user.runs or self._apart[user.lane][lane]):
                continue
            if all(
                self._braked(user, self._soonest[key][lane]) >= self._clear[key][lane]
                for key in user.keys
            ):
                continue
            key = user.keys[0]
            if not (user.guided and self.has_priority[key][lane]):
                return []
            protected.append(user)
            if not cabinet.is_open(user.lane) and user.s - self._noise < self._line[key]:
                unlit.append(user.lane)
        if not unlit:
            cabinet.open(lane)
            for user in protected:
                user.on_green = True
        return unlit

    def walk(self, crosswalk: int) -> None:
        cabinet = self._cabinet
        if any(
            cabinet.red_at[lane] > self.sensed_at + 1e-6 for lane in cabinet.lanes_over[crosswalk]
        ):
            return
        for user in self.ranked:
            if any(user.s - self._noise < self._walk_clear[key][crosswalk] for key in user.keys):
                return
        cabinet.walk(crosswalk)

    def needs_green(self, user: User) -> bool:
        """Whether humans who would give way to it on its green may be on their way."""
        key = user.keys[0]
        for lane in self.crossed[key]:
            if self.has_priority[key][lane]:
                if not self.is_sealed(lane):
                    return True
                for other in self.ranked:
                    if other.lane == lane and not other.guided and not self._has_left(other, user):
                        return self._cabinet.is_open(user.lane)
        return False

    def grant(self, user: User) -> bool:
        """If that is safe: every human who may meet it has a rank, is held, or gives way to it."""
        key, green = user.keys[0], self._cabinet.is_open(user.lane)
        # One behind it got its grant while this one seemed to be going, and must give it back.
        if any(each.guided and each.lane == user.lane and each.s < user.s for each in self.ranked):
            return False
        for lane in self.crossed[key]:
            if not (self.is_sealed(lane) or (green and self.has_priority[key][lane])):
                return False
        if not all(map(self._is_empty, self._over[key])):
            return False
        on_green = green and self.needs_green(user)
        if undecided := [each for each in self.ranked if self._may_wait(each, key, on_green)]:
            if not on_green and any(each.v < _AT_REST for each in undecided):
                self.close(user.lane)  # a red shows them that they need not wait for it
            return False
        user.on_green, user.rank = on_green, next(self._ranks)
        self.ranked.append(user)
        return True

    def _may_wait(self, other: User, key: int, on_green: bool) -> bool:
        """A driver who could still stop for this key, which would then be waiting for it."""
        touch, gives_way = self._rules.touch, self._rules.gives_way
        return not other.guided and any(
            touch[own, key] and not (on_green and gives_way[own, key])
            for own in other.keys
            if not self._is_bound(other, own)
        )

    def _has_left(self, human: User, user: User) -> bool:
        return all(human.s - self._noise >= self._clear[key][user.lane] for key in human.keys)

    def _is_empty(self, crosswalk: int) -> bool:
        """As sensed after its walk has ended."""
        ended = self._cabinet.walk_until[crosswalk] + self._step
        return ended <= self.sensed_at + 1e-6 and not self._users.kerbs[crosswalk].busy

    def _braked(self, user: User, seconds: float) -> float:
        """The least that it can have reached this long from now."""
        braking = self._stopping[user.keys[0]]
        t = min(self._cabinet.now - user.tick * self._step + seconds, user.v / braking)
        return user.s - self._noise + user.v * t - braking * t * t / 2
