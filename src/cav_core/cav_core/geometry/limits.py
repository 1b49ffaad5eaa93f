"""Speed limits along a path."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from cav_core.arrays import Floats
from cav_core.geometry.curves import Curve


def speed_limits(curve: Curve, posted: Floats, lateral_accel: float | None, gap: float) -> Floats:
    """The limit from each sample to the next, in few stretches: each one costs planners a row.

    A bend is held to sqrt(lateral_accel / curvature) at its tightest point throughout. Bends less
    than `gap` apart count as one.
    """
    limit = posted.copy()
    if lateral_accel is None:
        return limit
    curvature = curve.curvature
    binding = np.flatnonzero((curvature > 1e-9) & (curvature > lateral_accel / posted[:-1] ** 2))
    apart = curve.s[binding[1:]] - curve.s[binding[:-1] + 1] > gap
    for bend in np.split(binding, np.flatnonzero(apart) + 1):
        if len(bend):
            stretch = slice(bend[0], bend[-1] + 1)
            speed = np.sqrt(lateral_accel / curvature[stretch].max())
            limit[stretch] = np.minimum(limit[stretch], speed)
    return _coalesced(curve.s, limit, gap)


def _coalesced(s: Floats, limit: Floats, shortest: float) -> Floats:
    """Lower each short stretch to its neighbour's limit: there is no room to use the difference."""
    while True:
        starts = np.flatnonzero(limit[1:-1] != limit[:-2]) + 1
        for start, end in sorted(pairwise(starts), key=lambda at: s[at[1]] - s[at[0]]):
            lower = [value for value in (limit[start - 1], limit[end]) if value < limit[start]]
            if lower and s[end] - s[start] < shortest:
                limit[start:end] = max(lower)
                break
        else:
            return limit
