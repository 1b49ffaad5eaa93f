"""Safety without trust: every command must leave full braking as a safe way out.

Safe means behind the frontier of each leader's own full braking from the last state heard of it.
"""

from __future__ import annotations

import math

import numpy as np

from cav_core.arrays import Flags, Floats, Ints, kernel
from cav_core.motion.bounds import OUTSIDE, Frontiers
from cav_core.motion.braking import braking_trajectory
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import States, Status
from cav_core.site import Site
from cav_planner.onboard.seats import grown
from cav_planner.planners import kernels

_WAITING, _LEFT = int(Status.WAITING), int(Status.LEFT)
_TICK, _STATUS, _S, _V = range(4)
UNKNOWN = -1  # the slot of a leader that this process has never heard of


@kernel
def _hear(
    heard: Floats,
    receivers: Ints,
    senders: Ints,
    reached: Flags,
    tick: int,
    status: Ints,
    s: Floats,
    v: Floats,
) -> None:
    for i in range(len(receivers)):
        for j in range(len(senders)):
            cell = heard[receivers[i], senders[j]]
            if reached[i, j] and tick > cell[_TICK]:
                cell[_TICK], cell[_STATUS], cell[_S], cell[_V] = tick, status[j], s[j], v[j]


@kernel
def _leader_rows(
    heard: Floats, slots: Ints, leaders: Ints, braking: Floats, tick: int, step: float, noise: float
) -> Floats:
    rows = np.empty((leaders.shape[0] * leaders.shape[1], 6))
    count = 0
    for own in range(len(slots)):
        for column in range(leaders.shape[1]):
            slot, key = leaders[own, column, 0], leaders[own, column, 1]
            if key < 0:
                break
            s, v, age = OUTSIDE, 0.0, 0.0
            if slot != UNKNOWN and heard[slots[own], slot, _TICK] >= 0:
                cell = heard[slots[own], slot]
                if cell[_STATUS] == _LEFT:
                    continue
                if cell[_STATUS] != _WAITING:
                    s, v, age = cell[_S] - noise, cell[_V], (tick - cell[_TICK]) * step
            row = rows[count]
            row[0], row[1], row[2], row[3], row[4], row[5] = own, key, s, v, braking[key], age
            count += 1
    return rows[:count]


class Guard:
    """Holds what each vehicle has heard of each other one, and whom it yields to, by slot."""

    def __init__(self, site: Site, allowances: Allowances) -> None:
        self._site = site
        self._noise, self._lag = allowances.noise, allowances.lag
        fastest = site.v_max + (site.a_max + site.braking) * self._lag
        self._horizon = math.ceil((fastest / site.braking).max() / site.step) + 4
        self._heard = np.zeros((0, 0, 4))
        self._leaders = np.zeros((0, 1, 2), dtype=np.int64)
        # The commands so far through the declared lag: no true actuator has more push left in it.
        self._push = np.zeros(0)

    def clear(self, slot: int, push: float) -> None:
        self._heard = grown(self._heard, (slot + 1, slot + 1, 4), -1)
        self._leaders = grown(self._leaders, (slot + 1, 1, 2), -1)
        self._push = grown(self._push, (slot + 1,), 0)
        self._heard[slot] = self._heard[:, slot] = self._leaders[slot] = -1
        self._push[slot] = push

    def hear(self, states: States, receivers: Ints, senders: Ints, reached: Flags) -> None:
        _hear(
            self._heard, receivers, senders, reached, states.tick, states.status, states.s, states.v
        )

    def last_heard(self, receiver: int, sender: int) -> tuple[int, float]:
        """Status and position; a vehicle that was never heard counts as waiting."""
        cell = self._heard[receiver, sender]
        return (int(cell[_STATUS]), float(cell[_S])) if cell[_TICK] >= 0 else (_WAITING, 0.0)

    def yield_to(self, slot: int, leaders: list[tuple[int, int]]) -> None:
        """Set a vehicle's leaders, as (slot, key)."""
        if len(leaders) >= self._leaders.shape[1]:
            self._leaders = grown(self._leaders, (1, len(leaders) + 1, 2), -1)
        self._leaders[slot, : len(leaders) + 1] = [*leaders, (UNKNOWN, -1)]

    def can_yield(
        self, tick: int, slot: int, key: int, s: float, v: float, leaders: list[tuple[int, int]]
    ) -> bool:
        """Whether full braking from now keeps a vehicle behind these further leaders."""
        site, slots, keys = self._site, np.array([slot]), np.array([key])
        worst = self._worst_case(slots, keys, np.array([s]), np.array([v]))
        among = np.array([leaders], dtype=np.int64)
        bound = self._bounds(site.exact_frontiers, tick, slots, keys, *worst, among)[0]
        least = braking_trajectory(worst[0][0], worst[1][0], site.braking[key], site.step)[0]
        return kernels.excess(least, 0, bound) <= 0.003 * site.scale

    def may_enter(self, tick: int, slot: int, key: int, s: float) -> float:
        """How far inside, up to s, a waiting vehicle may be at the next tick; negative if not."""
        site, slots, keys = self._site, np.array([slot]), np.array([key])
        self._push[slot] = 0.0
        far, fast = self._worst_case(slots, keys, np.zeros(1), site.profiles.entry_speed[keys])
        bound = self._bounds(site.frontiers, tick, slots, keys, far, fast, self._leaders[slots])[0]
        least = braking_trajectory(far[0], fast[0], site.braking[key], site.step)[0]
        return min(s, -kernels.excess(least, 1, bound))

    def limit(
        self, tick: int, slots: Ints, keys: Ints, s: Floats, v: Floats, wanted: Floats
    ) -> Floats:
        """The wanted accelerations, lowered where they fail the braking test."""
        site = self._site
        braking = site.braking[keys]
        far, fast = self._worst_case(slots, keys, s, v)
        bounds = self._bounds(site.frontiers, tick, slots, keys, far, fast, self._leaders[slots])
        top = np.maximum(fast + wanted * site.step, 0.0)
        safe = kernels.safe_speeds(bounds, far, fast, top, braking, site.step)
        # Where nothing passes, full braking is what the last command that passed relied on.
        lowered = np.where(safe < 0, -braking, np.maximum((safe - fast) / site.step, -braking))
        return np.where(safe < top, lowered, wanted)

    def commanded(self, slots: Ints, acceleration: Floats) -> None:
        if self._lag:
            share = 1 - math.exp(-self._site.step / self._lag)
            self._push[slots] += share * (acceleration - self._push[slots])

    def push(self, slots: Ints) -> Floats:
        return self._push[slots]

    def _worst_case(self, slots: Ints, keys: Ints, s: Floats, v: Floats) -> tuple[Floats, Floats]:
        """A state from which ideal braking stays ahead of the true vehicle's."""
        return s + self._noise, v + self._lag * (self._push[slots] + self._site.braking[keys])

    def _bounds(
        self,
        frontiers: Frontiers,
        tick: int,
        slots: Ints,
        keys: Ints,
        far: Floats,
        fast: Floats,
        leaders: Ints,
    ) -> Floats:
        site = self._site
        fastest = fast + site.a_max[keys] * site.step
        past = far - 2 * self._noise
        followers = np.column_stack([keys, past, far, fast, site.braking[keys], fastest])
        rows = _leader_rows(self._heard, slots, leaders, site.braking, tick, site.step, self._noise)
        return frontiers.behind_braking(followers, rows, site.step, self._horizon)
