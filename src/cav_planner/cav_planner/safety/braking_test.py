"""Safety without trust: every command must leave full braking as a safe way out.

Safe means behind the frontier of each leader's own full braking from the last state heard of it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Floats, Ints, grown, kernel
from cav_core.control_zone import ControlZone
from cav_core.motion.bounds import (
    OUTSIDE,
    BrakingFollowers,
    BrakingLeaders,
    Frontiers,
    behind_braking,
)
from cav_core.motion.braking import braking_trajectory
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import Status
from cav_planner.planners import kernels
from cav_planner.safety import UNKNOWN, Leaders, Own
from cav_planner.safety.actuators import Actuators
from cav_planner.safety.neighbours import Heard, Neighbours

_WAITING, _LEFT = int(Status.WAITING), int(Status.LEFT)


class _Yields(NamedTuple):
    """A row of leaders for each vehicle, which ends at the first key of -1."""

    slot: Ints
    key: Ints


class _Now(NamedTuple):
    tick: int
    step: float
    noise: float
    braking: Floats  # by key


@kernel
def _last_heard(heard: Heard, slots: Ints, yields: _Yields, now: _Now) -> tuple[Ints, Floats]:
    """The whole-numbered and the real columns of BrakingLeaders, for those that have not left."""
    whole, real = np.empty((2, yields.key.size), np.int64), np.empty((4, yields.key.size))
    follower, keys = whole
    s, v, braking, age = real
    count = 0
    for row, own in enumerate(slots):
        for slot, key in zip(yields.slot[row], yields.key[row]):  # noqa: B905
            if key < 0:
                break
            known = slot != UNKNOWN and heard.tick[own, slot] >= 0
            status = heard.status[own, slot] if known else _WAITING
            if status == _LEFT:
                continue
            follower[count], keys[count], braking[count] = row, key, now.braking[key]
            s[count], v[count], age[count] = OUTSIDE, 0.0, 0.0
            if status != _WAITING:
                s[count], v[count] = heard.s[own, slot] - now.noise, heard.v[own, slot]
                age[count] = (now.tick - heard.tick[own, slot]) * now.step
            count += 1
    return whole[:, :count].copy(), real[:, :count].copy()


class BrakingTest:
    def __init__(
        self,
        zone: ControlZone,
        allowances: Allowances,
        neighbours: Neighbours,
        actuators: Actuators,
    ) -> None:
        self._zone, self._neighbours, self._actuators = zone, neighbours, actuators
        self._noise, self._lag = allowances.noise, allowances.lag
        fastest = zone.v_max + (zone.a_max + zone.braking) * self._lag
        self._horizon = math.ceil((fastest / zone.braking).max() / zone.step) + 4
        self._yields = np.zeros((2, 0, 1), dtype=np.int64)  # the two tables of _Yields, by slot

    def yield_to(self, slot: int, leaders: Leaders) -> None:
        count = len(leaders) + 1
        if slot >= self._yields.shape[1] or count > self._yields.shape[2]:
            self._yields = grown(self._yields, (2, slot + 1, count), -1)
        self._yields.T[:count, slot] = [*leaders, (UNKNOWN, -1)]

    def can_yield(self, tick: int, vehicle: Own, leaders: Leaders) -> bool:
        """Whether full braking from now keeps it behind them."""
        zone, worst = self._zone, self._worst_case(vehicle)
        further = np.array(leaders, dtype=np.int64).T[:, None].copy()
        bound = self._bounds(zone.exact_frontiers, tick, worst, _Yields(*further))[0]
        return kernels.excess(self._braking(worst), 0, bound) <= 0.003 * zone.scale

    def may_enter(self, tick: int, slot: int, key: int, s: float) -> float:
        zone = self._zone
        self._actuators.reset(slot, 0.0)
        worst = self._worst_case(Own.one(slot, key, 0.0, zone.profiles.entry_speed[key]))
        bound = self._bounds(zone.last_resort, tick, worst, self._yields_of(worst))[0]
        return min(s, -kernels.excess(self._braking(worst), 1, bound))

    def limit(self, tick: int, vehicles: Own, wanted: Floats) -> Floats:
        zone, worst = self._zone, self._worst_case(vehicles)
        braking = zone.braking[vehicles.key]
        bounds = self._bounds(zone.last_resort, tick, worst, self._yields_of(worst))
        top = np.maximum(worst.v + wanted * zone.step, 0.0)
        safe = kernels.safe_speeds(bounds, worst.s, worst.v, top, braking, zone.step)
        # Where nothing passes, full braking is what the last command that passed relied on.
        lowered = np.where(safe < 0, -braking, np.maximum((safe - worst.v) / zone.step, -braking))
        return np.where(safe < top, lowered, wanted)

    def _yields_of(self, vehicles: Own) -> _Yields:
        return _Yields(*self._yields.take(vehicles.slot, axis=1))

    def _worst_case(self, own: Own) -> Own:
        """States from which ideal braking stays ahead of the true vehicles'."""
        unspent = self._actuators.acceleration[own.slot] + self._zone.braking[own.key]
        return Own(own.slot, own.key, own.s + self._noise, own.v + self._lag * unspent)

    def _braking(self, one: Own) -> Floats:
        zone = self._zone
        return braking_trajectory(one.s[0], one.v[0], zone.braking[one.key[0]], zone.step)[0]

    def _bounds(self, frontiers: Frontiers, tick: int, worst: Own, yields: _Yields) -> Floats:
        zone = self._zone
        followers = BrakingFollowers(
            key=worst.key,
            past=worst.s - 2 * self._noise,
            s=worst.s,
            v=worst.v,
            braking=zone.braking[worst.key],
            fastest=worst.v + zone.a_max[worst.key] * zone.step,
        )
        now = _Now(tick, zone.step, self._noise, zone.braking)
        whole, real = _last_heard(self._neighbours.heard, worst.slot, yields, now)
        leaders = BrakingLeaders(*whole, *real)
        return behind_braking(frontiers, followers, leaders, zone.step, self._horizon)
