"""Searches for a passing order.

Each returns a permutation of 0..n-1 in which the vehicles of one lane keep their index order.
"""

from __future__ import annotations

from collections.abc import Callable

from cav_core.arrays import Ints
from cav_core.scenario.settings import Search
from cav_scheduler.search import beam, exact, mcts, mcts_paper, rules
from cav_scheduler.search.problem import Problem

SEARCHES: dict[str, Callable[[Problem, Search], Ints]] = {
    "mcts": mcts.search,
    "mcts_paper": mcts_paper.search,
    "beam": beam.search,
    "exact": exact.search,
    "fifo": rules.fifo,
    "nearest": rules.nearest,
    "time_to_react": rules.time_to_react,
    "given": rules.given,
}
