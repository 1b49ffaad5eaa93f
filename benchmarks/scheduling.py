"""The passing-order searches: distance from the optimum, and CPU time when warm.

Problems are the coordinator's own, on the paper's junction: from random scenes with everyone free
to yield, and from rounds of saturated traffic.
"""

from __future__ import annotations

import argparse
import math
import random
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from cav_core import methods
from cav_core.arrays import Ints
from cav_core.settings import OBJECTIVES, Scenario, Search
from cav_core.site import Site
from cav_scheduler.assembly import build_ordering
from cav_scheduler.coordination.lanes import in_lane_order
from cav_scheduler.search import mcts
from cav_scheduler.search.evaluate import cost
from cav_scheduler.search.problem import Problem
from cav_scheduler.search.queues import lay_out
from cav_sim.traffic.scenes import random_scene
from cav_sim.worlds.zone import ZoneWorld
from cav_tools.api import register_scheduler, run

SEARCHES = {name: methods.find("scheduler", name).load() for name in methods.built_in("scheduler")}

Searcher = Callable[[Problem, Search], Ints]
# How far above `exact` the default may be on average, in per cent.
TARGETS = {(12, "delay"): 1, (12, "makespan"): 1, (20, "delay"): 8, (20, "makespan"): 3}
SPEED_UP = 25


def scene_problem(count: int, seed: int) -> Problem:
    site = Site(Scenario(vehicles=random_scene(Site(Scenario()), count, seed)))
    states = ZoneWorld(site).states
    rows = in_lane_order(site, states, np.arange(count))
    return build_ordering(site, site.scenario).problem(states, rows[:0], rows)


def traffic_problems(left: float, right: float, count: int) -> list[Problem]:
    rounds = []

    def keep(problem: Problem, settings: Search) -> Ints:
        rounds.append(problem)
        return SEARCHES["beam"](problem, settings)

    register_scheduler("keep", keep)
    traffic = {"rate": 3000, "left": left, "right": right, "duration": 100 + 5 * count}
    run({"traffic": traffic, "scheduler": "keep", "planner": "envelope"})
    return rounds[::-5][:count]


def tree_alone(problem: Problem, settings: Search) -> Ints:
    """`mcts` without the beam's order to start from."""
    queues = lay_out(problem)
    return queues.vehicle[mcts.grow(queues, queues.incumbent, settings)]


@dataclass
class Node:
    untried: list[int]
    children: dict[int, Node] = field(default_factory=dict)
    visits: int = 0
    total: float = 0.0
    least: float = math.inf
    most: float = -math.inf


def plain_python(problem: Problem, settings: Search) -> Ints:
    """The paper's algorithm on lists and floats, keeping the best order seen."""
    draw = random.Random(settings.seed)
    key, earliest, trip = problem.key.tolist(), problem.cruising.tolist(), problem.trip.tolist()
    conflicts = [
        [(q, h) for q, h in enumerate(row) if h > -math.inf] for row in problem.headway.tolist()
    ]
    lanes = [np.flatnonzero(problem.lane == lane)[::-1].tolist() for lane in set(problem.lane)]
    root, best = Node(list(range(len(lanes)))), (math.inf, [])
    for _ in range(settings.iterations):
        queues, branch, order = [list(lane) for lane in lanes], [root], []
        while not (node := branch[-1]).untried and node.children:
            spread = 2 * math.log(node.visits)
            lane, child = max(
                node.children.items(),
                key=lambda c, spread=spread: (
                    c[1].total / c[1].visits + math.sqrt(spread / c[1].visits)
                ),
            )
            order.append(queues[lane].pop())
            branch.append(child)
        if node.untried:
            lane = node.untried.pop(draw.randrange(len(node.untried)))
            order.append(queues[lane].pop())
            node.children[lane] = Node([at for at, queue in enumerate(queues) if queue])
            branch.append(node.children[lane])
        while queues := [queue for queue in queues if queue]:
            order.append(draw.choice(queues).pop())
        ready, leave = problem.ready.tolist(), 0.0
        for i in order:
            release = max(earliest[i], ready[key[i]])
            leave = max(leave, release + trip[i])
            for q, headway in conflicts[key[i]]:
                if release + headway > ready[q]:
                    ready[q] = release + headway
        best, parent = min(best, (leave, order)), root
        for node in branch:
            node.least, node.most = min(node.least, leave), max(node.most, leave)
            span = parent.most - parent.least
            node.total += (parent.most - leave) / span if span > 0 else 0.5
            node.visits, parent = node.visits + 1, node
    return np.array(best[1])


def measure(search: Searcher, problems: list[Problem]) -> tuple[np.ndarray, np.ndarray]:
    """Each problem's cost, and its CPU time in ms."""
    search(problems[0], Search(iterations=1))
    rows = []
    for problem in problems:
        began = time.process_time()
        order = search(problem, Search())
        spent = 1000 * (time.process_time() - began)
        rows.append((cost(problem, order), spent))
    costs, times = np.transpose(rows)
    return costs, times


def compare(title: str, problems: list[Problem]) -> float:
    """Print a row of the table, and return how far `mcts` is above the optimum."""
    searches = {name: SEARCHES[name] for name in ("exact", "beam", "mcts", "mcts_paper", "fifo")}
    results = {name: measure(f, problems) for name, f in {**searches, "tree": tree_alone}.items()}
    optimum = results["exact"][0]
    above = {name: 100 * np.mean(found / optimum - 1) for name, (found, _) in results.items()}
    cells = [f"{name} {above[name]:.2f}% {ms.mean():.2f} ms" for name, (_, ms) in results.items()]
    cells[0] += f", 95% within {np.percentile(results['exact'][1], 95):.0f} (target 100)"
    print(f"{title:<30}" + " | ".join(cells), flush=True)
    return float(above["mcts"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=30, help="for each row")
    args = parser.parse_args()
    print("Mean cost above `exact`, and mean time. `tree` is mcts without the beam's first order.")
    scenes = {n: [scene_problem(n, seed) for seed in range(args.problems)] for n in (12, 20, 40)}
    met = True
    for count, problems in scenes.items():
        for objective in OBJECTIVES:
            posed = [replace(problem, objective=objective) for problem in problems]
            above = compare(f"{count} vehicles, {objective}", posed)
            met &= above <= TARGETS.get((count, objective), math.inf)
    for left, right in ((0.0, 0.0), (0.2, 0.4), (0.2, 0.0)):
        problems = traffic_problems(left, right, args.problems)
        size = np.mean([len(problem.ids) for problem in problems])
        compare(f"saturated {left} / {right}, n = {size:.0f}", problems)
    plain = measure(plain_python, scenes[12][:5])[1].mean()
    print(f"10,000 iterations for 12 vehicles in plain Python: {plain:.0f} ms")
    for name, note in (("mcts_paper", "the same algorithm"), ("mcts", "stops when exhausted")):
        ms = measure(SEARCHES[name], scenes[12][:5])[1].mean()
        print(f"  {name} ({note}): {ms:.2f} ms, {plain / ms:.0f} times as fast (target {SPEED_UP})")
        met &= plain / ms >= SPEED_UP
    print("All targets met." if met else "A target was missed.")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
