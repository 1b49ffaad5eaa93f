"""From a scenario's junction settings to a junction."""

from __future__ import annotations

from functools import lru_cache

from cav_core.geometry.builtin import builtin_junction
from cav_core.geometry.junction import Junction
from cav_core.scenario.settings import JunctionSettings


@lru_cache(maxsize=16)
def build_junction(settings: JunctionSettings) -> Junction:
    """The same settings give the same object, whose arrays nobody may change."""
    return builtin_junction(settings)
