"""The QP planners: ours, which rewards progress, and the paper's."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Floats
from cav_core.motion.bounds import FAR
from cav_core.motion.rides import drivable
from cav_planner.planners.checks import violation
from cav_planner.planners.program import SOLVERS, Program, horizon, solve
from cav_planner.planners.task import Task, extended

# Weights in the units of Program. The finish outweighs the rest: nobody leaves later for comfort.
_EFFORT = 20.0
_PROGRESS = 0.002
_FINISH = 2.0
# Interior-point solvers need some interior; the result is trimmed to the true bound afterwards.
_INTERIOR = 0.1
# What a plan keeps above the floor: so many tolerances, or this share of the room if that is less.
_SPARE, _SPARE_SHARE = 30.0, 0.5
_FULL_SPEED = 0.9999  # of v_max
_LONGEST_CRAWL = 120.0  # s
_ROUNDING_OFF = 6  # ticks by which the optimum may reach full speed after the envelope


def _corridor(task: Task, s: Floats, v: Floats) -> tuple[Floats, Floats]:
    """A speed limit for each tick, and the least position at which it is the limit.

    A limit that depends on position is not convex, so each tick takes the one that the envelope
    (s, v) is under, and must be past the slower stretches that the envelope is past.
    """
    top, least = np.full(len(s), task.course.vehicle.v_max), np.full(len(s), -FAR)
    for start, end, limit in task.course.slow:
        top = np.where((s >= start) & (s < end), np.minimum(top, limit), top)
    for _, end, limit in task.course.slow:
        # A step late: the vehicle only speeds up after a tick that finds it past the stretch.
        behind = (np.r_[s[0], s[:-1]] >= end) & (limit < top)
        least = np.where(behind, np.maximum(least, end), least)
        top = np.where((s >= end) & ~behind, np.minimum(top, limit), top)
    return np.maximum(top, v), least


def _floor(task: Task, s: Floats) -> Floats:
    """A little above the task's, where the envelope's positions `s` leave room.

    Right on the floor, a plan would hold a whole queue to one trajectory. Someone in it would miss
    that by centimetres, the next would refuse, and the new order would be lost.
    """
    floor = extended(task.floor, len(s))
    return floor + np.clip(_SPARE_SHARE * (s - floor), 0.0, _SPARE * task.course.tolerance)


def _ticks_needed(task: Task, paper: bool) -> float:
    vehicle, v = task.course.vehicle, task.envelope[1]
    if paper:  # it crosses slowly, and takes longer than the envelope
        return len(v) + vehicle.v_max / vehicle.planned.a_max / task.course.step
    # Once the envelope is at full speed for good, so is the optimum: nothing is left to choose.
    slower = np.flatnonzero(v < _FULL_SPEED * vehicle.v_max)
    return min(len(v), int(slower.max(initial=0)) + _ROUNDING_OFF)


def program(task: Task, paper: bool, count: int | None = None) -> Program:
    """The task as a QP over `count` ticks; by default as many as the vehicle needs."""
    course, vehicle, plans = task.course, task.course.vehicle, task.course.vehicle.planned
    s, v = task.envelope
    left = len(s) if s[-1] >= course.length else None
    if count is None:
        count = horizon(_ticks_needed(task, paper))
    beyond = np.maximum(np.arange(count) - len(s) + 1, 0)
    s, v = extended(s, count) + beyond * v[-1] * course.step, extended(v, count)
    top, least = _corridor(task, s, v)
    give = _INTERIOR * course.tolerance
    upper = extended(task.allowed if paper else task.run_up_bound, count)
    change, jerk = course.step / vehicle.v_max, None
    if (ride := course.ride) is not None:
        jerk = drivable(task.v, task.a, ride) * change, ride.jerk * ride.step * change
        # No further than the envelope, this speed is sure to keep the stopping point in bounds.
        # A tangent would not be, and the braking test would then jolt the vehicle.
        room = np.maximum(extended(task.stop_bound, count) - s - 2 * give, 0.0)
        top = np.minimum(top, np.maximum(np.sqrt(2 * ride.full_braking * room), v + give))
        upper = s.copy()
        if left is not None:
            upper[left:], top[left:] = FAR, vehicle.v_max
    elif len(course.slow):
        upper = np.minimum(upper, s)
    upper = np.where(upper < FAR, np.maximum(upper, s) + give, np.inf)
    lower = np.minimum(np.maximum(least, _floor(task, s)), s) - give
    lower[lower <= task.s] = -np.inf
    lower[0] = upper[0] = task.s
    slowest = np.zeros(count)
    slowest[0] = top[0] = task.v
    unit = vehicle.v_max * course.step
    stopping = None
    if task.stop_bound[0] < FAR and ride is None:
        # The tangent at the envelope, which therefore satisfies it.
        braking = -vehicle.a_min
        stop = np.maximum(extended(task.stop_bound, count), s + v**2 / (2 * braking) + give)
        # Out of reach, not infinite, where there is no bound: piqp complains of empty rows.
        unreachable = count * unit + 2 * vehicle.v_max**2 / braking
        limit = np.minimum(stop + v**2 / (2 * braking) - task.s, unreachable)
        stopping = v / braking / course.step, limit / unit
    progress = np.full(count, 0.0 if paper else _PROGRESS)
    progress[-1] = 0.0 if paper else _FINISH
    return Program(
        pace=float(paper),
        effort=0.0 if paper else _EFFORT,
        progress=progress,
        s=((lower - task.s) / unit, (upper - task.s) / unit),
        v=(slowest / vehicle.v_max, top / vehicle.v_max),
        dv=(plans.a_min * change, plans.a_max * change),
        stopping=stopping,
        jerk=jerk,
    )


def _solve(task: Task, paper: bool) -> Floats | None:
    problem = program(task, paper)
    for solver in SOLVERS:
        speeds = solve(problem, solver) * task.course.vehicle.v_max
        if violation(task, speeds) is None:
            return speeds
    return None


def qp(task: Task) -> Floats | None:
    """Leave as early as possible, get as far as that allows on the way, and do it smoothly."""
    return _solve(task, paper=False)


def qp_paper(task: Task) -> Floats | None:
    """min sum (v - v_max)^2."""
    # Its vehicles crawl through their waits, each more slowly than the last. That must end.
    if len(task.envelope[1]) * task.course.step > _LONGEST_CRAWL:
        return task.envelope[1]
    return _solve(task, paper=True)
