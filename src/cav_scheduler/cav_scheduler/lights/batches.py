"""When those at the kerbs have waited long enough to be worth a stop of the traffic.

The search sees only the vehicles in the zone. A walk also holds up those still to come, so on its
own it would give walks too often, and one after another.
"""

from __future__ import annotations

import math

from cav_core.people.rules import WALKING, Rules
from cav_scheduler.lights.kerbs import Kerb
from cav_scheduler.lights.users import Users

RESERVE = 21.0  # s of a pedestrian's cap: for a least green, a yellow and the last to clear
_AHEAD = 5.0  # s before that at which the search hears of it, at the latest
_MEMORY = 120.0  # s over which the flow is averaged
_LOST = 8.0  # s of a stop beyond the crossing itself: the yellow, stepping off and starting up
_AFTERMATH = 2.5  # times the delay during a stop, since its queue takes time to clear


class Batches:
    """Everyone waiting is called at once, when their waits add up to what a stop would cost."""

    def __init__(self, rules: Rules) -> None:
        longest = max((each.length for each in rules.crosswalks), default=0.0)
        self._stop = longest / WALKING + _LOST
        self._weight = float(rules.people.weight)
        self._patience = rules.people.max_wait - RESERVE - _AHEAD
        self._recent, self._now, self._counted = 0.0, 0.0, -1
        self._called: set[str] = set()

    def called(self, users: Users, now: float) -> list[Kerb]:
        """Whoever comes while a call is still open joins it."""
        cost = _AFTERMATH * self._flow(users, now) * self._stop**2 / 2
        waits = {name: now - since for k in users.kerbs for name, since in k.waiting.items()}
        overdue = max(waits.values(), default=0.0) > self._patience
        worth_it = self._weight * sum(waits.values()) >= cost
        self._called = set(waits) if self._called & waits.keys() or overdue or worth_it else set()
        return [kerb for kerb in users.kerbs if kerb.waiting and self._called]

    def _flow(self, users: Users, now: float) -> float:
        """Weighted vehicles a second."""
        new = [user for user in users.vehicles.values() if user.first_tick > self._counted]
        self._counted = max([self._counted, *(user.first_tick for user in new)])
        self._recent *= math.exp((self._now - now) / _MEMORY)
        self._recent, self._now = self._recent + sum(user.weight for user in new), now
        return self._recent / _MEMORY / (1 - math.exp(-max(now, self._stop) / _MEMORY))
