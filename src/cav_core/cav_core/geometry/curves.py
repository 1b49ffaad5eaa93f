"""Sampled plane curves: the pieces of which paths are made."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cav_core.arrays import Floats

_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Curve:
    s: Floats  # arc length from 0
    points: Floats  # (n, 2)
    heading: Floats

    @property
    def length(self) -> float:
        return float(self.s[-1])

    @property
    def curvature(self) -> Floats:
        """Unsigned, from each sample to the next."""
        return np.abs(np.diff(self.heading)) / np.diff(self.s)


def unit(angle: float) -> Floats:
    # Rounded, so that the axes come out exact.
    return np.round([math.cos(angle), math.sin(angle)], 15) + 0.0


def wrapped(angle: float) -> float:
    return math.remainder(angle, math.tau)


def arc_lengths(points: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def line(start: Floats, heading: float, length: float) -> Curve:
    s = np.array([0.0, length])
    return Curve(s, start + np.outer(s, unit(heading)), np.full(2, heading))


def arc(start: Floats, heading: float, radius: float, turn: float, spacing: float) -> Curve:
    """A circular arc through `turn` radians, positive to the left."""
    length = radius * abs(turn)
    s = np.linspace(0.0, length, max(math.ceil(length / spacing), 8) + 1)
    headings = heading + turn * s / length
    swept = np.column_stack(
        [np.sin(headings) - math.sin(heading), math.cos(heading) - np.cos(headings)]
    )
    return Curve(s, start + math.copysign(radius, turn) * swept, headings)


def blend(start: Floats, heading: float, end: Floats, end_heading: float, spacing: float) -> Curve:
    """A cubic between two poses, which is close to a circular arc where one would fit."""
    chord = float(np.hypot(*(end - start)))
    handle = chord / (3 * math.cos(wrapped(end_heading - heading) / 4) ** 2)
    b, c = start + handle * unit(heading), end - handle * unit(end_heading)
    t = np.linspace(0.0, 1.0, max(math.ceil(chord / spacing), 8) + 1)[:, None]
    points = (1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * end
    tangent = (1 - t) ** 2 * (b - start) + 2 * t * (1 - t) * (c - b) + t**2 * (end - c)
    return Curve(arc_lengths(points), points, np.unwrap(np.arctan2(tangent[:, 1], tangent[:, 0])))


def joined(pieces: Sequence[Curve]) -> Curve:
    """Pieces end to end. Each begins at the pose where the one before it ends."""
    first, *rest = (piece for piece in pieces if piece.length > _TINY)
    s, points, heading = [first.s], [first.points], [first.heading]
    for piece in rest:
        laps = round((heading[-1][-1] - piece.heading[0]) / math.tau)
        s.append(s[-1][-1] + piece.s[1:])
        points.append(piece.points[1:])
        heading.append(piece.heading[1:] + laps * math.tau)
    return Curve(np.concatenate(s), np.concatenate(points), np.concatenate(heading))


def points_at(points: Floats, distances: Floats) -> Floats:
    """The points of a polyline at these distances along it."""
    s = arc_lengths(points)
    return np.column_stack([np.interp(distances, s, axis) for axis in points.T])


def resampled(points: Floats, spacing: float) -> Floats:
    """The same polyline in equal steps of at most `spacing`."""
    length = arc_lengths(points)[-1]
    return points_at(points, np.linspace(0.0, length, max(math.ceil(length / spacing), 4) + 1))


def stretch(points: Floats, start: float, end: float) -> Floats:
    """The part of a polyline between two distances along it, with its corners."""
    s = arc_lengths(points)
    within = s[(s > start + _TINY) & (s < end - _TINY)]
    return points_at(points, np.concatenate([[start], within, [end]]))


def through(points: Floats) -> Curve:
    """The curve through closely and evenly spaced points."""
    tangent = np.gradient(points, axis=0)
    return Curve(arc_lengths(points), points, np.unwrap(np.arctan2(tangent[:, 1], tangent[:, 0])))


def shifted(points: Floats, left: float) -> Floats:
    """A smooth polyline moved sideways."""
    heading = through(points).heading
    return points + left * np.column_stack([-np.sin(heading), np.cos(heading)])


def direction(start: Floats, end: Floats) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])
