"""The roadside end of the protocol: messages in, messages out."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from cav_core.arrays import Ints
from cav_core.protocol.allowances import Allowances, ticks
from cav_core.protocol.link import Link, is_down
from cav_core.protocol.messages import (
    NO_ORDER,
    Answers,
    Message,
    Order,
    Sequence,
    States,
    Status,
    Verdict,
)
from cav_core.site import Site
from cav_scheduler.coordination.first_order import FirstOrder
from cav_scheduler.coordination.lanes import admissible, in_lane_order
from cav_scheduler.coordination.ordering import Ordering
from cav_scheduler.coordination.view import View

_LEFT = int(Status.LEFT)


class Coordinator:
    """Give it every States and Answers. It broadcasts on each tick, and when a round settles.

    A round is synchronous at tick 0 and in scenarios without faults or protection: it is confirmed
    once everyone has a plan for it. Otherwise it is confirmed once everyone who gains a predecessor
    has promised to yield, and dropped if one refuses or the answers take too long.
    """

    def __init__(self, site: Site) -> None:
        self._site = site
        self._allowances = Allowances.of(site)
        self._ordering = Ordering(site, self._allowances)
        self._period = max(ticks(site.scenario.search.period, site.step), 1)
        self._synchronous = site.scenario.synchronous
        self._is_given = site.scenario.scheduler == "given"
        self._tick = -1
        self._epoch: int | None = None

    def _boot(self, epoch: int) -> None:
        """Start from nothing. The tick is an epoch greater than any before it."""
        self._epoch, self._serial, self._round = epoch, 0, 0
        self._view = View(self._site, self._allowances.listen)
        self._link: Link[Answers] = Link(self._site.scenario.faults, self._site.step, stream=2)
        self._confirmed = NO_ORDER
        self._proposed: Order | None = None
        self._plain: Order | None = None  # what to fall back on: nobody moves up, newcomers last
        self._first: FirstOrder | None = None
        self._needed: set[str] = set()
        self._verdicts: dict[str, Verdict] = {}
        self._silent: set[str] = set()
        self._opened = self._next_round = epoch
        self._doomed: tuple[str, ...] = ()
        self._search_time = 0.0

    def hear(self, message: Message) -> list[Message]:
        if isinstance(message, States) and message.tick > self._tick:
            return self._on_states(message)
        if isinstance(message, Answers) and self._epoch is not None:
            if self._synchronous or self._tick == 0:
                return self._on_plans(message)
            self._link.send(message.tick, message, (len(message.rows),))
        return []

    def suggest(self, states: States) -> Order:
        """The order that it would propose first for these vehicles. Changes nothing."""
        rows = FirstOrder(self._site, self._allowances, self._ordering, states).next()
        assert rows is not None
        return Order(0, 0, *_named(states, rows))

    def _on_states(self, states: States) -> list[Message]:
        site, self._tick = self._site, states.tick
        if states.tick > 0 and is_down(site.scenario.faults, "scheduler", states.tick * site.step):
            self._epoch = None
            return []
        if self._epoch is None:
            self._boot(states.tick)
        self._states = states
        if self._synchronous:
            self._drop([states.ids[row] for row in np.flatnonzero(states.status == _LEFT)])
        else:
            self._drop(self._view.hear(states))
            self._on_promises()
        if self._proposed is None and states.tick >= self._next_round and not self._doomed:
            self._start_round()
        return [self._broadcast()]

    def _broadcast(self) -> Sequence:
        assert self._epoch is not None
        self._serial += 1
        spent, self._search_time = self._search_time, 0.0
        orders = self._confirmed, self._proposed
        return Sequence(self._tick, self._epoch, self._serial, *orders, self._doomed, spent)

    def _drop(self, left: list[str]) -> None:
        if left:
            self._confirmed = _without(self._confirmed, left)
            self._proposed = self._proposed and _without(self._proposed, left)
            self._plain = self._plain and _without(self._plain, left)
            self._needed.difference_update(left)
            self._silent.difference_update(left)

    def _start_round(self) -> None:
        site, tick = self._site, self._tick
        in_step = self._synchronous or tick == 0
        if not in_step:
            if self._confirmed is NO_ORDER and self._view.ticks_heard < self._allowances.listen:
                return
            self._states = self._view.states(tick, set(self._confirmed.ids))
        states, began = self._states, time.perf_counter()
        if self._confirmed is NO_ORDER:
            self._first = FirstOrder(site, self._allowances, self._ordering, states)
            self._propose(self._given() if tick == 0 and self._is_given else self._first.next())
            self._search_time = time.perf_counter() - began
            return
        self._next_round = tick + self._period
        rows = self._with_newcomers(states)
        if rows is None:
            self._boot(tick)
            return
        newcomers = len(rows) > len(self._confirmed.ids)
        if not newcomers and self._synchronous and site.scenario.traffic is None:
            return  # a scene in which all goes to plan keeps its order
        self._plain = Order(self._confirmed.epoch, -1, *_named(states, rows))
        better = self._ordering.revise(states, rows, self._silent)
        self._search_time = time.perf_counter() - began
        if newcomers or self._silent or (better != rows).any():
            self._propose(better)

    def _given(self) -> Ints:
        states, given = self._states, self._site.scenario.order
        rows = np.array([states.ids.index(vehicle) for vehicle in given], dtype=np.int64)
        others = np.flatnonzero(states.status == Status.WAITING)
        return np.concatenate([rows, in_lane_order(self._site, states, others)])

    def _with_newcomers(self, states: States) -> Ints | None:
        """The confirmed order, then the newly announced; None if one is inside unlisted."""
        row = dict(zip(states.ids, range(len(states.ids)), strict=True))
        rows = np.array([row.pop(vehicle) for vehicle in self._confirmed.ids], dtype=np.int64)
        new = np.array([at for at in row.values() if states.status[at] != _LEFT], dtype=np.int64)
        if (states.status[new] != Status.WAITING).any():
            return None
        return np.concatenate([rows, admissible(self._site, states, rows, new)])

    def _propose(self, rows: Ints | None) -> None:
        first = self._first
        if first and rows is not None and self._tick == 0 and self._site.scenario.protected:
            self._doomed = first.relying(rows)
        if rows is None:
            assert first is not None
            self._doomed = tuple(first.involved)
        elif not self._doomed:
            self._open(*_named(self._states, rows))

    def _open(self, ids: tuple[str, ...], keys: tuple[int, ...]) -> None:
        assert self._epoch is not None
        self._round += 1
        self._proposed = order = Order(self._epoch, self._round, ids, keys)
        self._opened, self._verdicts = self._tick, {}
        everyone = self._synchronous or self._confirmed is NO_ORDER
        self._needed = set(ids) if everyone else self._gainers(order)
        if not self._needed and not self._silent:
            self._confirm()

    def _gainers(self, order: Order) -> set[str]:
        """Those with a grant whom the order gives a predecessor that they do not have now."""
        was = {vehicle: place for place, vehicle in enumerate(self._confirmed.ids)}
        before = np.array([was.get(vehicle, len(was)) for vehicle in order.ids])
        keys = np.array(order.keys, dtype=np.int64)
        overtaken = np.triu(self._site.meets[np.ix_(keys, keys)] & (before[:, None] > before))
        return {order.ids[place] for place in np.flatnonzero(overtaken.any(axis=0))}

    def _confirm(self) -> None:
        assert self._proposed is not None
        if self._confirmed is NO_ORDER:
            self._next_round = self._tick + self._period
        self._confirmed, self._proposed, self._plain, self._first = self._proposed, None, None, None

    def _abandon(self) -> None:
        """Drop the open round; newcomers still get their places, behind everyone else."""
        plain, self._plain, self._proposed = self._plain, None, None
        if plain is not None and len(plain.ids) > len(self._confirmed.ids):
            self._open(plain.ids, plain.keys)

    def _on_plans(self, answers: Answers) -> list[Message]:
        order = self._proposed
        if order is None or (answers.epoch, answers.round) != order.number:
            return []
        self._verdicts.update([(row.vehicle, row.verdict) for row in answers.rows])
        if not self._needed <= self._verdicts.keys():
            return []
        refusers = [name for name in order.ids if self._verdicts[name] == Verdict.REFUSED]
        if not refusers:
            self._confirm()
        elif self._first is None:
            self._abandon()
        else:
            self._proposed = None
            self._first.refused(refusers[0], order.ids)
            self._propose(None if self._is_given else self._first.next())
        return [self._broadcast()]

    def _on_promises(self) -> None:
        order = self._proposed
        for answers, reached in self._link.receive(self._tick):
            rows = [answers.rows[row] for row in np.flatnonzero(reached).tolist()]
            self._silent.difference_update([row.vehicle for row in rows])
            if order is not None and (answers.epoch, answers.round) == order.number:
                for row in rows:
                    if self._verdicts.get(row.vehicle) != Verdict.ACCEPTED:
                        self._verdicts[row.vehicle] = row.verdict
        if order is None:
            return
        verdicts = [self._verdicts.get(vehicle) for vehicle in self._needed]
        if all(verdict == Verdict.ACCEPTED for verdict in verdicts):
            self._confirm()
        elif Verdict.REFUSED in verdicts:
            self._abandon()
        elif self._tick >= self._opened + self._allowances.answer:
            self._silent |= self._needed - self._verdicts.keys()
            self._abandon()


def _named(states: States, rows: Ints) -> tuple[tuple[str, ...], tuple[int, ...]]:
    return tuple([states.ids[row] for row in rows.tolist()]), tuple(states.key[rows].tolist())


def _without(order: Order, vehicles: list[str]) -> Order:
    for vehicle in vehicles:
        if vehicle in order.ids:
            at = order.ids.index(vehicle)
            ids, keys = order.ids[:at] + order.ids[at + 1 :], order.keys[:at] + order.keys[at + 1 :]
            order = replace(order, ids=ids, keys=keys)
    return order
