"""Driving when neither messages nor plans can be relied on."""

from __future__ import annotations

import time
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from cav_core.arrays import Flags, Floats, Ints
from cav_core.protocol.allowances import Allowances, ticks
from cav_core.protocol.link import Link
from cav_core.protocol.messages import (
    Answer,
    Answers,
    Controls,
    Message,
    Order,
    Plan,
    Sequence,
    States,
    Status,
)
from cav_core.site import Site
from cav_planner.onboard.commitments import Commitments, Leader, Ranking
from cav_planner.onboard.governor import Governor
from cav_planner.onboard.guard import UNKNOWN, Guard
from cav_planner.onboard.planning import Ego, Planning
from cav_planner.onboard.seats import Seat, Seats, grown
from cav_planner.onboard.tracking import Tracker

_REFRESH = 2.0  # s between repeats of an unchanged plan
_PAUSE = 0.5  # s between two plans of a vehicle that is merely off its plan
_PATIENCE = 1.0  # s that a vehicle waits for the first plan of a new leader
_SMOOTHING = 0.15  # share of each position fix in the estimate
_WAITING, _DRIVING, _STALLED, _LEFT = (int(status) for status in Status)


@dataclass(eq=False)
class _Vehicle:
    seat: Seat
    commitments: Commitments
    yields_to: tuple[Leader, ...] = ()
    follows: tuple[str, ...] = ()  # whose plans its own must stay behind
    due: int | None = 0  # the tick from which it has reason to check its plan
    unhurried: bool = False  # it has put off its next plan
    stalled: bool = False
    outlived: set[str] = field(default_factory=set)  # leaders heard to leave, but still listed


class ClosedLoop:
    """Each vehicle acts on its own estimate and on what the link let through to it."""

    def __init__(
        self,
        site: Site,
        allowances: Allowances,
        seats: Seats,
        planning: Planning,
        tracker: Tracker,
        budget: float | None,
        stream: int,
    ) -> None:
        self._site, self._allowances, self._budget = site, allowances, budget
        self._seats, self._planning, self._tracker = seats, planning, tracker
        self._guard, self._governor = Guard(site, allowances), Governor(site, allowances)
        faults, streams = site.scenario.faults, 10 * (stream + 1)
        self._beacons: Link[tuple[States, Ints, Ints]] = Link(faults, site.step, streams)
        self._sequences: Link[tuple[Sequence, tuple[str, ...]]] = Link(
            faults, site.step, streams + 1
        )
        self._plan_link: Link[Plan] = Link(faults, site.step, streams + 2)
        self._vehicles: dict[str, _Vehicle] = {}
        self._plans: dict[str, Plan] = {}
        self._followers: dict[str, set[_Vehicle]] = defaultdict(set)
        self._resend: dict[int, list[tuple[Seat, Plan, int]]] = defaultdict(list)
        self._rankings: list[Ranking] = []
        self._estimate = np.full((0, 2), np.nan)  # s and v by slot
        self._booted: int | None = None
        self._tick = -1

    def hear(self, message: Sequence | Plan) -> None:
        if self._booted is None:
            return
        if isinstance(message, Plan):
            self._plan_link.send(self._tick, message)
        elif message.tick >= self._booted:  # an older one may predate a forgotten promise
            ids = self._seats.own_ids
            self._sequences.send(message.tick, (message, ids), (len(ids),))

    def observe(self, states: States, new: list[Seat], dropped: list[Seat]) -> None:
        """Take in the tick's states: our own vehicles' directly, and the others' by radio."""
        site, seats = self._site, self._seats
        if self._booted is None:
            self._booted = states.tick
        for seat in dropped:
            self._forget(seat)
        restarted = states.tick == self._booted > 0
        self._estimate = grown(self._estimate, (seats.capacity, 2), np.nan)
        for seat in new:
            self._guard.clear(seat.slot, site.a_max[seat.key] if restarted else 0.0)
            self._estimate[seat.slot] = np.nan
            if seat.own:
                self._vehicles[seat.vehicle] = _Vehicle(seat, Commitments(seat.vehicle, restarted))
        for seat in (*new, *dropped):
            for vehicle in self._vehicles.values():
                if (seat.vehicle, seat.key) in vehicle.yields_to:
                    self._guard.yield_to(vehicle.seat.slot, self._slots(vehicle.yields_to))
        self._filter(states)
        self._tick = states.tick
        shape = len(seats.own_slots), len(seats.slots)
        self._beacons.send(states.tick, (states, seats.own_slots, seats.slots), shape)
        for (heard, receivers, senders), reached in self._beacons.receive(states.tick):
            self._guard.hear(heard, receivers, senders, reached)

    def _forget(self, seat: Seat) -> None:
        """Free a departed vehicle's memory. Those who heard it leave go on, listed or not."""
        self._vehicles.pop(seat.vehicle, None)
        for vehicle in self._vehicles.values():
            concerned = (seat.vehicle, seat.key) in vehicle.yields_to
            if concerned and self._guard.last_heard(vehicle.seat.slot, seat.slot)[0] == _LEFT:
                vehicle.outlived.add(seat.vehicle)
                self._adopt(vehicle)
        self._plans.pop(seat.vehicle, None)
        self._followers.pop(seat.vehicle, None)

    def _filter(self, states: States) -> None:
        """Blend fixes with odometry. A blend of values within the noise bound is within it too."""
        rows, slots = self._seats.own_rows, self._seats.own_slots
        s, v = states.s[rows], states.v[rows]
        if self._allowances.noise and states.tick == self._tick + 1:
            before = self._estimate[slots]
            carried = before[:, 0] + (before[:, 1] + v) * self._site.step / 2
            s = np.where(np.isnan(carried), s, carried + _SMOOTHING * (s - carried))
        self._estimate[slots, 0] = np.where(states.status[rows] == Status.WAITING, np.nan, s)
        self._estimate[slots, 1] = v

    def begin(self, states: States, sequence: Sequence) -> list[Message]:
        """Tick 0, whose round and states count as delivered."""
        seats = self._seats
        everyone = np.ones((len(seats.own_slots), len(seats.slots)), dtype=bool)
        self._guard.hear(states, seats.own_slots, seats.slots, everyone)
        self._take(states, sequence, seats.own_ids)
        for vehicle in self._vehicles.values():
            self._plans.update((plan.vehicle, plan) for plan in vehicle.seat.basis)
        return self.step(states)

    def step(self, states: States) -> list[Message]:
        out: list[Message] = []
        for (sequence, ids), reached in self._sequences.receive(states.tick):
            receivers = tuple(ids[row] for row in np.flatnonzero(reached).tolist())
            out += self._take(states, sequence, receivers)
        for seat, plan, sent in self._resend.pop(states.tick, ()):
            if not seat.gone and seat.intent is not None and seat.intent.plan is plan:
                out.append(self._send(seat, plan, sent))
        self._receive_plans()
        out += self._replan(states)
        out.append(self._command(states))
        return out

    def yields(self, name: str, other: str) -> bool:
        vehicle = self._vehicles.get(name)
        return vehicle is None or vehicle.commitments.yields(other)

    def _ranking(self, order: Order) -> Ranking:
        for ranking in self._rankings:
            if ranking.order is order or ranking.order == order:
                return ranking
        self._rankings = [Ranking(self._site, order), *self._rankings[:7]]
        return self._rankings[0]

    def _slots(self, leaders: tuple[Leader, ...] | list[Leader]) -> list[tuple[int, int]]:
        by_id = self._seats.by_id
        return [(by_id[name].slot if name in by_id else UNKNOWN, key) for name, key in leaders]

    def _take(self, states: States, sequence: Sequence, ids: tuple[str, ...]) -> list[Message]:
        """Let these vehicles hear a sequence, and gather their answers."""

        def can_yield(name: str, leaders: list[Leader]) -> bool:
            seat = self._seats.by_id[name]
            s, v = self._estimate[seat.slot]
            if np.isnan(s) or not self._site.scenario.protected:
                return True
            if not self._vehicles[name].commitments.granted:
                # It has lost its memory, but it has always been behind those of its own lane.
                lane = self._site.lane
                leaders = [each for each in leaders if lane[each[1]] != lane[seat.key]]
            further = self._slots(leaders)
            return not further or self._guard.can_yield(
                self._tick, seat.slot, seat.key, s, v, further
            )

        confirmed = self._ranking(sequence.confirmed)
        proposed = self._ranking(sequence.proposed) if sequence.proposed else None
        rows = []
        for name in ids:
            vehicle = self._vehicles.get(name)
            if vehicle is None or vehicle.seat.gone:
                continue
            commitments = vehicle.commitments
            before = commitments.confirmed, commitments.accepted
            verdict = commitments.hear(sequence, confirmed, proposed, can_yield, self._has_left)
            if verdict is not None:
                rows.append(Answer(name, verdict, vehicle.seat.version))
            if (commitments.confirmed, commitments.accepted) != before:
                self._adopt(vehicle)
        if proposed and rows:
            return [Answers(states.tick, *proposed.order.number, tuple(rows))]
        return []

    def _has_left(self, name: str, other: str) -> bool:
        own, seat = self._seats.by_id[name], self._seats.by_id.get(other)
        return seat is None or self._guard.last_heard(own.slot, seat.slot)[0] == _LEFT

    def _adopt(self, vehicle: _Vehicle) -> None:
        commitments, seat = vehicle.commitments, vehicle.seat
        if not commitments.granted:
            seat.intent = None
            self._tracker.clear(seat.slot)  # without a plan it stays outside, or brakes fully
        leaders = tuple([each for each in commitments.leaders if each[0] not in vehicle.outlived])
        if leaders != vehicle.yields_to:
            vehicle.yields_to = leaders
            self._guard.yield_to(seat.slot, self._slots(leaders))
        if commitments.confirmed is None:
            return
        ahead = commitments.confirmed.leaders.get(seat.vehicle, ())
        follows = tuple([name for name, _ in ahead if name not in vehicle.outlived])
        if follows == vehicle.follows:
            return
        self._wake(vehicle)
        for name in vehicle.follows:
            if name in self._followers:
                self._followers[name].discard(vehicle)
        for name in follows:
            self._followers[name].add(vehicle)
        vehicle.follows = follows

    def _wake(self, vehicle: _Vehicle) -> None:
        soon = self._tick + vehicle.unhurried * ticks(_PAUSE, self._site.step)
        vehicle.due = soon if vehicle.due is None else min(vehicle.due, soon)

    def _send(self, seat: Seat, plan: Plan, sent: int) -> Plan:
        self._plan_link.send(self._tick, plan)
        pause = 1 if sent + 1 < self._allowances.repeats else ticks(_REFRESH, self._site.step)
        self._resend[self._tick + pause].append((seat, plan, sent + 1))
        return plan

    def _receive_plans(self) -> None:
        for plan, reached in self._plan_link.receive(self._tick):
            known = self._plans.get(plan.vehicle)
            newer = known is None or (plan.tick, plan.version) > (known.tick, known.version)
            if reached[0] and newer and plan.vehicle in self._seats.by_id:
                self._plans[plan.vehicle] = plan
                for follower in self._followers.get(plan.vehicle, ()):
                    self._wake(follower)

    def _replan(self, states: States) -> list[Message]:
        """Check, in the order of priority, the plans of those who have reason to."""
        site, seats, tick = self._site, self._seats, states.tick
        _, _, behind, slower = self._track(states)
        keys, status = states.key[seats.own_rows], states.status[seats.own_rows]
        reach = self._allowances.noise + site.v_max[keys] * (self._allowances.lag / 2 + 0.03)
        astray = (np.abs(behind) > reach) | (np.abs(slower) > 0.15 * site.v_max[keys])
        lost = {seats.own_ids[row] for row in np.flatnonzero(astray).tolist()}
        deadline = None if self._budget is None else time.perf_counter() + self._budget
        pause, out = ticks(_PAUSE, site.step), []
        doing = dict(zip(seats.own_ids, status.tolist(), strict=True))
        newest = max(self._rankings, key=lambda ranking: ranking.order.number, default=None)
        for name in dict.fromkeys((*(newest.order.ids if newest else ()), *seats.own_ids)):
            now = doing.get(name, _LEFT)
            if now == _LEFT:
                continue
            vehicle = self._vehicles[name]
            seat = vehicle.seat
            restart = (now == _STALLED) != vehicle.stalled or seat.intent is None
            if name in lost and seat.intent is not None:
                restart |= now == _WAITING or tick >= seat.intent.plan.tick + pause
            due = restart or (vehicle.due is not None and vehicle.due <= tick)
            if not due or not vehicle.commitments.granted:
                continue
            if deadline is not None and time.perf_counter() > deadline:
                break
            plan = self._revise(states, vehicle, now, restart)
            if plan is not None:
                out.append(plan)
                self._receive_plans()
        return list(out)

    def _revise(self, states: States, vehicle: _Vehicle, status: int, restart: bool) -> Plan | None:
        seat, tick, step = vehicle.seat, states.tick, self._site.step
        vehicle.due = tick if vehicle.due is None else min(vehicle.due, tick)
        assert vehicle.commitments.confirmed is not None
        patient = tick < vehicle.due + ticks(_PATIENCE, step) and status != _STALLED
        if patient and not all(name in self._plans for name in vehicle.follows):
            return None
        ranking = vehicle.commitments.confirmed
        leaders = [each for each in ranking.leaders[seat.vehicle] if each[0] in vehicle.follows]
        basis = [self._plan_of(seat, leader) for leader in leaders]
        s, v = (0.0, 0.0) if status == _WAITING else self._estimate[seat.slot].tolist()
        arrival = float(states.arrival[self._seats.row[seat.vehicle]])
        ego = Ego(seat.vehicle, seat.key, tick, status, s, v, arrival)
        stamp = (*ranking.order.number, seat.version + 1)
        current = None if restart else seat.intent
        vehicle.due, vehicle.stalled = None, status == _STALLED
        if vehicle.stalled and current is not None:
            return None
        intent = self._planning.revise(ego, basis, current, stamp, strict=False)
        assert intent is not None
        vehicle.due, vehicle.unhurried = intent.review, intent.review is not None
        if not vehicle.unhurried and intent.exit == np.inf:
            vehicle.due = tick + ticks(_REFRESH, step)  # no news must not mean standing for ever
        if current is not None and intent.plan is current.plan and tick > 0:
            return None
        seat.intent, seat.version = intent, intent.plan.version
        self._tracker.follow(seat.slot, intent.plan)
        return self._send(seat, intent.plan, 0)

    def _plan_of(self, seat: Seat, leader: Leader) -> Plan:
        """A leader's plan. One that has sent none is taken to stand where it was last heard."""
        name, key = leader
        if name in self._plans:
            return self._plans[name]
        other = self._seats.by_id.get(name)
        status, s = self._guard.last_heard(seat.slot, other.slot) if other else (_WAITING, 0.0)
        samples = [] if status == _WAITING else [self._site.length[key] if status == _LEFT else s]
        return Plan(name, key, 0, 0, 0, 0, 0, np.array(samples), np.zeros(len(samples)))

    def _track(self, states: States) -> Floats:
        rows, slots = self._seats.own_rows, self._seats.own_slots
        s, v = self._estimate[slots, 0], self._estimate[slots, 1]
        return self._tracker.track(states.tick, slots, states.key[rows], states.status[rows], s, v)

    def _command(self, states: States) -> Controls:
        site, seats, guard, tick = self._site, self._seats, self._guard, states.tick
        acceleration, entry, _, _ = self._track(states)
        status = states.status[seats.own_rows]
        inside = np.flatnonzero((status == _DRIVING) | (status == _STALLED))
        slots, keys = seats.own_slots[inside], states.key[seats.own_rows[inside]]
        s, v = self._estimate[slots, 0], self._estimate[slots, 1]
        wanted = self._governor.limit(keys, s, v, guard.push(slots), acceleration[inside])
        guarded: Flags = np.zeros(len(status), dtype=bool)
        if site.scenario.protected:
            allowed = guard.limit(tick, slots, keys, s, v, wanted)
            guarded[inside] = (allowed < wanted - 0.1 * site.braking[keys]) & (v > 0)
            wanted = allowed
        acceleration[inside] = wanted
        guard.commanded(slots, wanted)
        for row in np.flatnonzero(entry >= 0).tolist():
            vehicle = self._vehicles[seats.own_ids[row]]
            fresh = tick - vehicle.commitments.heard <= self._allowances.grant
            if not (vehicle.commitments.granted and fresh):
                entry[row] = -1.0
            elif site.scenario.protected:
                entry[row] = guard.may_enter(tick, vehicle.seat.slot, vehicle.seat.key, entry[row])
        return Controls(tick, seats.own_ids, acceleration, entry, guarded)
