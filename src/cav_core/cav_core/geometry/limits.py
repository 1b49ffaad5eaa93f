"""Speed limits along a path."""

from __future__ import annotations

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
    curvature = np.abs(np.diff(curve.heading)) / np.diff(curve.s)
    binding = np.flatnonzero((curvature > 1e-9) & (curvature > lateral_accel / posted[:-1] ** 2))
    apart = curve.s[binding[1:]] - curve.s[binding[:-1] + 1] > gap
    for bend in np.split(binding, np.flatnonzero(apart) + 1):
        if len(bend):
            stretch = slice(bend[0], bend[-1] + 1)
            speed = np.sqrt(lateral_accel / curvature[stretch].max())
            limit[stretch] = np.minimum(limit[stretch], speed)
    return limit
