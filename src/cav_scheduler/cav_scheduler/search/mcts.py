"""Monte Carlo tree search with bounds, dominance and informed rollouts.

It starts from a wide beam's order. A branch is closed once its lower bound cannot beat the best
order seen, or another node dominates it, so a small tree is soon exhausted and its order optimal.
A large one is given up once it has stopped yielding better orders.
"""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_core.settings import Search
from cav_scheduler.search.layers import improve
from cav_scheduler.search.problem import OVERDUE_COST, Problem
from cav_scheduler.search.queues import (
    SCATTER,
    TOLERANCE,
    Queues,
    lay_out,
    releases_of,
    score,
    to_beat,
)

BATCH = 250  # iterations between looks at the clock
_WIDER = 4  # times `beam_width`; it gains more than the iterations that it costs
_PATIENCE = 0.1  # of the iterations, without a better order
_EXPLORATION = 0.5
_NOISE = 0.5  # seconds by which a rollout may misjudge who can go soonest
_UNTRIED, _CLOSED = 0, -1  # in place of a child


class _Tree(NamedTuple):
    children: Ints  # by node and lane
    states: Floats  # by node: `ready` by key, the sum paid, the last leaving time
    least: Floats  # the best score of a rollout through each node
    visits: Floats
    codes: Ints  # who has gone
    chain: Ints  # the next node in the same bucket
    bucket: Ints
    size: Ints  # one number: the nodes in use


def search(problem: Problem, settings: Search) -> Ints:
    queues = lay_out(problem)
    first = improve(queues, queues.incumbent, _WIDER * settings.beam_width)
    return queues.vehicle[grow(queues, first, settings)]


def grow(queues: Queues, places: Ints, settings: Search) -> Ints:
    """The best of `places` and the orders that the tree search finds."""
    best, began = places.copy(), time.perf_counter()
    if len(queues.start) <= 2:
        return best
    tree = _plant(queues, settings.iterations + 2)
    limit = to_beat(score(queues, releases_of(queues, best)))
    gained = 0  # the iterations after which the best order last changed
    for done in range(0, settings.iterations, BATCH):
        count, before = min(BATCH, settings.iterations - done), limit
        limit = _iterate(queues, tree, best, limit, count, (settings.seed + done) % 2**32)
        gained = done + count if limit < before else gained
        stale = done + count - gained >= _PATIENCE * settings.iterations
        late = settings.deadline is not None and time.perf_counter() - began > settings.deadline
        if stale or late or limit == -np.inf:
            break
    return best


def _plant(queues: Queues, capacity: int) -> _Tree:
    states = np.empty((capacity, len(queues.ready) + 2))
    states[0] = (*queues.ready, 0.0, queues.busy_until)
    return _Tree(
        children=np.zeros((capacity, len(queues.start) - 1), np.int64),
        states=states,
        least=np.full(capacity, np.inf),
        visits=np.zeros(capacity),
        codes=np.zeros(capacity, np.int64),
        chain=np.empty(capacity, np.int64),
        bucket=np.zeros(1 << capacity.bit_length(), np.int64),
        size=np.ones(1, np.int64),
    )


@kernel
def _select(tree: _Tree, node: int) -> int:
    """The lane to follow from a node whose children have all been tried; -1 if all are closed."""
    children, least, visits = tree.children, tree.least, tree.visits
    low, high = np.inf, -np.inf
    for lane in range(children.shape[1]):
        if children[node, lane] > 0:
            low = min(low, least[children[node, lane]])
            high = max(high, least[children[node, lane]])
    chosen, most = -1, -np.inf
    for lane in range(children.shape[1]):
        child = children[node, lane]
        if child > 0:
            value = (high - least[child]) / (high - low + 1e-12)
            value += _EXPLORATION * math.sqrt(math.log(visits[node]) / visits[child])
            if value > most:
                chosen, most = lane, value
    return chosen


@kernel
def _expand(queues: Queues, tree: _Tree, head: Ints, parent: int, i: int, limit: float) -> int:
    """Add the node in which place `i` has gone, unless nothing under it can be best."""
    start, key, earliest, headway = queues.start, queues.key, queues.earliest, queues.headway
    states, node, keys = tree.states, tree.size[0], len(queues.ready)
    release = max(earliest[i], states[parent, key[i]])
    paid = states[parent, keys] + queues.weight[i] * (release - earliest[i])
    paid += OVERDUE_COST * max(release - queues.due[i], 0.0)
    bound, span, code = paid, max(states[parent, keys + 1], release + queues.trip[i]), 0
    for q in range(keys):
        states[node, q] = np.inf
    for lane in range(len(head)):
        code = code * 1021 + head[lane]
        r = -np.inf
        for j in range(head[lane], start[lane + 1]):
            free = max(states[parent, key[j]], release + headway[key[i], key[j]])
            r = max(r, max(free, earliest[j]))
            states[node, key[j]] = min(states[node, key[j]], r)
            bound += queues.weight[j] * (r - earliest[j])
            bound += OVERDUE_COST * max(r - queues.due[j], 0.0)
            span = max(span, r + queues.trip[j])
            r += queues.follow[j]
    span = span if queues.makespan else 0.0
    if bound + span >= limit:
        return _CLOSED
    states[node, keys], states[node, keys + 1] = paid, span
    slot = ((code * SCATTER) >> 32) & (len(tree.bucket) - 1)
    rival = tree.bucket[slot]
    while rival:
        if tree.codes[rival] == code:
            dominated = True
            for q in range(keys + 2):
                dominated &= states[rival, q] <= states[node, q] + 1e-13
            if dominated:
                return _CLOSED
        rival = tree.chain[rival]
    tree.codes[node], tree.chain[node], tree.bucket[slot] = code, tree.bucket[slot], node
    tree.size[0] += 1
    return node


@kernel
def _roll_out(queues: Queues, state: Floats, head: Ints, order: Ints, depth: int) -> float:
    """Finish `order` by taking whoever can go soonest, give or take some noise; its score."""
    start, key, earliest, headway = queues.start, queues.key, queues.earliest, queues.headway
    keys = len(queues.ready)
    paid, span = state[keys], state[keys + 1]
    noise = _NOISE * np.random.random()
    for at in range(depth, len(order)):
        chosen, soonest = 0, np.inf
        for lane in range(len(head)):
            j = head[lane]
            if j < start[lane + 1]:
                when = max(earliest[j], state[key[j]]) + noise * np.random.random()
                if when < soonest:
                    chosen, soonest = lane, when
        i = order[at] = head[chosen]
        head[chosen] += 1
        release = max(earliest[i], state[key[i]])
        paid += queues.weight[i] * (release - earliest[i])
        paid += OVERDUE_COST * max(release - queues.due[i], 0.0)
        span = max(span, release + queues.trip[i])
        for q in range(keys):
            state[q] = max(state[q], release + headway[key[i], q])
    return paid + span if queues.makespan else paid


@kernel
def _iterate(queues: Queues, tree: _Tree, best: Ints, limit: float, count: int, seed: int) -> float:
    """Grow the tree, keeping `best`. Returns the score to beat, or -inf once exhausted."""
    np.random.seed(seed)
    start, children = queues.start, tree.children
    n, lanes = len(best), len(start) - 1
    head, order = np.empty(lanes, np.int64), np.empty(n, np.int64)
    branch, state = np.zeros(n + 1, np.int64), np.empty(tree.states.shape[1])
    for _ in range(count):
        for lane in range(lanes):
            head[lane] = start[lane]
        depth, fresh = 0, False
        while not fresh:
            node, lane = branch[depth], -1
            for other in range(lanes):
                if children[node, other] == _UNTRIED and head[other] < start[other + 1]:
                    lane = other
            untried = lane >= 0
            if not untried:
                lane = _select(tree, node)
            if lane < 0:
                if depth == 0:
                    return -np.inf
                depth -= 1
                lane = queues.lane[order[depth]]
                children[branch[depth], lane] = _CLOSED
                head[lane] -= 1
                continue
            order[depth] = head[lane]
            head[lane] += 1
            if untried:
                children[node, lane] = _expand(queues, tree, head, node, order[depth], limit)
                if children[node, lane] == _CLOSED:
                    head[lane] -= 1
                    continue
                fresh = True
            depth += 1
            branch[depth] = children[node, lane]
        for q in range(len(state)):
            state[q] = tree.states[branch[depth], q]
        value = _roll_out(queues, state, head, order, depth)
        if value < limit:
            limit = value - TOLERANCE * (abs(value) + 100.0)
            for at in range(n):
                best[at] = order[at]
        for at in range(depth + 1):
            tree.visits[branch[at]] += 1
            tree.least[branch[at]] = min(tree.least[branch[at]], value)
    return limit
