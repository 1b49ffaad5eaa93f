"""How vehicles spread over the lanes that serve their movement."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from cav_core.demand.model import Movement
from cav_core.geometry.junction import Junction

# This part of a movement is split evenly whatever the load, so that every route is used.
_EVEN = 0.25
_ROUNDS = 40


def route_shares(
    volumes: Mapping[Movement, float], junction: Junction
) -> dict[Movement, dict[str, float]]:
    """Each movement's shares by route, which load the entry lanes as equally as they can."""
    lanes: dict[Movement, dict[str, list[str]]] = {}
    for movement in volumes:
        lanes[movement] = defaultdict(list)
        for route in movement:
            lanes[movement][junction.routes[route].entry].append(route)
    shares = {way: dict.fromkeys(served, 1 / len(served)) for way, served in lanes.items()}
    load: dict[str, float] = defaultdict(float)
    for way, split in shares.items():
        for lane, share in split.items():
            load[lane] += share * volumes[way]
    choosing = [way for way, split in shares.items() if len(split) > 1 and volumes[way] > 0]
    for _ in range(_ROUNDS):
        for way in choosing:
            _pour(shares[way], volumes[way], load)
    return {
        way: {
            route: shares[way][lane] / len(routes)
            for lane, routes in served.items()
            for route in routes
        }
        for way, served in lanes.items()
    }


def _pour(split: dict[str, float], volume: float, load: dict[str, float]) -> None:
    """Take a movement's free part out of its lanes, and fill the emptiest of them with it."""
    least = _EVEN / len(split)
    for lane, share in split.items():
        load[lane] -= (share - least) * volume
    depths = sorted(load[lane] for lane in split)
    free = (1 - _EVEN) * volume
    level = min((free + sum(depths[:count])) / count for count in range(1, len(depths) + 1))
    for lane in split:
        added = max(level - load[lane], 0.0)
        split[lane] = least + added / volume
        load[lane] += added
