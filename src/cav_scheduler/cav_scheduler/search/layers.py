"""The dynamic programme behind `beam` and `exact`: partial orders, one vehicle longer a layer.

A partial order matters to the rest only through who is left, when each key is ready, and what it
has cost. One that is no better in any of these than another is dropped.
"""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_scheduler.search.problem import OVERDUE_COST
from cav_scheduler.search.queues import (
    DUE,
    EARLIEST,
    FOLLOW,
    TRIP,
    WEIGHT,
    Queues,
    score,
    to_beat,
)


def improve(queues: Queues, places: Ints, width: int) -> Ints:
    """The best of `places` and the orders found with `width` partial orders to a layer."""
    best = places.copy()
    _sweep(queues, best, to_beat(score(queues, places)), width, 0)
    return best


def prove(queues: Queues, places: Ints, width: int, steps: int) -> Ints | None:
    """An optimal order, or None if that takes wider layers or more steps than these."""
    best = places.copy()
    return best if _sweep(queues, best, to_beat(score(queues, places)), width, steps) else None


@kernel
def _sift(rank: Floats, item: Ints, at: int, size: int) -> None:
    value, moved = rank[at], item[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += (child + 1 < size) & (rank[child + 1] < rank[child])
        if rank[child] >= value:
            break
        rank[at], item[at] = rank[child], item[child]
        at = child
    rank[at], item[at] = value, moved


@kernel
def _sweep(queues: Queues, best: Ints, limit: float, width: int, steps: int) -> bool:
    """Overwrite `best` if an order scores under `limit`. With `steps`, give up rather than cut."""
    start, key, data, headway = queues.start, queues.key, queues.data, queues.headway
    n, lanes, keys = len(key), len(start) - 1, len(queues.ready)
    # Two layers, used in turn. A state is `ready` by key, then the sum paid and the last leaving.
    heads = np.empty((2, width, lanes), np.int64)
    states = np.empty((2, width, keys + 2))
    codes = np.empty((2, width), np.int64)
    trail = np.empty((n, width), np.int64)
    rank, item = np.empty(width * lanes + 1), np.empty(width * lanes + 1, np.int64)
    bucket, chain = np.empty(4 * width, np.int64), np.empty(width, np.int64)
    radix = np.ones(lanes + 1, np.int64)
    for lane in range(lanes):
        heads[0, 0, lane] = start[lane]
        radix[lane + 1] = radix[lane] * ((start[lane + 1] - start[lane] + 1) | 1)
    for q in range(keys):
        states[0, 0, q] = queues.ready[q]
    states[0, 0, keys], states[0, 0, keys + 1], codes[0, 0] = 0.0, queues.busy_until, 0
    kept, work = 1, 0
    for depth in range(n):
        old, new = depth & 1, 1 - (depth & 1)
        size = 0
        for parent in range(kept):
            for lane in range(lanes):
                i = heads[old, parent, lane]
                if i == start[lane + 1]:
                    continue
                mine = key[i]
                release = max(data[EARLIEST, i], states[old, parent, mine])
                # The bound lets every lane run on as if the others were empty.
                bound, span, late = states[old, parent, keys], states[old, parent, keys + 1], 0.0
                bound += data[WEIGHT, i] * (release - data[EARLIEST, i])
                late += max(release - data[DUE, i], 0.0)
                span = max(span, release + data[TRIP, i])
                for other in range(lanes):
                    r = -np.inf
                    for j in range(heads[old, parent, other] + (other == lane), start[other + 1]):
                        free = max(states[old, parent, key[j]], release + headway[mine, key[j]])
                        r = max(r, max(free, data[EARLIEST, j]))
                        bound += data[WEIGHT, j] * (r - data[EARLIEST, j])
                        late += max(r - data[DUE, j], 0.0)
                        span = max(span, r + data[TRIP, j])
                        r += data[FOLLOW, j]
                bound += OVERDUE_COST * late
                value = bound
                if queues.makespan:
                    value = (bound - OVERDUE_COST * late) * 1e7 + OVERDUE_COST * late + span * n / 4
                    bound += span
                    if depth == n - 1:
                        value = bound
                if bound < limit:
                    rank[size], item[size] = value, parent * lanes + lane
                    size += 1
        work += kept * lanes * (n - depth)
        for at in range(size // 2 - 1, -1, -1):
            _sift(rank, item, at, size)
        mask = 1
        while mask < min(size, width):
            mask = 2 * mask + 1
        for at in range(mask + 1):
            bucket[at] = -1
        kept = 0
        while size > 0 and kept < width:
            taken = item[0]
            parent, lane = taken // lanes, taken % lanes
            size -= 1
            rank[0], item[0] = rank[size], item[size]
            _sift(rank, item, 0, size)
            i = heads[old, parent, lane]
            mine = key[i]
            release = max(data[EARLIEST, i], states[old, parent, mine])
            paid = states[old, parent, keys] + data[WEIGHT, i] * (release - data[EARLIEST, i])
            paid += OVERDUE_COST * max(release - data[DUE, i], 0.0)
            span = max(states[old, parent, keys + 1], release + data[TRIP, i])
            # A key is ready no sooner than its first vehicle could go. Saying so makes more
            # partial orders comparable.
            for q in range(keys):
                states[new, kept, q] = np.inf
            for other in range(lanes):
                heads[new, kept, other] = heads[old, parent, other] + (other == lane)
                r = -np.inf
                for j in range(heads[new, kept, other], start[other + 1]):
                    free = max(states[old, parent, key[j]], release + headway[mine, key[j]])
                    r = max(r, max(free, data[EARLIEST, j]))
                    states[new, kept, key[j]] = min(states[new, kept, key[j]], r)
                    span = max(span, r + data[TRIP, j])
                    r += data[FOLLOW, j]
            states[new, kept, keys] = paid
            states[new, kept, keys + 1] = span if queues.makespan else 0.0
            code = codes[old, parent] + radix[lane]
            slot = ((code * 0x2545F4914F6CDD1D) >> 32) & mask
            rival = bucket[slot]
            while rival >= 0:
                if codes[new, rival] == code:
                    work += keys
                    dominated = True
                    for q in range(keys + 2):
                        dominated &= states[new, rival, q] <= states[new, kept, q] + 1e-13
                    if dominated:
                        break
                rival = chain[rival]
            if rival < 0:
                codes[new, kept], trail[depth, kept] = code, parent * n + i
                chain[kept], bucket[slot] = bucket[slot], kept
                kept += 1
            if steps and (work > steps or kept == width):
                return False
        if kept == 0:
            return True
    at = 0
    for depth in range(n - 1, -1, -1):
        at, best[depth] = trail[depth, at] // n, trail[depth, at] % n
    return True
