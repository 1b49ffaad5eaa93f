"""Names of routes and arms: short, stable, and unique ignoring case."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence


def numbered(names: Sequence[str]) -> list[str]:
    """Number from 1 those names that occur more than once."""
    total = Counter(name.casefold() for name in names)
    taken = set(total)
    result = []
    for name in names:
        if total[name.casefold()] > 1:
            stem = f"{name}_" if name[-1].isdigit() else name
            number = 1
            while f"{stem}{number}".casefold() in taken:
                number += 1
            name = f"{stem}{number}"
            taken.add(name.casefold())
        result.append(name)
    return result


def route_names(movements: Sequence[tuple[str, str]]) -> list[str]:
    """DL for a movement that one path serves, and DU1, DU2 in the given order where several do.

    Where joined names could be misread, as N to E beside an arm NE, a hyphen parts them.
    """
    short = all(len(arm) == 1 for movement in movements for arm in movement)
    return numbered([("" if short else "-").join(movement) for movement in movements])
