"""Branch-and-bound: best bound first, with dives for good solutions."""

from __future__ import annotations

import heapq
import itertools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from cav_sim.centralized.branches import Branch, constrain, root, split
from cav_sim.centralized.program import Motion, Program
from cav_sim.centralized.quadratic import SolverError
from cav_sim.centralized.relaxation import Relaxed, relax, unconstrained

# A solution is called optimal once nothing can cost less by more than this share.
OPTIMALITY_GAP = 1e-4
_NEGLIGIBLE = 1e-4  # of the cost, for scenes in which nobody is hindered
_DIVE_EVERY = 40  # nodes taken from the queue
_QUEUE_BYTES = 300e6  # beyond this the search goes depth first


@dataclass(frozen=True, eq=False)
class Result:
    motion: Motion
    cost: float
    bound: float  # no solution costs less
    nodes: int

    @property
    def gap(self) -> float:
        excess = self.cost - self.bound
        return excess / self.cost if excess > _NEGLIGIBLE else 0.0

    @property
    def optimal(self) -> bool:
        return self.gap <= OPTIMALITY_GAP


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    number: int
    branch: Branch = field(compare=False)
    relaxed: Relaxed = field(compare=False)


def solve(
    program: Program,
    incumbent: Motion,
    time_limit: float,
    report: Callable[[Result], None] = lambda result: None,
) -> Result:
    """The best of `incumbent` and the program's solutions. `report` hears how it stands."""
    deadline, numbers = time.monotonic() + time_limit, itertools.count(1)
    cost, nodes = program.cost(incumbent), 0
    dropped = math.inf  # the least bound of the nodes that were not searched to the end
    first = root(program)
    room = _QUEUE_BYTES / (2 * program.most.nbytes + first.ranges.nbytes)
    queue: list[_Node] = []
    stack: list[_Node] = []

    def evaluate(branch: Branch, parent: _Node) -> list[_Node]:
        nonlocal dropped, nodes
        try:
            limits = constrain(program, branch)
            relaxed = limits and relax(program, limits, parent.relaxed, deadline)
        except SolverError:
            dropped = min(dropped, parent.bound)
            return []
        nodes = next(numbers)
        return [_Node(program.cost(relaxed.motion), nodes, branch, relaxed)] if relaxed else []

    def standing() -> Result:
        bound = min([cost, dropped, *(node.bound for node in queue[:1] + stack)])
        return Result(incumbent, cost, bound, nodes)

    queue += evaluate(first, _Node(program.cost(program.free), 0, first, unconstrained(program)))
    taken, diving = 0, False
    while (queue or stack) and time.monotonic() < deadline:
        if not stack:
            diving, taken = taken % _DIVE_EVERY == 0, taken + 1
        node = stack.pop() if stack else heapq.heappop(queue)
        if Result(incumbent, cost, node.bound, nodes).optimal:
            dropped = min(dropped, node.bound)
            continue
        branches = split(program, node.branch, node.relaxed.motion)
        if not branches:
            incumbent, cost = node.relaxed.motion, node.bound
        children = sorted(child for branch in branches for child in evaluate(branch, node))
        deeper = len(children) if len(queue) > room else int(diving)
        stack += children[:deeper][::-1]
        for child in children[deeper:]:
            heapq.heappush(queue, child)
        report(standing())
    return standing()
