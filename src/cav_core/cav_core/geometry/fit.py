"""Safety boxes that fit a junction's lanes."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import numpy as np

from cav_core.geometry.curves import arc_lengths, stretch, through
from cav_core.geometry.junction import Junction, Lane


def default_box(junction: Junction, length: float, width: float) -> tuple[float, float]:
    """Length and width of the safety box: twice the body where there is room, as in the paper."""
    lane = min(path.width for path in junction.paths)
    along = min(length, 2 * width, 0.625 * lane)
    across = min(width, max(lane - width, 0.0) / 3)
    return round(length + along, 3), round(width + across, 3)


def crowded_lanes(junction: Junction, box_length: float, box_width: float) -> list[tuple[str, str]]:
    """The pairs of lanes outside the junction on which two such boxes can touch, as in a bend."""
    used = {name for path in junction.paths for name in (path.entry, path.exit)}
    swept = {
        lane.name: _swept(lane, box_length, box_width)
        for lane in junction.lanes
        if lane.name in used and arc_lengths(lane.centre)[-1] > 2 * box_length
    }
    return [(a, b) for a, b in combinations(swept, 2) if swept[a].intersects(swept[b])]


def _swept(lane: Lane, length: float, width: float) -> Any:
    """The ground that a box's front, middle and back cover, from a box length out."""
    from shapely.geometry import LineString

    outward = lane.centre[::-1] if lane.incoming else lane.centre
    curve = through(stretch(outward, length, arc_lengths(outward)[-1]))
    ahead = np.column_stack([np.cos(curve.heading), np.sin(curve.heading)])
    half = width / 2 * (1 - 1e-6)
    swept = LineString(curve.points).buffer(half, cap_style=2)
    for end in (-0.5, 0.5):
        swept = swept.union(
            LineString(curve.points + end * length * ahead).buffer(half, cap_style=2)
        )
    return swept
