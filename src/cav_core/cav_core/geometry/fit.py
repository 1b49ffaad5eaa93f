"""Safety boxes that fit a junction's lanes."""

from __future__ import annotations

from cav_core.geometry.junction import Junction


def default_box(junction: Junction, length: float, width: float) -> tuple[float, float]:
    """Length and width of the safety box: twice the body where there is room, as in the paper."""
    lane = min(path.width for path in junction.paths)
    along = min(length, 2 * width, 0.625 * lane)
    across = min(width, max(lane - width, 0.0) / 3)
    return round(length + along, 3), round(width + across, 3)
