"""What a passing order costs."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_scheduler.search.problem import OVERDUE_COST, Problem


def releases(problem: Problem, order: Ints) -> Floats:
    """The release of each vehicle, by index, when they go in this order."""
    order = np.asarray(order, np.int64)
    return release_times(order, problem.key, problem.earliest, problem.headway, problem.ready)


def cost(problem: Problem, order: Ints) -> float:
    """The problem's objective, with the penalty for overdue vehicles."""
    release = releases(problem, order)
    overdue = OVERDUE_COST * np.maximum(release - problem.due, 0.0).sum()
    if problem.objective == "makespan":
        return float(overdue + np.max(release + problem.trip, initial=problem.busy_until))
    return float(overdue + problem.weight @ (release - problem.earliest))


@kernel
def release_times(
    order: Ints, key: Ints, earliest: Floats, headway: Floats, free: Floats
) -> Floats:
    """`releases` on bare arrays."""
    ready = free.copy()
    release = earliest.copy()
    for i in order:
        release[i] = max(earliest[i], ready[key[i]])
        for q in range(len(ready)):
            ready[q] = max(ready[q], release[i] + headway[key[i], q])
    return release
