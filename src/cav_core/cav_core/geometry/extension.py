"""Lengthen short roads to the edge of the zone without letting any two run into each other."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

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
_BEND_RADII = (25.0, 6.0)
_MOUTH = 3.0  # within this of its start a lane is bound to be near the junction's own paths
_CLEAR = 0.9  # between the centres of two lanes
_SPREAD = 0.05  # the slope at which lanes that start closer than that must part
_HARMLESS = 0.05  # square lane widths of intrusion
_TURNED_BACK = math.radians(100)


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


def extend(roads: Sequence[Carriageway], crossings: Floats) -> list[Extended]:
    """Run each road straight on. One that would meet another, or the crossings, bends away."""
    laid = [_laid(road, _usable(road), 0.0, 0.0) for road in roads]
    centre = cKDTree(crossings)
    for _ in range(3 * len(roads)):
        trees = [cKDTree(np.vstack(each.lanes)) for each in laid]
        judges = [_Judge(k, roads, laid, trees, centre) for k in range(len(roads))]
        moves = []
        for k, judge in enumerate(judges):
            if (now := judge.intrusion(laid[k])) > _HARMLESS:
                left, cost, option = _best(roads[k], laid, judge)
                if left < 0.9 * now:
                    moves.append(
                        (left > _HARMLESS, cost if left <= _HARMLESS else left - now, k, option)
                    )
        if not moves:
            break
        *_, k, laid[k] = min(moves, key=lambda move: move[:3])
    return laid


@dataclass(frozen=True, eq=False)
class _Judge:
    """How far one road's lanes would intrude on all the others."""

    own: int
    roads: Sequence[Carriageway]
    laid: Sequence[Extended]
    trees: Sequence[cKDTree]
    centre: cKDTree

    def intrusion(self, option: Extended) -> float:
        width = self.roads[self.own].width
        points = np.vstack([lane[::3] for lane in option.lanes])
        s = np.concatenate([arc_lengths(lane)[::3] for lane in option.lanes])
        mouth = points[s == 0]
        total = _shortfall(self.centre, points, np.where(s > _MOUTH * width, _CLEAR * width, 0.0))
        for k, tree in enumerate(self.trees):
            if k != self.own:
                other = np.array([lane[0] for lane in self.laid[k].lanes])
                start = min(tree.query(mouth)[0].min(), cKDTree(points).query(other)[0].min())
                clear = _CLEAR * (width + self.roads[k].width) / 2
                total += _shortfall(tree, points, np.minimum(clear, _CLEAR * start + _SPREAD * s))
        return total * 3 * LANE_STEP / width


def _shortfall(tree: cKDTree, points: Floats, wanted: Floats) -> float:
    distance = tree.query(points, distance_upper_bound=wanted.max() + 1e-9)[0]
    return float(np.maximum(wanted - distance, 0.0).sum())


def _best(
    road: Carriageway, laid: Sequence[Extended], judge: _Judge
) -> tuple[float, float, Extended]:
    """The least change that clears the road, or else the one that comes closest."""
    tried = []
    for cost, kept, turn, radius in sorted(_changes(road, laid)):
        option = _laid(road, kept, turn, radius)
        tried.append((judge.intrusion(option), cost, option))
        if tried[-1][0] <= _HARMLESS:
            break
    return min(tried, key=lambda each: each[0] + each[1])


def _changes(
    road: Carriageway, laid: Sequence[Extended]
) -> Iterator[tuple[float, float, float, float]]:
    """Cost, length kept, turn and radius of each way to continue a road."""
    usable = _usable(road)
    others = [direction(*each.lanes[0][-2:]) for each in laid]
    lengths = [usable * share for share in (1.0, 0.75, 0.5, 0.25) if usable * share > road.width]
    for kept in [*lengths, min(usable, LANE_STEP * road.width)]:
        heading = _end_heading([stretch(lane, 0.0, kept) for lane in road.lanes])
        parallel = [wrapped(other - heading) for other in others]
        turns = [math.radians(angle) * side for angle in (0, 4, 10, 20, 40) for side in (1, -1)]
        for turn in {round(each, 4) for each in turns + parallel if abs(each) < math.pi / 2}:
            for rank, radius in enumerate(_BEND_RADII if turn else _BEND_RADII[:1]):
                cost = (usable - kept) / road.reach + abs(turn) + rank
                yield cost / 100, kept, turn, radius * road.width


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
    return Extended(tuple(resampled(lane, LANE_STEP * road.width) for lane in lanes), kept, turn)
