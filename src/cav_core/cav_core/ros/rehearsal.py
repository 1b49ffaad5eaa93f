"""Made-up traffic on which a node runs its code once, before the clock starts."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from cav_core.protocol.messages import States, Status
from cav_core.site import Site


def variant(site: Site, **changes: Any) -> Site:
    """The same junction and tables under other settings."""
    _ = site.frontiers, site.exact_frontiers, site.meets, site.waiting_point
    other = copy.copy(site)
    other.scenario = replace(site.scenario, **changes)
    return other


def rehearsal_states(site: Site, tick: int) -> States:
    """On each of a few lanes, a vehicle standing at the edge of the zone and one outside."""
    firsts = np.unique(site.lane, return_index=True)[1][:3]
    keys, outside = np.repeat(firsts, 2), np.tile([False, True], len(firsts))
    zeros = np.zeros(len(keys))
    return States(
        tick=tick,
        ids=tuple(map(str, range(len(keys)))),
        key=keys,
        status=np.where(outside, int(Status.WAITING), int(Status.DRIVING)),
        s=zeros,
        v=site.profiles.entry_speed[keys] * outside,
        a=zeros,
        ticket=outside.astype(np.int64),
        arrival=zeros,
        since=zeros,
        weight=zeros + 1,
    )
