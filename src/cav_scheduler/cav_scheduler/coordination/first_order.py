"""An order from states alone: at the start of a scene, and after the scheduler restarts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cav_core.arrays import Flags, Ints
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import States, Status
from cav_core.site import Site
from cav_scheduler.coordination.ordering import Ordering
from cav_scheduler.coordination.yielding import shortfalls, stopping_points

_MOST_ORDERS = 300
_MOST_PREFIXES = 20_000

# A vehicle with all that it yields to, and all that they yield to: its plan depends on no more.
_Situation = tuple[int, frozenset[int]]


def in_lane_order(site: Site, states: States, rows: Ints) -> Ints:
    """First come first served, with each lane front to back."""
    keys = states.key[rows]
    outside = states.status[rows] == Status.WAITING
    came = np.where(outside, states.arrival[rows], -states.s[rows] / site.v_max[keys])
    lanes = site.lane[keys]
    # Each lane's vehicles fill that lane's places, in the order of their tickets.
    places = np.argsort(came, kind="stable")
    order = np.empty_like(rows)
    order[np.argsort(lanes[places], kind="stable")] = rows[np.lexsort((states.ticket[rows], lanes))]
    return order


class FirstOrder:
    """Offers orders, most promising first, and learns from each refusal.

    Vehicles that cannot stop before their first conflict go first. Whether one of them can yield
    to another may depend on how fast that one goes, so only planning can tell.
    """

    def __init__(
        self, site: Site, allowances: Allowances, ordering: Ordering, states: States, rows: Ints
    ) -> None:
        self._site, self._ordering, self._states = site, ordering, states
        self._rows = rows = in_lane_order(site, states, rows)
        self._keys = states.key[rows]
        self._lanes = site.lane[self._keys]
        self._shortfall = shortfalls(site, allowances, states, rows)
        if states.tick == 0:
            stops = stopping_points(site, states, rows) + allowances.slack
            self._committed = stops > site.first_conflict[self._keys] + site.margin / 2
        else:
            self._committed = ordering.committed(states, rows)
        self._situations: dict[_Situation, int] = {}
        self._refused: set[int] = set()
        self._offered: dict[int, int] = {}  # place: situation
        self._prefixes = self._search()
        self._tries = 0
        self.involved: list[str] = []  # in the refusals so far

    def next(self) -> Ints | None:
        """None when no order is left to try."""
        self._tries += 1
        prefix = next(self._prefixes, None) if self._tries <= _MOST_ORDERS else None
        if prefix is None:
            return None
        self._offered = prefix
        fixed = np.array(list(prefix), dtype=np.int64)
        return self._ordering.complete(
            self._states, self._rows[fixed], np.delete(self._rows, fixed)
        )

    def refused(self, vehicle: str, order: tuple[str, ...]) -> None:
        ids = [self._states.ids[row] for row in self._rows]
        place, earlier = ids.index(vehicle), order[: order.index(vehicle)]
        unsure = [name for name in earlier if self._shortfall[ids.index(name), place] > 0]
        self.involved = list(dict.fromkeys([*self.involved, *unsure, vehicle]))
        if place in self._offered:
            self._refused.add(self._offered[place])
        else:
            self._committed[place] = True
            self._prefixes = self._search()

    def _search(self) -> Iterator[dict[int, int]]:
        waiting: Flags = self._committed.copy()
        for place in np.flatnonzero(waiting):
            waiting[:place] |= self._lanes[:place] == self._lanes[place]
        return self._extend({}, waiting, set())

    def _extend(
        self, prefix: dict[int, int], waiting: Flags, seen: set[frozenset[int]]
    ) -> Iterator[dict[int, int]]:
        places = np.flatnonzero(waiting)
        if len(places) == 0:
            yield prefix
            return
        heads = places[np.sort(np.unique(self._lanes[places], return_index=True)[1])]
        harm = self._shortfall[np.ix_(heads, places)].sum(axis=1)
        for place in heads[np.argsort(harm, kind="stable")].tolist():
            meets = self._site.meets[self._keys[place]]
            leaders = frozenset(known for at, known in prefix.items() if meets[self._keys[at]])
            situation = self._situations.setdefault((place, leaders), len(self._situations))
            longer = {**prefix, place: situation}
            whole = frozenset(longer.values())
            if whole in seen or whole & self._refused or len(seen) > _MOST_PREFIXES:
                continue
            seen.add(whole)
            yield from self._extend(longer, waiting & (np.arange(len(waiting)) != place), seen)
