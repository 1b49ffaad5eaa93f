"""Drivers who hold up their lane while they wait for a gap. A red for the oncoming lane ends that,
so each takes a turn in the order, like an automated vehicle on its route."""

from __future__ import annotations

from typing import NamedTuple

from cav_core.people.rules import Rules
from cav_core.protocol.people import UNRANKED
from cav_scheduler.lights.cabinet import Cabinet
from cav_scheduler.lights.users import User, Users

_STANDING, _NEAR = 0.5, 2.5  # m/s; m before its turning point
_IN_VAIN = 4.0  # s of oncoming red, after which something else must be holding it


class Turner(NamedTuple):
    user: User
    key: int
    weight: float  # with those of rank behind it, who have no turns of their own


class Turners:
    def __init__(self, rules: Rules, cabinet: Cabinet) -> None:
        self._cabinet, self._oncoming = cabinet, rules.oncoming
        self._waits_from = (rules.turning_point - _NEAR * rules.zone.scale).tolist()
        self._since: dict[User, float] = {}

    def find(self, users: Users) -> dict[int, Turner]:
        """By lane."""
        now, red_at = self._cabinet.now, self._cabinet.red_at
        found, since, self._since = dict[int, Turner](), self._since, {}
        for user in users.vehicles.values():
            waits = (user.v < _STANDING or user in since) and not user.claims
            if user.guided or user.rank == UNRANKED or not waits:
                continue
            keys = (k for k in user.keys if self._oncoming[k] and user.s > self._waits_from[k])
            if (key := next(keys, None)) is None:
                continue
            self._since[user] = since.get(user, now)
            free = max(self._since[user], *(red_at[lane] for lane in self._oncoming[key]))
            behind = [u for u in users.vehicles.values() if u.lane == user.lane and u.s < user.s]
            if behind and user in since and now < free + _IN_VAIN:
                weight = user.weight + sum(u.weight for u in behind if u.rank != UNRANKED)
                found.setdefault(user.lane, Turner(user, key, weight))
        return found
