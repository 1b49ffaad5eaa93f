"""The on-board logic of the vehicles that one process hosts: messages in, messages out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cav_core.protocol.allowances import Allowances, ticks
from cav_core.protocol.link import is_down
from cav_core.protocol.messages import Answers, Controls, Message, Plan, Sequence, States
from cav_core.site import Site
from cav_planner.onboard.closed_loop import ClosedLoop
from cav_planner.onboard.planning import Planning
from cav_planner.onboard.rounds import Rounds
from cav_planner.onboard.seats import Seats
from cav_planner.onboard.tracking import Tracker


class Fleet:
    """Give it every States and Sequence, and other processes' Plans and Answers, in any order.

    It returns Controls once for each tick: as soon as that tick's round has settled where rounds
    are synchronous (always so at tick 0), and otherwise straight away. `budget` limits the seconds
    of wall time that it may spend on planning in a tick of the second kind. `stream` tells apart
    the injected faults of several processes.
    """

    def __init__(
        self,
        site: Site,
        owns: Callable[[str], bool] = lambda vehicle: True,
        *,
        budget: float | None = None,
        stream: int = 0,
    ) -> None:
        self._site = site
        self._owns = owns
        self._budget = budget
        self._stream = stream
        self._synchronous = site.scenario.synchronous
        self._allowances = Allowances.of(site)
        self._planning = Planning(site, self._allowances)
        self._boot()

    def _boot(self) -> None:
        site, allowances = self._site, self._allowances
        rest = 0 if self._synchronous else allowances.listen + ticks(2.0, site.step)
        self._seats = Seats(self._owns, rest)
        self._tracker = Tracker(site, round(site.scenario.faults.actuator_lag / site.step))
        self._rounds = Rounds(site, self._seats, self._planning)
        self._loop: ClosedLoop | None = None
        if not self._synchronous:
            parts = self._seats, self._planning, self._tracker
            self._loop = ClosedLoop(site, allowances, *parts, self._budget, self._stream)
        self._states: States | None = None
        self._sequence: Sequence | None = None
        self._commanded = -1

    def hear(self, message: Message) -> list[Message]:
        if isinstance(message, States):
            return self._on_states(message)
        if isinstance(message, Sequence):
            newest = self._sequence
            if newest is None or (message.epoch, message.serial) > (newest.epoch, newest.serial):
                self._sequence = message
            if self._loop and message.tick > 0:
                self._loop.hear(message)
        elif isinstance(message, Plan) and not self._owns(message.vehicle):
            if self._synchronous or message.tick == 0:
                self._rounds.hear(message)
            if self._loop:
                self._loop.hear(message)
        elif isinstance(message, Answers) and (self._synchronous or message.tick == 0):
            self._rounds.hear(message)
        return self._settle()

    def yields(self, vehicle: str, other: str) -> bool:
        """Whether a vehicle under protection holds itself ready to stop for the other."""
        return self._loop is not None and self._loop.yields(vehicle, other)

    def _on_states(self, states: States) -> list[Message]:
        site = self._site
        if self._states is not None and states.tick <= self._states.tick:
            return []
        if states.tick > 0 and is_down(site.scenario.faults, "planner", states.tick * site.step):
            return [self._black_out(states)]
        self._states = states
        new, dropped = self._seats.update(states)
        for seat in dropped:
            self._rounds.forget(seat.vehicle)
        for seat in new:
            self._tracker.clear(seat.slot)
        if self._loop:
            self._loop.observe(states, new, dropped)
            if states.tick > 0:
                self._commanded = states.tick
                return self._loop.step(states)
        return self._settle()

    def _black_out(self, states: States) -> Controls:
        """An injected outage: all is forgotten, and the vehicles brake as without commands."""
        if self._states is not None:
            self._boot()
        rows = [row for row, vehicle in enumerate(states.ids) if self._owns(vehicle)]
        ids = tuple(states.ids[row] for row in rows)
        braking = -self._site.braking[states.key[rows]]
        return Controls(
            states.tick, ids, braking, np.full(len(ids), -1.0), np.zeros(len(ids), bool)
        )

    def _settle(self) -> list[Message]:
        """Take the present tick's synchronous round as far as the messages so far allow."""
        states, sequence = self._states, self._sequence
        if states is None or sequence is None or not self._commanded < states.tick == sequence.tick:
            return []
        if sequence.proposed is not None:
            return self._rounds.answer(sequence.proposed, states)
        for seat, intent, basis in self._rounds.close(sequence.confirmed):
            if intent is not seat.intent:
                self._tracker.follow(seat.slot, intent.plan)
            seat.intent, seat.basis = intent, basis
        self._commanded = states.tick
        if self._loop:
            return self._loop.begin(states, sequence)
        seats = self._seats
        columns = states.key, states.status, states.s, states.v
        if seats.own_ids is not states.ids:
            columns = tuple(column[seats.own_rows] for column in columns)  # type: ignore[assignment]
        commands = self._tracker.track(states.tick, seats.own_slots, *columns)
        unguarded = np.zeros(len(seats.own_ids), dtype=bool)
        return [Controls(states.tick, seats.own_ids, commands[0], commands[1], unguarded)]
