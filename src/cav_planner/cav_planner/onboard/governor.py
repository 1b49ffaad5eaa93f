"""Holding commands to a vehicle's limits and its path's, under the declared noise and lag."""

from __future__ import annotations

import math

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_core.protocol.allowances import Allowances
from cav_core.site import Site


@kernel
def _for_stretches(
    slow: Floats,
    braking: Floats,
    s: Floats,
    v: Floats,
    push: Floats,
    noise: float,
    lag: float,
    step: float,
) -> Floats:
    """The highest commands that keep to each slow stretch now, or leave the room to brake."""
    most = np.full(len(s), np.inf)
    response = 1 - math.exp(-step / lag) if lag else 1.0
    for row in range(len(s)):
        b, half = braking[row], braking[row] * step / 2
        # Ideal braking from this speed is never slower than the true vehicle's.
        fast = v[row] + lag * (push[row] + b)
        settled = v[row] + max(push[row], 0.0) * step * (1 - response) / response
        for start, end, limit in slow[row]:
            if start == np.inf or s[row] - noise >= end:
                continue
            next_tick = push[row] + ((limit - v[row]) / step - push[row]) / response
            within = min(next_tick, (limit - settled) / step)
            room = start - s[row] - noise - fast * step / 2
            braked = math.sqrt(max(half * half + limit * limit + 2 * b * room, 0.0)) - half
            most[row] = min(most[row], max(within, (braked - fast) / step))
    return most


class Governor:
    def __init__(self, site: Site, allowances: Allowances) -> None:
        self._site, self._noise, self._lag = site, allowances.noise, allowances.lag
        stretches = site.profiles.stretches
        most = max(map(len, stretches))
        self._slow = np.array(
            [np.r_[own, np.full((most - len(own), 3), np.inf)] for own in stretches]
        )

    def limit(self, keys: Ints, s: Floats, v: Floats, push: Floats, wanted: Floats) -> Floats:
        """The wanted accelerations within all limits. `push` is what each actuator gives now."""
        site, step = self._site, self._site.step
        braking, a_max = site.braking[keys], site.a_max[keys]
        coming = np.maximum(v + self._lag * push, 0.0)
        top = np.maximum(
            np.minimum(site.v_max[keys], coming + a_max * step), coming - braking * step
        )
        bends = _for_stretches(self._slow[keys], braking, s, v, push, self._noise, self._lag, step)
        return np.clip(
            np.minimum(wanted, np.minimum((top - coming) / step, bends)), -braking, a_max
        )
