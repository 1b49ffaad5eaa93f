"""The paper's Fig. 1(b): a circle around the point where two paths meet."""

from __future__ import annotations

import numpy as np

from cav_core.conflicts.frontier import Frontier
from cav_core.conflicts.models.encounter import Encounter

_SAMPLES = 200


def points(encounter: Encounter) -> Frontier:
    """One vehicle at a time in the smallest circle about that point that holds the conflict."""
    conflict = encounter.conflict
    first = np.linspace(conflict.leader[0], conflict.leader[1], _SAMPLES)
    second = np.linspace(conflict.follower[0], conflict.follower[1], _SAMPLES)
    if conflict.kind == "merge":
        on_leader = encounter.passed
        on_follower = on_leader - encounter.leader_path.length + encounter.follower_path.length
        radius = max(on_leader - first[0], on_follower - second[0])
    else:
        x, y, _ = encounter.leader_path.pose(first)
        other_x, other_y, _ = encounter.follower_path.pose(second)
        apart = np.hypot(x[:, None] - other_x, y[:, None] - other_y)
        i, j = divmod(int(apart.argmin()), _SAMPLES)
        on_leader, on_follower = first[i], second[j]
        radius = max(np.abs(first - on_leader).max(), np.abs(second - on_follower).max())
    return conflict.frontier.held(float(on_follower - radius), float(on_leader + radius))
