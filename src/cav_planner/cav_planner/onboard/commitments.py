"""Whom a vehicle has promised to yield to, over a link that loses, delays and repeats.

A vehicle yields to its predecessors in the confirmed order *and* in every proposal that it has
accepted and not yet heard the end of. The scheduler confirms a proposal only once all who gain a
predecessor have accepted it, so of any two vehicles at least one always yields to the other.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from cav_core.control_zone import ControlZone
from cav_core.protocol.messages import NO_ORDER, Order, Sequence, Verdict
from cav_core.protocol.precedence import leaders

Leader = tuple[str, int]  # id and key


class Ranking:
    """An order, ready for look-ups."""

    def __init__(self, zone: ControlZone, order: Order) -> None:
        self.order = order
        self.place = {vehicle: place for place, vehicle in enumerate(order.ids)}
        named = list(zip(order.ids, order.keys, strict=True))
        self.leaders: dict[str, tuple[Leader, ...]] = {
            vehicle: tuple([named[place] for place in places if place >= 0])
            for vehicle, places in zip(order.ids, leaders(zone, order.keys).tolist(), strict=True)
        }

    def precedes(self, first: str, second: str) -> bool:
        place = self.place
        return first in place and second in place and place[first] < place[second]


@dataclass(eq=False)
class Commitments:
    vehicle: str
    restarted: bool  # it may have accepted the open proposal before it lost its memory
    confirmed: Ranking | None = None
    accepted: list[Ranking] = field(default_factory=list)
    doubted: tuple[int, int] | None = None  # a round that it holds only in case it had accepted
    newest: tuple[int, int] = (-1, -1)  # epoch and serial
    heard: int = -(10**9)  # when the confirmed order was last broadcast

    @property
    def granted(self) -> bool:
        return self.confirmed is not None and self.vehicle in self.confirmed.place

    @property
    def leaders(self) -> tuple[Leader, ...]:
        """Everyone whom it must be able to stop for."""
        found = self.confirmed.leaders.get(self.vehicle, ()) if self.confirmed else ()
        for ranking in self.accepted:
            found += tuple([each for each in ranking.leaders[self.vehicle] if each not in found])
        return found

    def yields(self, other: str) -> bool:
        """Without a grant it stays outside, or brakes fully: it yields to all."""
        held = [self.confirmed, *self.accepted]
        return not self.granted or any(each and each.precedes(other, self.vehicle) for each in held)

    def hear(
        self,
        sequence: Sequence,
        confirmed: Ranking,
        proposed: Ranking | None,
        can_yield: Callable[[str, list[Leader]], bool],
        has_left: Callable[[str, str], bool],
    ) -> Verdict | None:
        """Take in a broadcast, and give the answer to its proposal if one is due."""
        if (sequence.epoch, sequence.serial) <= self.newest:
            return None
        self.newest = sequence.epoch, sequence.serial
        if confirmed.order.number != NO_ORDER.number:
            self.confirmed, self.heard = confirmed, sequence.tick
        held, self.accepted = self.accepted, []
        if held:
            # What a dead scheduler made of its last proposal is unknown until a new one confirms.
            unknown = range(confirmed.order.epoch + 1, sequence.epoch)
            self.accepted = [ranking for ranking in held if ranking.order.epoch in unknown]
        restarted, self.restarted = self.restarted, False
        if proposed is None or self.vehicle not in proposed.place:
            return None
        promised = [ranking for ranking in held if ranking.order.number != self.doubted]
        if any(ranking.order.number == proposed.order.number for ranking in promised):
            # The scheduler may have counted its first answer, so it cannot think again.
            self.accepted.append(proposed)
            return Verdict.ACCEPTED
        promised += [self.confirmed] if self.confirmed else []
        gained = [
            leader
            for leader in proposed.leaders[self.vehicle]
            if not any(ranking.precedes(leader[0], self.vehicle) for ranking in promised)
        ]
        willing = not gained or can_yield(self.vehicle, gained)
        if willing and self.confirmed and self.confirmed.order.epoch < proposed.order.epoch:
            # A restarted scheduler may have missed someone whom this vehicle knows to be there.
            missed = (name for name, _ in self.leaders if name not in proposed.place)
            willing = all(has_left(self.vehicle, name) for name in missed)
        if restarted and not willing:
            self.doubted = proposed.order.number
        if willing or self.doubted == proposed.order.number:
            self.accepted.append(proposed)
        return Verdict.ACCEPTED if willing else Verdict.REFUSED
