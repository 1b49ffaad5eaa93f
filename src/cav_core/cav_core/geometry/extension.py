"""Lengthen short roads to the edge of the zone without letting any two run into each other."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiLineString

from cav_core.arrays import Floats
from cav_core.geometry.curves import (
    arc,
    arc_lengths,
    direction,
    joined,
    line,
    resampled,
    stretch,
    through,
    unit,
    wrapped,
)
from cav_core.geometry.smoothing import LANE_STEP, rounded

# In lane widths.
_BEND_RADII = (25.0, 6.0, 2.0)
_MOUTH = 3.0  # within this of its start a lane is bound to be near the junction's own paths
_CLEAR = 0.9  # between the centres of two lanes
_SPREAD = 0.05  # the slope at which lanes that start closer than that must part
_HARMLESS = 0.05  # square lane widths of intrusion
_CROSSED = 100.0  # counts as this much, or crossing steeply would look cheap
_TURNED_BACK = math.radians(100)
_TURNS = tuple(math.radians(angle) for angle in (0, 4, -4, 10, -10, 20, -20, 40, -40))
_STRIDE = 3


@dataclass(frozen=True, eq=False)
class Carriageway:
    """Lanes side by side, each smooth and running away from the junction."""

    lanes: tuple[Floats, ...]
    width: float  # of the narrowest
    reach: float  # the length wanted


@dataclass(frozen=True, eq=False)
class Extended:
    lanes: tuple[Floats, ...]
    kept: float  # how far the lanes are the given ones
    turn: float  # radians, after that
    width: float

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(np.vstack(self.lanes))

    @cached_property
    def _probes(self) -> tuple[Floats, Floats]:
        """Some of the lanes' points, and how far out each is."""
        s = np.concatenate([arc_lengths(lane)[::_STRIDE] for lane in self.lanes])
        return np.vstack([lane[::_STRIDE] for lane in self.lanes]), s

    @cached_property
    def _lines(self) -> MultiLineString:
        return MultiLineString([lane[_STRIDE::_STRIDE] for lane in self.lanes])


_Change = tuple[float, float, float, float]  # cost, length kept, turn, radius


def extend(roads: Sequence[Carriageway], crossings: Floats) -> list[Extended]:
    """Run each road straight on. One that would meet another, or the crossings, bends away."""
    laid = [_laid(road, _usable(road), 0.0, 0.0) for road in roads]
    centre = cKDTree(crossings)
    hopeless: set[tuple[int, ...]] = set()
    for _ in range(3 * len(roads)):
        clashes: dict[tuple[int, ...], float] = {
            (a, b): _intrusion(laid[a], laid[b]) for a, b in combinations(range(len(roads)), 2)
        }
        clashes |= {(k,): _trespass(each, centre) for k, each in enumerate(laid)}
        pending = [key for key in clashes if clashes[key] > _HARMLESS and key not in hopeless]
        if not pending:
            break
        culprits = max(pending, key=clashes.__getitem__)
        if not _mend(culprits, roads, laid, centre):
            hopeless.add(culprits)
    return laid


def _mend(
    culprits: tuple[int, ...], roads: Sequence[Carriageway], laid: list[Extended], centre: cKDTree
) -> bool:
    """Make the least change that clears these roads, or else the one that helps most."""

    def trouble(changed: dict[int, Extended]) -> float:
        now = [changed.get(k, each) for k, each in enumerate(laid)]
        pairs = [pair for pair in combinations(range(len(now)), 2) if set(pair) & set(culprits)]
        clashes = [_intrusion(now[a], now[b]) for a, b in pairs]
        clashes += [_trespass(now[k], centre) for k in culprits]
        return sum(clash for clash in clashes if clash > _HARMLESS)

    headings = [direction(*each.lanes[0][-2:]) for each in laid]
    moves = [{k: change} for k in culprits for change in _changes(roads[k], headings, _TURNS)]
    if len(culprits) == 2:
        moves += _together(*culprits, roads)
    best: dict[int, Extended] = {}
    least = 0.9 * trouble({})
    for move in sorted(moves, key=lambda move: sum(change[0] for change in move.values())):
        changed = {k: _laid(roads[k], *change[1:]) for k, change in move.items()}
        if (left := trouble(changed)) < least:
            best, least = changed, 0.9 * left
            if not left:
                break
    for k, each in best.items():
        laid[k] = each
    return bool(best)


def _together(a: int, b: int, roads: Sequence[Carriageway]) -> Iterator[dict[int, _Change]]:
    """Both roads bent to one heading."""
    between = _end_heading([lane[:2] for k in (a, b) for lane in roads[k].lanes[:1]])
    for offset in (0.0, 0.3, -0.3):
        options = [list(_changes(roads[k], [between + offset], ())) for k in (a, b)]
        for first, second in product(*options):
            if first[3] / roads[a].width == second[3] / roads[b].width:
                yield {a: first, b: second}


def _changes(
    road: Carriageway, headings: Sequence[float], turns: Sequence[float]
) -> Iterator[_Change]:
    """Ways to continue a road: bent to one of these headings, or by one of these turns."""
    usable = _usable(road)
    lengths = [usable * share for share in (1.0, 0.7, 0.35) if usable * share > road.width]
    for kept in [*lengths, min(usable, LANE_STEP * road.width)]:
        own = _end_heading([stretch(lane, 0.0, kept) for lane in road.lanes])
        wanted = [*turns, *(wrapped(heading - own) for heading in headings)]
        for turn in sorted({round(each, 3) for each in wanted if abs(each) < math.pi / 2}):
            for rank, radius in enumerate(_BEND_RADII):
                cost = (usable - kept) / road.reach + abs(turn) + rank / 2
                yield cost, kept, turn, radius * road.width


def _intrusion(a: Extended, b: Extended) -> float:
    """The area by which two roads' lanes come too close."""
    points, s = a._probes
    mouths = [np.array([lane[0] for lane in each.lanes]) for each in (a, b)]
    start = np.linalg.norm(mouths[0][:, None] - mouths[1], axis=2).min()
    wanted = np.minimum(_CLEAR * (a.width + b.width) / 2, _CLEAR * start + _SPREAD * s)
    area = _shortfall(b._tree, points, wanted) / a.width
    return area + _CROSSED * (area > 0 and a._lines.intersects(b._lines))


def _trespass(road: Extended, centre: cKDTree) -> float:
    points, s = road._probes
    wanted = np.where(s > _MOUTH * road.width, _CLEAR * road.width, 0.0)
    return _shortfall(centre, points, wanted) / road.width


def _shortfall(tree: cKDTree, points: Floats, wanted: Floats) -> float:
    distance = tree.query(points, distance_upper_bound=wanted.max() + 1e-9)[0]
    return float(np.maximum(wanted - distance, 0.0).sum()) * _STRIDE * LANE_STEP


def _usable(road: Carriageway) -> float:
    """How much of the road is wanted: none from where it turns back."""
    curve = through(road.lanes[0])
    back = curve.s[np.abs(curve.heading - curve.heading[0]) > _TURNED_BACK]
    return float(min(road.reach, *back[:1], *(arc_lengths(lane)[-1] for lane in road.lanes)))


def _end_heading(lanes: Sequence[Floats]) -> float:
    return cmath.phase(sum(cmath.rect(1, direction(*lane[-2:])) for lane in lanes))


def _laid(road: Carriageway, kept: float, turn: float, radius: float) -> Extended:
    lanes = [stretch(lane, 0.0, kept) for lane in road.lanes]
    if kept < road.reach:
        heading = _end_heading(lanes)
        ends = np.array([lane[-1] for lane in lanes])
        ahead = ends @ unit(heading)
        inward = ends @ unit(heading + math.copysign(math.pi / 2, turn))
        for k, lane in enumerate(lanes):
            # Drawn level first, the lanes then bend about one centre and so keep their distance.
            pieces = [line(lane[-1], heading, ahead.max() - ahead[k])]
            if turn:
                own = radius + inward.max() - inward[k]
                pieces.append(arc(pieces[0].points[-1], heading, own, turn, road.width / 4))
            pieces.append(line(pieces[-1].points[-1], heading + turn, road.reach))
            whole = np.vstack([lane[:-1], joined(pieces).points])
            lanes[k] = rounded(stretch(whole, 0.0, road.reach), 0.5, road.width)
    even = tuple(resampled(lane, LANE_STEP * road.width) for lane in lanes)
    return Extended(even, kept, turn, road.width)
