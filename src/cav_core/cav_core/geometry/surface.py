"""What a junction looks like: the road and its markings, for every drawing of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise

import numpy as np
from scipy.spatial import Delaunay
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import unary_union
from shapely.prepared import prep

from cav_core.arrays import Floats
from cav_core.geometry.curves import arc_lengths, points_at, shifted, stretch
from cav_core.geometry.junction import Junction, Lane

_FLAT = 2  # shapely's cap style


@dataclass(frozen=True, eq=False)
class Markings:
    """Polylines, each of shape (n, 2)."""

    kerbs: tuple[Floats, ...]  # closed outlines of the road and of its islands
    centre_lines: tuple[Floats, ...]  # between opposing lanes
    dividers: tuple[Floats, ...]  # between lanes of one direction; see `dashes`
    stop_lines: tuple[Floats, ...]


@lru_cache(maxsize=4)
def road_surface(junction: Junction) -> tuple[Polygon, ...]:
    """The paved area, as a rule one polygon. Holes are islands, such as a roundabout's."""
    width = min(lane.width for lane in junction.lanes)
    strips = [(lane.centre, lane.width) for lane in junction.lanes]
    strips += [(np.column_stack([path.x, path.y]), path.width) for path in junction.paths]
    paved = unary_union(
        [LineString(points).buffer(wide / 2, cap_style=_FLAT) for points, wide in strips]
    )
    # Closing fills the slivers between lanes and the small gaps between turns.
    closed = paved.buffer(0.6 * width).buffer(-0.6 * width).simplify(width / 200)
    return tuple(getattr(closed, "geoms", [closed]))


def road_triangles(junction: Junction) -> Floats:
    """The paved area as anticlockwise triangles, of shape (n, 3, 2)."""
    spacing = min(lane.width for lane in junction.lanes) / 2
    triangles = []
    for polygon in road_surface(junction):
        # With dense enough outlines no Delaunay triangle crosses one.
        rim = np.concatenate(
            [
                np.linspace(a, b, int(np.hypot(*(b - a)) / spacing) + 1, endpoint=False)
                for ring in _rings(polygon)
                for a, b in pairwise(ring)
            ]
        )
        paved = prep(polygon)
        corners = rim[Delaunay(rim).simplices]
        triangles += [each for each in corners if paved.contains(Point(each.mean(axis=0)))]
    return np.array(triangles)


def markings(junction: Junction) -> Markings:
    centre_lines: list[Floats] = []
    dividers: list[Floats] = []
    for lane, other in combinations(junction.lanes, 2):
        if lane.arm == other.arm:
            kind = dividers if lane.incoming == other.incoming else centre_lines
            kind += _shared_edges(lane, other)
    stop_lines = [
        np.array([shifted(lane.centre, side * lane.width / 2)[-1] for side in (1, -1)])
        for lane in junction.lanes
        if lane.incoming
    ]
    kerbs = [ring for polygon in road_surface(junction) for ring in _rings(polygon)]
    return Markings(tuple(kerbs), tuple(centre_lines), tuple(dividers), tuple(stop_lines))


def dashes(line: Floats, length: float) -> list[Floats]:
    """A polyline cut into dashes, with gaps of the same length."""
    total = arc_lengths(line)[-1]
    return [stretch(line, at, min(at + length, total)) for at in np.arange(0, total, 2 * length)]


def _rings(polygon: Polygon) -> list[Floats]:
    return [np.array(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]


def _shared_edges(lane: Lane, other: Lane) -> list[Floats]:
    """The stretches of a lane's two edges along which the other lane runs."""
    neighbour = LineString(other.centre)
    found = []
    for side in (1, -1):
        edge = shifted(lane.centre, side * lane.width / 2)
        at = np.linspace(0.0, arc_lengths(edge)[-1], 41)
        apart = np.array([neighbour.distance(Point(point)) for point in points_at(edge, at)])
        beside = np.flatnonzero(apart < 0.7 * other.width)
        runs = np.split(beside, np.flatnonzero(np.diff(beside) > 1) + 1)
        found += [stretch(edge, at[run[0]], at[run[-1]]) for run in runs if len(run) > 1]
    return found
