"""Following plans, for all of a process's vehicles at once."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Floats, Ints, kernel
from cav_core.protocol.messages import Plan, Status
from cav_core.site import Site
from cav_planner.onboard.seats import grown

# Feedback on the errors of speed (1/s) and position (1/s^2): critically damped.
_SPEED_GAIN, _POSITION_GAIN = 2.0, 1.0
_WAITING = int(Status.WAITING)


@kernel
def _track(
    samples: Floats,
    spans: Ints,
    slots: Ints,
    keys: Ints,
    status: Ints,
    s: Floats,
    v: Floats,
    braking: Floats,
    tick: int,
    step: float,
    preview: int,
) -> Floats:
    result = np.zeros((4, len(slots)))
    for row in range(len(slots)):
        k, count = tick - spans[slots[row], 0], spans[slots[row], 1]
        positions, speeds = samples[slots[row], 0], samples[slots[row], 1]
        result[1, row] = -1.0
        if status[row] == _WAITING:
            if count > 0 and k == -1:
                result[1, row] = positions[0]
            elif count > 0 and k >= 0:
                result[2, row] = np.inf
        elif count == 0 or k < 0:
            result[0, row] = -braking[keys[row]]
            result[2, row] = np.inf
        else:
            now, soon = min(k, count - 1), min(k + preview, count - 1)
            behind, slower = positions[now] - s[row], speeds[now] - v[row]
            behind += (k - now) * speeds[now] * step
            then = speeds[min(soon + 1, count - 1)]
            if then == 0 and speeds[min(now + 1, count - 1)] == 0:
                result[0, row] = -v[row] / step  # noise must not make it creep
            else:
                feedback = _SPEED_GAIN * slower + _POSITION_GAIN * behind
                result[0, row] = (then - speeds[soon]) / step + feedback
            result[2, row], result[3, row] = behind, slower
    return result


class Tracker:
    def __init__(self, site: Site, preview: int) -> None:
        """`preview` is how many ticks early a lagging actuator needs its commands."""
        self._site = site
        self._preview = preview
        self._samples = np.zeros((0, 2, 0))
        self._spans = np.zeros((0, 2), dtype=np.int64)

    def clear(self, slot: int) -> None:
        self._spans = grown(self._spans, (slot + 1, 2), 0)
        self._samples = grown(self._samples, (slot + 1, 2, 1), 0)
        self._spans[slot] = 0

    def follow(self, slot: int, plan: Plan) -> None:
        count = len(plan.s)
        if count > self._samples.shape[2]:
            self._samples = grown(self._samples, (slot + 1, 2, count), 0)
        self._samples[slot, 0, :count], self._samples[slot, 1, :count] = plan.s, plan.v
        self._spans[slot] = plan.start, count

    def track(
        self, tick: int, slots: Ints, keys: Ints, status: Ints, s: Floats, v: Floats
    ) -> Floats:
        """Rows: acceleration, entry position, and how far behind and slower than planned.

        A vehicle without a plan brakes fully and, like one that missed its entry, is inf behind.
        """
        site = self._site
        return _track(
            self._samples,
            self._spans,
            slots,
            keys,
            status,
            s,
            v,
            site.braking,
            tick,
            site.step,
            self._preview,
        )
