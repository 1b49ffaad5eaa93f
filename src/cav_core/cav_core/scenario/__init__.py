"""Scenario settings and their reader."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cav_core.scenario.dump import dump_scenario, scenario_to_dict
    from cav_core.scenario.load import load_scenario
    from cav_core.scenario.settings import Scenario
    from cav_core.scenario.sources import bundled_scenarios

__all__ = ["Scenario", "bundled_scenarios", "dump_scenario", "load_scenario", "scenario_to_dict"]

_MODULES = {
    "Scenario": "settings",
    "bundled_scenarios": "sources",
    "dump_scenario": "dump",
    "load_scenario": "load",
    "scenario_to_dict": "dump",
}


# Lazy, because the reader builds junctions and the geometry imports the settings.
def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
