"""When each vehicle plans again, where plans are neither driven exactly nor always heard."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cav_core.protocol.allowances import ticks
from cav_core.protocol.link import Link
from cav_core.protocol.messages import Message, Plan, States, Status
from cav_planner.onboard.commitments import Leader
from cav_planner.onboard.estimates import Estimates
from cav_planner.onboard.members import Member, Members
from cav_planner.onboard.planning import Ego, Intent
from cav_planner.onboard.promises import Promiser
from cav_planner.onboard.tolerant import TolerantPlanning
from cav_planner.onboard.tracking import Tracker
from cav_planner.safety.neighbours import Neighbours

_REFRESH = 2.0  # s between repeats of an unchanged plan
_PAUSE = 0.5  # s that a vehicle with a long wait ahead takes to heed news
_PATIENCE = 1.0  # s that a vehicle waits for the first plan of a new leader
_WAITING, _DRIVING, _STALLED, _LEFT = (int(status) for status in Status)


@dataclass(eq=False)
class _Vehicle:
    promiser: Promiser
    follows: tuple[str, ...] = ()  # whose plans its own must stay behind
    due: int | None = 0  # the tick from which it has reason to check its plan
    unhurried: bool = False  # it has put off its next plan
    stalled: bool = False


def _had_left(intent: Intent, tick: int) -> bool:
    """By its plan, which may rest just past the path's end, and the vehicle just short of it."""
    return intent.exit < tick and intent.plan.start + len(intent.plan.s) < tick


class Replanning:
    """`budget` is the seconds of wall time that it may spend in a tick; the rest must wait."""

    def __init__(
        self,
        planning: TolerantPlanning,
        members: Members,
        estimates: Estimates,
        neighbours: Neighbours,
        tracker: Tracker,
        link: Link[Plan],
        budget: float = math.inf,
    ) -> None:
        self._zone, self._allowances = planning.zone, planning.allowances
        self._planning, self._members, self._estimates = planning, members, estimates
        self._neighbours, self._tracker = neighbours, tracker
        self._link, self._budget = link, budget
        self._vehicles: dict[str, _Vehicle] = {}
        self._plans: dict[str, Plan] = {}
        self._followers: dict[str, set[_Vehicle]] = defaultdict(set)
        self._resend: dict[int, list[tuple[Member, Plan, int]]] = defaultdict(list)
        self.tick = -1

    def add(self, promiser: Promiser) -> None:
        self._vehicles[promiser.member.vehicle] = _Vehicle(promiser)

    def forget(self, name: str) -> None:
        for table in (self._vehicles, self._plans, self._followers):
            table.pop(name, None)

    def know(self, plans: Iterable[Plan]) -> None:
        """Take plans as delivered."""
        self._plans.update((plan.vehicle, plan) for plan in plans)

    def hear(self, plan: Plan) -> None:
        self._link.send(self.tick, plan)

    def follow_order(self, promiser: Promiser) -> None:
        """Call it when a vehicle's commitments have changed."""
        commitments, member = promiser.commitments, promiser.member
        if not commitments.granted:
            member.intent = None
            self._tracker.clear(member.slot)  # without a plan it stays outside, or brakes fully
        if commitments.confirmed is None:
            return
        vehicle = self._vehicles[member.vehicle]
        ahead = commitments.confirmed.leaders.get(member.vehicle, ())
        follows = tuple([name for name, _ in ahead if name not in promiser.outlived])
        if follows == vehicle.follows:
            return
        self._wake(vehicle)
        for name in vehicle.follows:
            if name in self._followers:
                self._followers[name].discard(vehicle)
        for name in follows:
            self._followers[name].add(vehicle)
        vehicle.follows = follows

    def step(self, states: States, priority: tuple[str, ...]) -> list[Message]:
        """Repeat plans that are due, and check in turn those that there is reason to."""
        tick, own_ids = states.tick, self._members.own_ids
        out: list[Message] = []
        for member, plan, sent in self._resend.pop(tick, ()):
            if not member.gone and member.intent is not None and member.intent.plan is plan:
                out.append(self._send(member, plan, sent))
        self._receive()
        astray, pause = self._astray(), ticks(self._tracker.settling, self._zone.step)
        overdue = tick - ticks(_REFRESH, self._zone.step)
        deadline = time.perf_counter() + self._budget
        doing = dict(zip(own_ids, self._estimates.status.tolist(), strict=True))
        for name in dict.fromkeys((*priority, *own_ids)):
            status = doing.get(name, _LEFT)
            if status == _LEFT:
                continue
            vehicle = self._vehicles[name]
            intent = vehicle.promiser.member.intent
            restart = (status == _STALLED) != vehicle.stalled or intent is None
            if intent is not None and (name in astray or _had_left(intent, overdue)):
                restart |= status == _WAITING or tick >= intent.plan.tick + pause
            due = restart or (vehicle.due is not None and vehicle.due <= tick)
            if not due or not vehicle.promiser.commitments.granted:
                continue
            if time.perf_counter() > deadline:
                break
            if (revised := self._revise(states, vehicle, status, restart)) is not None:
                out.append(revised)
                self._receive()
        return out

    def _astray(self) -> set[str]:
        own, allowances = self._estimates.own, self._allowances
        tracking = self._tracker.track(self.tick, own, self._estimates.status)
        v_max = self._zone.v_max[own.key]
        reach = allowances.noise + v_max * (allowances.lag / 2 + 0.03)
        astray = (np.abs(tracking.behind) > reach) | (np.abs(tracking.slower) > 0.15 * v_max)
        return {self._members.own_ids[row] for row in astray.nonzero()[0].tolist()}

    def _wake(self, vehicle: _Vehicle) -> None:
        soon = self.tick + vehicle.unhurried * ticks(_PAUSE, self._zone.step)
        vehicle.due = soon if vehicle.due is None else min(vehicle.due, soon)

    def _send(self, member: Member, plan: Plan, sent: int) -> Plan:
        self._link.send(self.tick, plan)
        pause = 1 if sent + 1 < self._allowances.repeats else ticks(_REFRESH, self._zone.step)
        self._resend[self.tick + pause].append((member, plan, sent + 1))
        return plan

    def _receive(self) -> None:
        for plan, reached in self._link.receive(self.tick):
            known = self._plans.get(plan.vehicle)
            newer = known is None or (plan.tick, plan.version) > (known.tick, known.version)
            if reached[0] and newer and plan.vehicle in self._members.by_id:
                self._plans[plan.vehicle] = plan
                for follower in self._followers.get(plan.vehicle, ()):
                    self._wake(follower)

    def _revise(self, states: States, vehicle: _Vehicle, status: int, restart: bool) -> Plan | None:
        member, ranking = vehicle.promiser.member, vehicle.promiser.commitments.confirmed
        tick, step, estimates = states.tick, self._zone.step, self._estimates
        assert ranking is not None
        vehicle.due = tick if vehicle.due is None else min(vehicle.due, tick)
        patient = tick < vehicle.due + ticks(_PATIENCE, step) and status != _STALLED
        if patient and not all(name in self._plans for name in vehicle.follows):
            return None
        leaders = [each for each in ranking.leaders[member.vehicle] if each[0] in vehicle.follows]
        basis = [self._plan_of(member, leader) for leader in leaders]
        s = v = 0.0
        if status != _WAITING:
            s, v = float(estimates.s[member.slot]), float(estimates.v[member.slot])
        row = self._members.row[member.vehicle]
        arrival, a = float(states.arrival[row]), float(states.a[row])
        ego = Ego(member.vehicle, member.key, tick, status, s, v, arrival, a)
        stamp = (*ranking.order.number, member.version + 1)
        current = None if restart else member.intent
        vehicle.due, vehicle.stalled = None, status == _STALLED
        if vehicle.stalled and current is not None:
            return None
        intent = self._planning.revise(ego, basis, current, stamp)
        assert intent is not None
        vehicle.due, vehicle.unhurried = intent.review, intent.review is not None
        if member.key in self._zone.profiles.rides and intent.review is not None:
            # Once it is inside, a pause before it takes in news would cost it its comfort.
            vehicle.unhurried = intent.plan.start > intent.review
        if intent.review is None and intent.exit == np.inf:
            vehicle.due = tick + ticks(_REFRESH, step)  # no news must not mean standing for ever
        if current is not None and intent.plan is current.plan and tick > 0:
            return None
        member.intent, member.version = intent, intent.plan.version
        self._tracker.follow(member.slot, intent.plan)
        return self._send(member, intent.plan, 0)

    def _plan_of(self, member: Member, leader: Leader) -> Plan:
        """A leader's plan. One that has sent none is taken to stand where it was last heard."""
        name, key = leader
        if name in self._plans:
            return self._plans[name]
        other = self._members.by_id.get(name)
        status, s = self._neighbours.last(member.slot, other.slot) if other else (_WAITING, 0.0)
        samples = [] if status == _WAITING else [self._zone.length[key] if status == _LEFT else s]
        return Plan(name, key, 0, 0, 0, 0, 0, np.array(samples), np.zeros(len(samples)))
