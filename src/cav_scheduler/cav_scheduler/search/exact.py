"""The optimal order, by dynamic programming with dominance and bounds."""

from __future__ import annotations

from cav_core.arrays import Ints
from cav_core.errors import InputError
from cav_core.settings import Search
from cav_scheduler.search.layers import improve, prove
from cav_scheduler.search.problem import Problem
from cav_scheduler.search.queues import lay_out

# These hold a search to a few seconds and about 200 MB.
MAX_PARTIAL_ORDERS = 50_000  # of one length
MAX_STEPS = 2_000_000_000

_FIRST_WIDTH = 100


def search(problem: Problem, settings: Search) -> Ints:
    queues = lay_out(problem)
    # A good order to start from lets the bound cut most of the others.
    good = improve(queues, queues.incumbent, _FIRST_WIDTH)
    # Delay only breaks a makespan's ties. Proving that too would keep far more partial orders.
    proven = queues._replace(weight=0 * queues.weight) if queues.makespan else queues
    best = prove(proven, good, MAX_PARTIAL_ORDERS, MAX_STEPS)
    if best is None:
        raise InputError(
            f"scheduler: 'exact' cannot order {len(problem.ids)} vehicles on "
            f"{len(queues.start) - 1} lanes within its limits ({MAX_PARTIAL_ORDERS:,} partial "
            f"orders of one length, {MAX_STEPS:,} steps); use 'beam' or 'mcts', or fewer vehicles"
        )
    return queues.vehicle[improve(queues, best, _FIRST_WIDTH) if queues.makespan else best]
