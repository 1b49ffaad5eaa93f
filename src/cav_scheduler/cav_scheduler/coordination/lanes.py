"""Keeping the vehicles of each entry lane in their order."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Ints
from cav_core.protocol.messages import States, Status
from cav_core.site import Site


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


def admissible(site: Site, states: States, listed: Ints, waiting: Ints) -> Ints:
    """Those waiting who may be listed: none before the one in front, who may be unheard yet."""
    places = list(zip(site.lane[states.key].tolist(), states.ticket.tolist(), strict=True))
    known, rows = {places[row] for row in listed.tolist()}, []
    for row in in_lane_order(site, states, waiting).tolist():
        lane, ticket = places[row]
        if (lane, ticket - 1) in known or states.since[row] < np.inf:
            known.add((lane, ticket))
            rows.append(row)
    return np.array(rows, dtype=np.int64)
