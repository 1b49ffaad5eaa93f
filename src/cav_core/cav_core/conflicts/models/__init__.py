"""Conflict models: each turns an exact conflict into a frontier that is at least as cautious."""

from __future__ import annotations

from collections.abc import Callable

from cav_core.conflicts.frontier import Frontier
from cav_core.conflicts.models.collision_set import collision_set
from cav_core.conflicts.models.encounter import Encounter
from cav_core.conflicts.models.lead import lead
from cav_core.conflicts.models.points import points
from cav_core.conflicts.models.region import region
from cav_core.conflicts.models.subzones import subzones

# They are asked about crossings and merges. On a shared entry lane the exact frontier holds.
MODELS: dict[str, Callable[[Encounter], Frontier]] = {
    "lead": lead,
    "region": region,
    "set": collision_set,
    "points": points,
    "subzones": subzones,
    "space_time": lambda encounter: encounter.conflict.frontier,
}
