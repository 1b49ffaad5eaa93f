"""What any planner's answer must satisfy before a vehicle drives it."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Floats
from cav_core.motion.rides import drivable
from cav_planner.planners.task import Task, extended

_LONGEST = 100_000  # ticks


def violation(task: Task, speeds: Floats) -> str | None:
    """What is wrong with these speeds, if anything."""
    course, vehicle = task.course, task.course.vehicle
    tolerance = course.tolerance
    if speeds.ndim != 1 or not 2 <= len(speeds) <= _LONGEST or not np.isfinite(speeds).all():
        return f"it is not a list of 2 to {_LONGEST} finite speeds"
    if abs(speeds[0] - task.v) > tolerance:
        return "it does not start at the present speed"
    if speeds.min() < -tolerance or speeds.max() > vehicle.v_max + tolerance:
        return "it breaks the speed limit"
    change = speeds[1:] - speeds[:-1]
    if max(
        vehicle.a_min * course.step - change.min(), change.max() - vehicle.a_max * course.step
    ) > (tolerance):
        return "it breaks an acceleration limit"
    if (ride := course.ride) is not None:
        if max(-ride.braking - change.min() / ride.step, change.max() / ride.step - ride.a_max) > (
            tolerance / ride.step
        ):
            return "it speeds up or brakes harder than is comfortable"
        jolts = np.diff(change, prepend=drivable(task.v, task.a, ride) * ride.step)
        if np.abs(jolts).max() > ride.jerk * ride.step**2 + tolerance:
            return "it breaks the limit on jerk"
    s = task.s + (speeds.cumsum() - (speeds + speeds[0]) / 2) * course.step
    if (s - extended(task.bound, len(s))).max() > tolerance:
        return "it does not yield to an earlier vehicle"
    floor = np.minimum(extended(task.floor, len(s)), extended(task.envelope[0], len(s)))
    if (floor - s).max() > tolerance:
        return "it leaves a later vehicle no room to stop"
    return None
