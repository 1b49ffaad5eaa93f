"""Which of the junction's movements each column of counts belongs to."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from cav_core.demand.counts.labels import HEADINGS, TURNS, Column
from cav_core.demand.model import Movement, movements_from
from cav_core.geometry.junction import Junction

_FURTHEST = 70.0  # degrees between what a name says and what it is matched to
_SKEWED = 35.0


@dataclass
class Matching:
    movements: dict[Column, Movement] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _apart(first: float, second: float) -> float:
    return abs(math.remainder(first - second, 360))


def _pair(wanted: Mapping[str, float], offered: Mapping[str, float]) -> dict[str, str]:
    """Pairs names one to one so that their angles agree best, which keeps their order."""
    from scipy.optimize import linear_sum_assignment

    if not wanted or not offered:
        return {}
    apart = np.array([[_apart(a, b) for b in offered.values()] for a in wanted.values()])
    rows, columns = linear_sum_assignment(np.minimum(apart, _FURTHEST) ** 2)
    names, others = list(wanted), list(offered)
    pairs = zip(rows, columns, strict=True)
    return {names[i]: others[j] for i, j in pairs if apart[i, j] < _FURTHEST}


def _turns(junction: Junction, arm: str, turns: list[str]) -> dict[str, tuple[str, Movement]]:
    angles = {each.name: math.degrees(each.angle) for each in junction.arms}
    ways = {path.destination: way for way, path in movements_from(junction.paths, arm).items()}
    changes = {name: angles[name] - angles[arm] - 180 for name in ways if name != arm}
    paired = _pair({turn: TURNS[turn] for turn in turns if turn != "U"}, changes)
    if "U" in turns and arm in ways:
        paired["U"] = arm
    return {turn: (paired[turn], ways[paired[turn]]) for turn in turns if turn in paired}


def match_columns(
    columns: Iterable[Column], junction: Junction, stated: Mapping[str, str]
) -> Matching:
    """North is +y. `stated` gives the arms of some approaches; the rest go by direction."""
    turns: dict[str, list[str]] = {}
    for column in sorted(columns, key=lambda c: (list(HEADINGS).index(c.approach), -TURNS[c.turn])):
        turns.setdefault(column.approach, []).append(column.turn)
    origins = {path.origin for path in junction.paths}
    headings = {a.name: math.degrees(a.angle) + 180 for a in junction.arms if a.name in origins}
    arms = _pair(
        {name: HEADINGS[name] for name in turns if name not in stated},
        {name: angle for name, angle in headings.items() if name not in stated.values()},
    )
    arms.update(stated)
    matching = Matching()
    for approach in (name for name in turns if name in arms):
        arm = arms[approach]
        found = _turns(junction, arm, turns[approach])
        matching.movements.update({Column(approach, t): way for t, (_, way) in found.items()})
        off = _apart(HEADINGS[approach], headings[arm])
        skew = f" ({off:.0f} degrees off)" if off >= 10 else ""
        ways = ", ".join(f"{approach}{turn} to {to}" for turn, (to, _) in found.items())
        matching.notes.append(f"{approach} comes from arm {arm}{skew}: {ways or 'no turn fits'}.")
        if off > _SKEWED and approach not in stated:
            matching.warnings.append(
                f"Arm {arm} is {off:.0f} degrees off {approach}. If that match is wrong, "
                f"name the arm, as in traffic.counts_arms: {{{approach}: {arm}}}."
            )
    if idle := [name for name in headings if name not in arms.values()]:
        matching.notes.append(f"No counts for arm {', '.join(idle)}: no traffic comes from there.")
    return matching
