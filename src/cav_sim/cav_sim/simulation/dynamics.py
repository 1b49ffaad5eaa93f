"""The double integrator, with a first-order actuator."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Flags, Floats, Ints, kernel
from cav_core.protocol.messages import Status

# Rows of the world's two tables, which have a column for each vehicle.
S, V, A, ARRIVAL, SINCE, WEIGHT, ACTUATOR = range(7)
KEY, STATUS, TICKET, EXTERNAL = range(4)

_WAITING, _STALLED, _LEFT = int(Status.WAITING), int(Status.STALLED), int(Status.LEFT)
_AT_REST = 1e-9


@kernel
def integrate(
    values: Floats, labels: Ints, commands: Floats, limits: Floats, response: float, step: float
) -> Flags:
    """Move every vehicle inside by a step, and flag those that are past the end of their path.

    `limits` has rows (v_max, a_max, braking, path length) by key. `response` is the share of the
    way to its command that an actuator goes in a step.
    """
    finished = np.zeros(len(commands), np.bool_)
    for i in range(len(commands)):
        status, key = labels[STATUS, i], labels[KEY, i]
        if status == _WAITING or status == _LEFT:  # noqa: SIM109
            continue
        if not labels[EXTERNAL, i]:
            command = max(min(commands[i], limits[1, key]), -limits[2, key])
            values[ACTUATOR, i] += response * (command - values[ACTUATOR, i])
            if status == _STALLED:
                values[ACTUATOR, i] = -limits[2, key]
            v = values[V, i]
            then = min(v + values[ACTUATOR, i] * step, limits[0, key])
            if then < _AT_REST:
                then = 0.0
            values[S, i] += (v + then) * step / 2
            values[V, i], values[A, i] = then, (then - v) / step
        finished[i] = values[S, i] >= limits[3, key]
    return finished
