"""A safety box along a path, in the form that the sweep reads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cav_core.arrays import Flags, Floats
from cav_core.geometry.path import Path
from cav_core.settings import VehicleClass

_SAMPLES_PER_BOX = 64
_STRAIGHT = 1e-3  # radians over a box length
_UNCHANGED = 1e-12  # radians or metres
_FADING = 3.0  # box lengths
_SHARES = np.arange(1, 8) / 8


class Boxes(NamedTuple):
    """The box at samples along the path."""

    s: Floats
    x: Floats
    y: Floats
    heading: Floats
    half_length: Floats
    half_width: Floats


@dataclass(frozen=True, eq=False)
class Track:
    path: Path
    boxes: Boxes

    @cached_property
    def box_length(self) -> float:
        return 2 * float(self.boxes.half_length.min())

    @cached_property
    def sway(self) -> float:
        """The most that any point of the box moves for each metre of path."""
        boxes = self.boxes
        changes = np.diff([boxes.heading, boxes.half_length, boxes.half_width])
        turning, lengthening, widening = np.abs(changes) / np.diff(boxes.s)
        radius = math.hypot(boxes.half_length.max(), boxes.half_width.max())
        return 1.0 + float((turning * radius + lengthening + widening).max())

    def heading(self, s: Floats) -> Floats:
        return np.interp(s, self.boxes.s, self.boxes.heading)

    def straight(self, start: Floats, end: Floats) -> Flags:
        """Whether the box keeps its heading and size from each start to its end."""
        before, after = (np.interp(s, self.boxes.s, self._changes) for s in (start, end))
        return np.asarray(before == after)

    @cached_property
    def _changes(self) -> Floats:
        """How often the heading or the size has changed, up to each sample."""
        boxes = self.boxes
        steps = np.abs(np.diff([boxes.heading, boxes.half_length, boxes.half_width]))
        return np.r_[0.0, np.cumsum(steps.max(axis=0) > _UNCHANGED)]

    def grown(self, allowance: float) -> Track:
        """Larger all round by a tracker's allowance, from each bend until its error has faded."""
        boxes = self.boxes
        turning = np.abs(np.diff(boxes.heading)) / np.diff(boxes.s)
        bending = np.r_[turning * self.box_length > _STRAIGHT, False]
        since = boxes.s - np.maximum.accumulate(np.where(bending, boxes.s, -np.inf))
        more = allowance * np.clip(2 - since / (_FADING * self.box_length), 0, 1)
        longer, wider = boxes.half_length + more, boxes.half_width + more
        return Track(self.path, boxes._replace(half_length=longer, half_width=wider))


def _track(path: Path, s: Floats, half_length: Floats, half_width: Floats) -> Track:
    return Track(path, Boxes(*np.array([s, *path.pose(s), half_length, half_width], dtype=float)))


def exact_track(path: Path, vehicle: VehicleClass) -> Track:
    ones = np.ones(len(path.s))
    return _track(path, path.s, ones * vehicle.box_length / 2, ones * vehicle.box_width / 2)


def _bends_between(path: Path, start: Floats, end: Floats) -> Flags:
    """Whether it does anything but go straight ahead."""
    ahead = np.diff(path.s) * np.exp(1j * path.heading[:-1])
    off = np.abs(np.diff(path.x + 1j * path.y) - ahead) + np.abs(np.diff(path.heading))
    count = np.r_[0.0, np.cumsum(off > _UNCHANGED)]
    return np.asarray(np.interp(start, path.s, count) < np.interp(end, path.s, count))


def _swing(
    path: Path, s: Floats, stride: Floats, half_length: float, half_width: float
) -> tuple[Floats, Floats]:
    """How far along and across itself the box strays, between two ticks that are a stride apart."""
    pose = np.array(path.pose(s))
    cos, sin = np.cos(pose[2]), np.sin(pose[2])
    longer, wider = np.zeros(len(s)), np.zeros(len(s))
    for share in _SHARES:
        before, after = path.pose(s - share * stride), path.pose(s + (1 - share) * stride)
        dx, dy, turn = (1 - share) * np.array(before) + share * np.array(after) - pose
        longer = np.maximum(longer, np.abs(dx * cos + dy * sin) + half_width * np.abs(turn))
        wider = np.maximum(wider, np.abs(dy * cos - dx * sin) + half_length * np.abs(turn))
    return longer, wider


def padded_track(path: Path, vehicle: VehicleClass, strides: tuple[Floats, Floats]) -> Track:
    """The box, grown where the path bends so that it also covers poses interpolated between ticks.

    Whoever reads a run sees only the ticks, and joins them with straight lines. `strides` gives
    positions and the distance that the vehicle covers in a step at each.
    """
    half_length, half_width = vehicle.box_length / 2, vehicle.box_width / 2
    s = np.linspace(0, path.length, math.ceil(path.length / vehicle.box_length * _SAMPLES_PER_BOX))
    here = np.interp(s, *strides)
    stride = np.maximum(np.interp(s - here, *strides), np.interp(s + here, *strides)).clip(here)
    turns = _bends_between(path, s - stride, s + stride)
    longer, wider = np.zeros((2, len(s)))
    longer[turns], wider[turns] = _swing(path, s[turns], stride[turns], half_length, half_width)
    bends = np.convolve(longer + wider > 1e-9, [1, 1, 1], "same") > 0
    knots = np.union1d(path.s, s[bends])
    knots = knots[np.r_[np.diff(knots) > 1e-9, True]]
    grown = (np.interp(knots, s, np.where(more > 1e-9, more, 0.0)) for more in (longer, wider))
    return _track(path, knots, half_length + next(grown), half_width + next(grown))
