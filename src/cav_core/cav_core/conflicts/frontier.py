"""The one idea: a conflict is a bound on the position of the vehicle that goes second."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cav_core.arrays import Floats

Kind = Literal["cross", "merge", "diverge", "follow"]


@dataclass(frozen=True, eq=False)
class Frontier:
    """The furthest position that the follower may hold while the leader is at a given one.

    Piecewise linear and never falling; two knots at one leader position are a jump. It is level
    before the first knot, and gone once the leader reaches the last.
    """

    leader: Floats
    follower: Floats

    @staticmethod
    def step(hold: float, until: float) -> Frontier:
        return Frontier(np.array([until]), np.array([hold]))

    def at(self, s: Floats) -> Floats:
        return np.where(s >= self.leader[-1], np.inf, np.interp(s, self.leader, self.follower))

    def ended(self, end: float) -> Frontier:
        """This frontier, gone by `end`: a vehicle vanishes at the end of its path."""
        if self.leader[-1] <= end:
            return self
        before, last = self.leader < end, np.interp(end, self.leader, self.follower)
        return Frontier(np.r_[self.leader[before], end], np.r_[self.follower[before], last])

    def continued(self, distance: float) -> Frontier:
        """This frontier, with both driving on in one lane after it."""
        return Frontier(*(np.r_[s, s[-1] + distance] for s in (self.leader, self.follower)))

    def held(self, hold: float, until: float) -> Frontier:
        """This frontier, with the follower also kept at `hold` until the leader is at `until`."""
        hold = min(hold, float(self.follower[0]))
        if until >= self.leader[-1]:
            return Frontier.step(hold, until)
        later = self.leader > until
        resumes = np.interp(until, self.leader, self.follower)
        return Frontier(
            np.r_[until, until, self.leader[later]], np.r_[hold, resumes, self.follower[later]]
        )


@dataclass(frozen=True, eq=False)
class Conflict:
    """One connected set of poses in which a leader's safety box overlaps a follower's."""

    kind: Kind
    leader: tuple[float, float]  # where the set begins and ends on the leader's path
    follower: tuple[float, float]
    frontier: Frontier

    @property
    def shares_entry(self) -> bool:
        return self.kind in ("diverge", "follow")
