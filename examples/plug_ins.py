"""A scheduler and a planner of one's own, beside the built-in ones: python examples/plug_ins.py"""

from __future__ import annotations

import numpy as np

from cav_tools import api


def longest_queue_first(problem: api.Problem, settings: api.Search) -> list[int]:
    """Empty one lane after the other. Within a lane, indices must keep rising."""
    queue_length = np.bincount(problem.lane)
    return sorted(
        range(len(problem.ids)), key=lambda i: (-queue_length[problem.lane[i]], problem.lane[i], i)
    )


def gentle(task: api.Task) -> list[float]:
    """Speed up at half the limit. `drive` slows the vehicle wherever the bound requires it."""
    course = task.course
    gain = course.vehicle.a_max / 2 * course.step
    wishes = task.v + gain * np.arange(len(task.envelope[1]))
    _, speeds = task.drive(task.run_up_bound, wishes)
    return list(speeds)


def main() -> None:
    api.register_scheduler("longest_queue_first", longest_queue_first)
    api.register_planner("gentle", gentle)
    for scheduler, planner in (("beam", "envelope"), ("longest_queue_first", "gentle")):
        summary = api.run("paper", {"scheduler": scheduler, "planner": planner})
        print(
            f"{scheduler} + {planner}: safe {summary['safe']}, "
            f"total delay {summary['total_delay']:.2f} s, {summary['fallbacks']} fallbacks"
        )


if __name__ == "__main__":
    main()
