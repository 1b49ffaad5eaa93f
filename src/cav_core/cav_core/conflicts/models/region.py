"""The paper's model: one vehicle at a time in the region that two paths share."""

from __future__ import annotations

from cav_core.conflicts.frontier import Frontier
from cav_core.conflicts.models.encounter import Encounter


def region(encounter: Encounter) -> Frontier:
    """A merge region ends where the lanes have joined; from there on the follower follows."""
    return encounter.conflict.frontier.held(encounter.hold, encounter.passed)
