"""Which vehicles are still able to yield to which."""

from __future__ import annotations

import math

import numpy as np

from cav_core.arrays import Floats, Ints
from cav_core.motion.bounds import OUTSIDE
from cav_core.motion.braking import stopping_point
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import States, Status
from cav_core.site import Site


def speeds_inside(states: States, rows: Ints) -> Floats:
    """A vehicle that is still outside can always wait there, so it counts as standing."""
    return np.where(states.status[rows] == Status.WAITING, 0.0, states.v[rows])


def stopping_points(site: Site, states: States, rows: Ints) -> Floats:
    """Where each vehicle can stop; -inf for those outside."""
    stops = stopping_point(states.s[rows], states.v[rows], site.braking[states.key[rows]])
    return np.where(states.status[rows] == Status.WAITING, -np.inf, stops)


def shortfalls(site: Site, allowances: Allowances, states: States, rows: Ints) -> Floats:
    """[i, j]: metres by which j would overrun i's frontier if both braked fully now; 0 if safe."""
    keys, s, v = states.key[rows], states.s[rows], speeds_inside(states, rows)
    braking = site.braking[keys]
    ahead = np.where(states.status[rows] == Status.WAITING, OUTSIDE, s - allowances.noise)
    far = s + allowances.noise * (states.status[rows] != Status.WAITING)
    fast = v + allowances.lag * braking * (v > 0)
    horizon = math.ceil((fast / braking).max(initial=0.0) / site.step) + 2
    time = np.minimum(np.arange(horizon) * site.step, (fast / braking)[:, None])
    least = far[:, None] + fast[:, None] * time - braking[:, None] * time**2 / 2
    first, second = np.nonzero(site.meets[np.ix_(keys, keys)] & ~np.eye(len(rows), dtype=bool))
    followers = np.column_stack([keys, s - allowances.noise, far, fast, braking, fast])[second]
    leaders = np.column_stack([keys, keys, ahead, v, braking, np.zeros(len(rows))])[first]
    leaders[:, 0] = np.arange(len(first))
    bounds = site.exact_frontiers.behind_braking(followers, leaders, site.step, horizon)
    overrun = np.zeros((len(rows), len(rows)))
    overrun[first, second] = (least[second] - bounds).max(axis=1, initial=0.0)
    return np.where(overrun > 0.002 * site.scale, overrun, 0.0)
