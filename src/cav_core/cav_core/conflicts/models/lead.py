"""The default model: cross a fixed distance behind the leader."""

from __future__ import annotations

import numpy as np

from cav_core.conflicts.frontier import Frontier
from cav_core.conflicts.models.encounter import Encounter


def lead(encounter: Encounter) -> Frontier:
    """Advance to the conflict, then stay H behind, H = max(s_leader - s_follower) over overlaps.

    On a shared lane H depends on the position, which is the exact frontier.
    """
    exact = encounter.conflict.frontier
    if encounter.conflict.kind == "merge":
        return exact
    distance = float(np.max(exact.leader - exact.follower))
    end = float(exact.leader[-1])
    start = min(encounter.hold + distance, end)
    return Frontier(
        np.array([start, end]), np.array([encounter.hold, max(end - distance, encounter.hold)])
    )
