"""Rounds that settle within a step: plan in order, and adopt the plans all or none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cav_core.arrays import Floats
from cav_core.protocol.messages import (
    Answer,
    Answers,
    Message,
    Order,
    Plan,
    States,
    Status,
    Verdict,
)
from cav_core.protocol.precedence import leaders
from cav_core.site import Site
from cav_planner.onboard.planning import Ego, Intent, Planning
from cav_planner.onboard.seats import Seat, Seats

Draft = tuple[Seat, Intent, tuple[Plan, ...]]


@dataclass(eq=False)
class _Round:
    order: Order
    leaders: list[list[int]]
    floors: Floats
    plans: list[Plan | Verdict | None]  # by place; None until that vehicle has answered
    undecided: list[int]  # places of our own vehicles
    drafts: list[Draft]


class Rounds:
    """Messages may come in any order; a vehicle plans once all that concern it have answered."""

    def __init__(self, site: Site, seats: Seats, planning: Planning) -> None:
        self._site = site
        self._seats = seats
        self._planning = planning
        self._horizon = int(np.ceil((site.v_max / site.braking).max() / site.step)) + 2
        self._round: _Round | None = None
        self._answers: dict[tuple[int, int], dict[str, Answer]] = {}
        self._plans: dict[str, dict[int, Plan]] = {}  # other processes', by version

    def hear(self, message: Plan | Answers) -> None:
        if isinstance(message, Plan):
            if message.vehicle in self._seats.by_id or len(self._plans) < 10_000:
                self._plans.setdefault(message.vehicle, {})[message.version] = message
        else:
            heard = self._answers.setdefault((message.epoch, message.round), {})
            heard.update((row.vehicle, row) for row in message.rows)

    def forget(self, vehicle: str) -> None:
        self._plans.pop(vehicle, None)

    def answer(self, order: Order, states: States) -> list[Message]:
        """The plans and answers of those of our vehicles that can now decide."""
        if self._round is None or self._round.order.number != order.number:
            self._round = self._open(order, states)
        current = self._round
        self._collect(current)
        out: list[Message] = []
        rows, waiting = [], []
        for place in current.undecided:
            basis = [current.plans[ahead] for ahead in current.leaders[place]]
            if None in basis:
                waiting.append(place)
                continue
            seat = self._seats.by_id[order.ids[place]]
            known = tuple([plan for plan in basis if isinstance(plan, Plan)])
            intent = (
                self._decide(current, place, seat, known, states)
                if len(known) == len(basis)
                else None
            )
            if intent is None:
                verdict = Verdict.REFUSED if len(known) == len(basis) else Verdict.SKIPPED
                current.plans[place] = verdict
                rows.append(Answer(seat.vehicle, verdict, 0))
                continue
            if intent is not seat.intent:
                seat.version = intent.plan.version
                out.append(intent.plan)
            current.plans[place] = intent.plan
            current.drafts.append((seat, intent, known))
            rows.append(Answer(seat.vehicle, Verdict.ACCEPTED, intent.plan.version))
        current.undecided = waiting
        if rows:
            out.append(Answers(states.tick, order.epoch, order.round, tuple(rows)))
        return out

    def close(self, confirmed: Order) -> list[Draft]:
        """The drafts to drive: all if their round is the confirmed one, else none."""
        current, self._round = self._round, None
        if self._answers:
            settled = confirmed.number
            self._answers = {key: rows for key, rows in self._answers.items() if key > settled}
        return current.drafts if current and current.order.number == confirmed.number else []

    def _open(self, order: Order, states: States) -> _Round:
        site, seats = self._site, self._seats
        keys = np.array(order.keys, dtype=np.int64)
        rows = np.array([seats.row[vehicle] for vehicle in order.ids], dtype=np.int64)
        ahead = leaders(site, keys)
        outside = states.status[rows] == Status.WAITING
        floors = site.frontiers.room_for_followers(
            keys,
            np.where(outside[:, None], -1, ahead),
            states.s[rows],
            states.v[rows],
            site.braking,
            site.step,
            self._horizon,
        )
        counts = (ahead >= 0).sum(axis=1).tolist()
        lists = [places[:count] for places, count in zip(ahead.tolist(), counts, strict=True)]
        own = [place for place, vehicle in enumerate(order.ids) if seats.by_id[vehicle].own]
        return _Round(order, lists, floors, [None] * len(keys), own, [])

    def _collect(self, current: _Round) -> None:
        """Fill in what other processes' vehicles have answered."""
        answers = self._answers.get(current.order.number)
        for place, vehicle in enumerate(current.order.ids if answers else ()):
            if answers and current.plans[place] is None and vehicle in answers:
                answer = answers[vehicle]
                if answer.verdict == Verdict.ACCEPTED:
                    current.plans[place] = self._plans.get(vehicle, {}).get(answer.version)
                else:
                    current.plans[place] = answer.verdict

    def _decide(
        self, current: _Round, place: int, seat: Seat, basis: tuple[Plan, ...], states: States
    ) -> Intent | None:
        row = self._seats.row
        if seat.intent is not None and (
            basis == seat.basis or basis == tuple([old for old in seat.basis if old.vehicle in row])
        ):
            return seat.intent
        here = row[seat.vehicle]
        ego = Ego(
            seat.vehicle,
            seat.key,
            states.tick,
            int(states.status[here]),
            float(states.s[here]),
            float(states.v[here]),
            float(states.arrival[here]),
        )
        stamp = (*current.order.number, seat.version + 1)
        return self._planning.revise(ego, list(basis), seat.intent, stamp, current.floors[place])
