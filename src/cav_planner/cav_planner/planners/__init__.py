"""Planners: each takes a Task and returns a speed for each tick, or None if it fails."""

from __future__ import annotations

import importlib
from collections.abc import Callable

from cav_core import plugins
from cav_core.arrays import Floats
from cav_planner.planners.task import Task

Planner = Callable[[Task], Floats | None]

# Name: module. They are imported on demand, since CasADi takes time and memory to load.
_MODULES = {"qp": "qp", "qp_paper": "qp", "envelope": "envelope"}


def find_planner(name: str) -> Planner:
    if name not in _MODULES:
        return plugins.PLANNERS.load(name)
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
