"""The QP against IPOPT, the conflict table, and a scene's first round by its size. All warm."""

from __future__ import annotations

import os
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import casadi
import numpy as np

from cav_core.motion.bounds import FAR
from cav_core.scenario import load_scenario
from cav_core.settings import Scenario
from cav_core.site import ClosedSite, Site
from cav_planner.planners.program import SOLVERS, Program, arguments, matrices, solve
from cav_planner.planners.qp import program
from cav_planner.planners.task import NO_FLOOR, UNBOUNDED, Course, Task
from cav_sim.bilevel import Bilevel
from cav_sim.traffic.scenes import random_scene

SLOTS = 400


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def ipopt(example: Program) -> Callable[[Program], np.ndarray]:
    """IPOPT on the same problem, also built once."""
    hessian, rows = matrices(example.shape)
    x = casadi.SX.sym("x", 2 * SLOTS)
    cost = casadi.bilin(hessian, x, x) / 2 + casadi.dot(arguments(example)["g"], x)
    options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = casadi.nlpsol("peer", "ipopt", {"x": x, "f": cost, "g": rows @ x}, options)

    def run(problem: Program) -> np.ndarray:
        bounds = arguments(problem)
        found = solver(lbx=bounds["lbx"], ubx=bounds["ubx"], lbg=bounds["lba"], ubg=bounds["uba"])
        return found["x"].full().ravel()[SLOTS:]

    return run


def against_ipopt(site: Site, paper: bool) -> None:
    """IPOPT gets all the slots. Ours is timed on those, and on the ones that the planner keeps."""
    random, tasks = np.random.default_rng(1), []
    for _ in range(30):
        hold = np.r_[np.full(random.integers(30, 280), random.uniform(88, 100)), FAR]
        state = random.uniform(0, 50), random.uniform(0, 15)
        tasks.append(Task(Course.of(site, 0), *state, hold, UNBOUNDED, NO_FLOOR))
    peer, ours = ipopt(program(tasks[0], paper, SLOTS)), partial(solve, solver=SOLVERS[0])
    times, apart = [], 0.0
    for task in tasks:
        whole, kept = program(task, paper, SLOTS), program(task, paper)
        calls = partial(peer, whole), partial(ours, whole), partial(ours, kept)
        driven = [task.drive(task.allowed, 15 * call())[1] for call in calls]
        apart = max(apart, np.ptp([v[: min(map(len, driven))] for v in driven], axis=0).max())
        times.append([seconds(call) * 1e3 for call in calls])
    slow, *fast = np.median(times, axis=0)
    figures = [f"{each:.2f} ms, ratio {slow / each:.1f}" for each in fast]
    print(
        f"{'qp_paper' if paper else 'qp'}: IPOPT {slow:.1f} ms; all {SLOTS} slots {figures[0]}; "
        f"as planned {figures[1]} (target 40); speeds agree to {apart:.3f} m/s"
    )


def table_seconds(scenario: dict[str, object]) -> float:
    """For the exact table and the planners' one, with an empty cache."""
    site = ClosedSite(load_scenario(scenario))
    with tempfile.TemporaryDirectory() as os.environ["XDG_CACHE_HOME"]:
        return seconds(lambda: (site.exact_frontiers, site.frontiers))


def tables() -> None:
    cases = {
        "radius 1000": {"junction": {"radius": 1000}},
        "three unused classes": {"classes": {"bus": {}, "lorry": {}, "emergency": {}}},
    }
    usual = min(table_seconds({}) for _ in range(2))
    print(f"Conflict tables: {usual:.2f} s")
    for name, scenario in cases.items():
        print(f"  {name}: {table_seconds(scenario) / usual:.1f} times that")


def first_round(base: Site, count: int, seed: int) -> float:
    site = Site(replace(base.scenario, vehicles=random_scene(base, count, seed)))
    world, exchange = Bilevel(site).assemble()
    return seconds(partial(exchange.act, world.observe()))


def main() -> None:
    site = Site(Scenario())
    against_ipopt(site, paper=False)
    against_ipopt(site, paper=True)
    for count in (6, 12, 20, 30, 40):
        for _ in ("warming up", "measuring"):
            mean = statistics.mean(first_round(site, count, seed) for seed in range(10))
        print(f"{count} vehicles: {mean * 1e3:.0f} ms, {mean / count * 1e3:.1f} ms each")
    tables()


if __name__ == "__main__":
    main()
