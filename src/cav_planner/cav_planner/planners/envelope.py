"""The closed-form planner."""

from __future__ import annotations

from cav_core.arrays import Floats
from cav_planner.planners.task import Task


def envelope(task: Task) -> Floats:
    """Greatest progress under the bound, among the trajectories that leave earliest."""
    return task.envelope[1]
