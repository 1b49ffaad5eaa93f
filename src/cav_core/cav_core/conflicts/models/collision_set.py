"""The paper's Fig. 1(a): conflicting vehicles take the whole junction in turn."""

from __future__ import annotations

from cav_core.conflicts.frontier import Frontier
from cav_core.conflicts.models.encounter import Encounter


def collision_set(encounter: Encounter) -> Frontier:
    """No part of the follower's box enters the junction until all of the leader's has left it."""
    hold = encounter.follower_path.inner[0] - encounter.follower.box_length / 2
    until = encounter.leader_path.inner[1] + encounter.leader.box_length / 2
    return encounter.conflict.frontier.held(hold, max(until, encounter.passed))
