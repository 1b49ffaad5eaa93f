"""Seeded random scenes."""

from __future__ import annotations

import numpy as np

from cav_core.errors import InputError
from cav_core.scenario.settings import SceneVehicle
from cav_core.site import Site

_TRIES = 200


def random_scene(site: Site, count: int, seed: int) -> tuple[SceneVehicle, ...]:
    """Vehicles from standstill to full speed, each able to stop behind its leader and before its
    first conflict. Routes and classes are drawn evenly."""
    random = np.random.default_rng([seed, count])
    # Exact conflicts, so that every conflict model gets the same scenes.
    first = np.array([path.inner[0] for path in site.paths]) + site.length
    for (_, follower), conflicts in site.table.items():
        starts = [each.follower[0] for each in conflicts if not each.shares_entry]
        first[follower] = min([first[follower], *starts])
    first = np.minimum(first, [path.inner[1] for path in site.paths])
    lanes = len(site.junction.entries)
    for attempt in range(_TRIES):
        # Crowded scenes only fit if the lanes share them evenly.
        even = attempt >= _TRIES // 2
        chosen = np.arange(count) % lanes if even else random.integers(lanes, size=count)
        queues = [
            _queue(site, random, first, lane, int((chosen == lane).sum())) for lane in range(lanes)
        ]
        if all(queue is not None for queue in queues):
            return _named(site, [each for queue in queues for each in queue or ()])
    raise InputError(f"{count} vehicles do not fit on the approaches; accepted: fewer")


def _queue(
    site: Site, random: np.random.Generator, first: np.ndarray, lane: int, count: int
) -> list[tuple[int, float, float]] | None:
    """One lane's (key, s, v), front to back."""
    keys = random.choice(np.flatnonzero(site.lane == lane), size=count).tolist()
    spacing = max(max(vehicle.gap, vehicle.box_length) for vehicle in site.vehicles)
    queue: list[tuple[int, float, float]] = []
    ahead = ahead_stop = np.inf
    for place, key in enumerate(keys):
        behind = count - place - 1
        room, stop = min(first[key], ahead), min(first[key], ahead_stop)
        if room < behind * spacing:
            return None
        # The furthest of the positions that those still to be placed would draw.
        s = behind * spacing + (room - behind * spacing) * random.random() ** (1 / (behind + 1))
        s = float(np.floor(s * 1000) / 1000)
        fastest = min(
            site.profiles.speed(key, s), np.sqrt(2 * site.braking[key] * max(stop - s, 0))
        )
        v = float(np.floor(fastest * np.clip(random.uniform(-0.15, 1.3), 0, 1) * 1000) / 1000)
        queue.append((key, s, v))
        if behind:
            frontier = site.table[key, keys[place + 1]][0].frontier
            here = np.array([s, s + v**2 / (2 * site.braking[key])])
            ahead, ahead_stop = np.minimum(frontier.at(here), here - spacing).tolist()
            # With weaker brakes than its follower's, a leader is closest before either has stopped.
            if site.braking[key] < site.braking[keys[place + 1]]:
                ahead_stop = min(ahead_stop, ahead + v**2 / (2 * site.braking[keys[place + 1]]))
    return queue


def _named(site: Site, vehicles: list[tuple[int, float, float]]) -> tuple[SceneVehicle, ...]:
    scene: list[SceneVehicle] = []
    for key, s, v in vehicles:
        arm, (route, name) = site.paths[key].origin, site.keys[key]
        number = sum(site.junction.routes[each.route].origin == arm for each in scene) + 1
        scene.append(SceneVehicle(f"{arm}{number}", route, s, v, name, site.vehicles[key].weight))
    return tuple(scene)
