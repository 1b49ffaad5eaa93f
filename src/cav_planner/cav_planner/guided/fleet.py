"""The on-board logic among people: keep to the timetable in comfort, under the braking test."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Floats, Ints
from cav_core.motion.bounds import BrakingFollowers, BrakingLeaders, behind_braking
from cav_core.motion.manoeuvres import Easing, eased
from cav_core.people.rules import Rules
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.link import Links, newest
from cav_core.protocol.messages import Controls, Message, States
from cav_core.protocol.people import UNRANKED, Grant, Others, Picture
from cav_planner.guided.leaders import Ours, Pairs, leaders
from cav_planner.planners.kernels import safe_speeds
from cav_planner.safety import Own
from cav_planner.safety.actuators import Actuators
from cav_planner.safety.speed_limiter import SpeedLimiter

_NO_GRANT = Grant(UNRANKED, False)
_FORESIGHT = 0.5  # s over which a vehicle aims for a speed
_RUN_UP = 10.0  # m before its line, where one waits that has long to wait
_ROLLING = 0.6  # of its planned braking, with which it slows for that
_STANDOFF = 2.0  # s, after which a vehicle gives its grant back and goes by its own sensors
_AT_REST = 0.1  # m/s
_SPARE = 0.3  # m that comfort keeps from every bound, so that the braking test seldom acts


class _Bounded(NamedTuple):
    """Vehicles at their worst, with what they must stay behind."""

    key: Ints
    s: Floats
    v: Floats
    line: Floats  # inf for one that has its grant
    leaders: BrakingLeaders


class GuidedFleet:
    """Give it every Picture, and then each tick's States. A vehicle that it says nothing to
    drives by the lights, with its own sensors."""

    def __init__(self, rules: Rules, allowances: Allowances, links: Links) -> None:
        zone = rules.zone
        self._rules, self._zone, self._lag = rules, zone, allowances.lag
        self._radio, self._actuators = links(0), Actuators(allowances.lag, zone.step)
        self._limiter = SpeedLimiter(zone, allowances, self._actuators)
        self._pairs = Pairs(zone.meets, rules.same_lane, rules.touch, rules.gives_way, rules.enter)
        self._picture: Picture | None = None
        self._given_back: set[str] = set()  # grants that the roadside still lists
        self._facing: dict[str, int] = {}  # by vehicle in a standoff: since which tick
        self._commanded: dict[str, float] = {}
        fastest = zone.v_max + (zone.a_max + zone.braking) * self._lag
        self._to_rest = float((fastest / rules.pace.braking).max())
        self._foresight = max(_FORESIGHT + self._lag, 2 * zone.step)

    def hear(self, message: Message) -> list[Message]:
        if isinstance(message, Picture):
            self._radio.send(message.tick, message)
        if not isinstance(message, States):
            return []
        known = self._picture.tick if self._picture else -1
        picture = self._picture = newest(self._radio.receive(message.tick), known) or self._picture
        if picture is None or message.tick - picture.tick > self._rules.silence:
            return []
        self._given_back &= picture.grants.keys()
        guided = picture.guided - self._given_back
        rows = [row for row, name in enumerate(message.ids) if name in guided]
        return [self._drive(message, np.array(rows), picture)] if rows else []

    def _drive(self, states: States, rows: Ints, picture: Picture) -> Controls:
        rules, zone, step = self._rules, self._zone, self._zone.step
        ids = tuple([states.ids[row] for row in rows.tolist()])
        key, s, v, a = states.key[rows], states.s[rows], states.v[rows], states.a[rows]
        braking = zone.braking[key]
        far, fast = s + rules.noise, v + self._lag * (a + braking) * (v > 0)
        rank, on_green = np.array([picture.grants.get(name, _NO_GRANT) for name in ids]).T.copy()
        who = np.array([picture.ids.index(name) for name in ids])
        ours = Ours(who, key, rank, on_green > 0, s, far + fast * fast / (2 * braking))
        others = picture.others
        own, row = leaders(ours, others, self._pairs)
        standing = np.flatnonzero((rank < UNRANKED) & (v < _AT_REST)).tolist()
        since, self._facing = self._facing, {}
        for k in standing:
            name, its = ids[k], row[own == k]
            # Behind one who has cut in and must wait, a grant would hold up everyone for good.
            outside = far[k] < rules.line[key[k]]
            if outside and (others.rank[its] == UNRANKED).any():
                self._given_back.add(name)
            elif self._is_standoff(key[k], outside, others, its):
                self._facing[name] = since.get(name, states.tick)
                if (states.tick - self._facing[name]) * step > _STANDOFF:
                    self._given_back.add(name)
        age = (states.tick - others.tick[row]) * step
        ahead = BrakingLeaders(
            own, others.key[row], others.s[row], others.v[row], others.braking[row], age
        )
        bounded = _Bounded(
            key, far, fast, np.where(rank == UNRANKED, rules.hold[key], np.inf), ahead
        )

        now = states.tick * step
        release = np.array([picture.releases.get(name, math.inf) - now for name in ids])
        wanted = self._comfortable(bounded, s, v, np.where(rank == UNRANKED, release, -math.inf))
        last = np.array([self._commanded.get(name, 0.0) for name in ids])
        pace = rules.pace
        limits = Easing(
            zone.v_max[key], pace.acceleration[key], pace.braking[key], pace.jerk[key], step
        )
        wanted = eased(wanted, v, np.where(v > 0, last, np.maximum(last, 0.0)), limits)
        self._actuators.acceleration = a
        wanted = self._limiter.limit(Own(np.arange(len(ids)), key, s, v), wanted)

        top = np.maximum(fast + wanted * step, 0.0)
        safe = self._safe_speeds(bounded, top, braking, step)
        # Where nothing passes, full braking is what the last command that passed relied on.
        lowered = np.where(safe < 0, -braking, np.maximum((safe - fast) / step, -braking))
        command = np.where(safe < top, lowered, wanted)
        self._commanded = dict(zip(ids, command.tolist(), strict=True))
        return Controls(states.tick, ids, command, np.full(len(ids), -1.0), safe < top - 1e-6)

    def _is_standoff(self, key: int, outside: bool, others: Others, rows: Ints) -> bool:
        """All in its way stand, and a driver may be waiting for it: one from another lane who is
        among them, or any who needs a red for the green that its grant holds open."""
        rows = rows[others.s[rows] < self._rules.leave[others.key[rows], key]]
        across = others.human[rows] & self._rules.touch[others.key[rows], key]
        awaited = across.any() or (outside and len(rows))
        return bool(awaited and (others.v[rows] < _AT_REST).all())

    def _comfortable(self, bounded: _Bounded, s: Floats, v: Floats, release: Floats) -> Floats:
        """The same test, with gentle braking and a long step, and the timetable."""
        pace, key, soon = self._rules.pace, bounded.key, self._foresight
        gentle, further = pace.braking[key], s + v * soon
        room = np.maximum(bounded.line - _RUN_UP * self._zone.scale - further, 0.0)
        waiting = np.sqrt(2 * _ROLLING * gentle * room)
        timed = np.maximum(waiting, pace.on_time(key, further, release - soon))
        top = np.minimum(np.minimum(pace.cap(key, s), pace.cap(key, further)), timed)
        # Where nothing is in the way, it speeds up fully all the way to its top speed.
        free = top >= self._zone.v_max[key]
        top = np.where(free, v + pace.acceleration[key] * soon, top)
        ahead = bounded.leaders
        same_lane = self._rules.same_lane[key[ahead.follower], ahead.key]
        usual = np.where(same_lane, gentle[ahead.follower], ahead.braking)
        spare = _SPARE * self._zone.scale + self._rules.noise
        easy = bounded._replace(s=bounded.s + spare, v=v, leaders=ahead._replace(braking=usual))
        return np.asarray((self._safe_speeds(easy, top, gentle, soon) - v) / soon)

    def _safe_speeds(self, own: _Bounded, top: Floats, braking: Floats, step: float) -> Floats:
        """The most speed after a step from which this braking stays behind every bound."""
        zone = self._zone
        past = own.s - 2 * self._rules.noise
        followers = BrakingFollowers(
            own.key, past, own.s, own.v, braking, own.v + zone.a_max[own.key] * step
        )
        horizon = math.ceil(self._to_rest / step) + 4
        bounds = behind_braking(zone.last_resort, followers, own.leaders, step, horizon)
        return safe_speeds(np.minimum(bounds, own.line[:, None]), own.s, own.v, top, braking, step)
