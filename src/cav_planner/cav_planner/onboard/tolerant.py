"""Planning for vehicles that stray from their plans, and hear of their leaders late."""

from __future__ import annotations

import numpy as np

from cav_core.arrays import Floats
from cav_core.motion.bounds import FAR, Follower, behind_plans
from cav_core.motion.braking import stopping_point
from cav_core.motion.corners import Approach, mind_corners
from cav_core.motion.manoeuvres import resting_points
from cav_core.motion.rides import ticks_to_stop
from cav_core.protocol.messages import Plan, Status
from cav_planner.onboard.planning import Bounds, Ego, Intent, Planning
from cav_planner.planners import kernels
from cav_planner.planners.task import UNBOUNDED, extended

# Seconds over which a vehicle that is inside its allowances falls back out of them.
_EASING = 4.0
# News ripples through a queue in waves. A vehicle with a long wait ahead lets them pass: between
# two plans it pauses for this share of that wait, and at most this many seconds.
_PAUSE_SHARE, _LONGEST_PAUSE = 0.3, 3.0


class TolerantPlanning(Planning):
    """Plans keep the allowances. A vehicle that cannot yield brakes as best it can."""

    _worthwhile = 0.05

    def _bounds(self, ego: Ego, leaders: list[Plan], least: Floats) -> Bounds:
        if not leaders:
            return Bounds(UNBOUNDED, UNBOUNDED)
        zone, allowances, half = self.zone, self.allowances, self.allowances.slack / 2
        packed = self._packed(leaders, ego.tick - allowances.trail, half)
        past, reach = ego.s - allowances.noise, zone.v_max[ego.key] * zone.step
        bound = behind_plans(zone.frontiers, Follower(ego.key, past, least + half, reach), packed)
        if ego.status == Status.WAITING and ego.key in zone.profiles.rides:
            bound[: self._until_room(ego, leaders)] = -zone.length[ego.key]
        if not allowances.trail:
            return Bounds(bound, UNBOUNDED)
        reserve = np.concatenate([plan.v**2 / (2 * zone.braking[plan.key]) for plan in leaders])
        stopped = packed._replace(s=packed.s + reserve)
        guarded = zone.guard_frontiers
        stops = behind_plans(guarded, Follower(ego.key, past, UNBOUNDED, 0.0), stopped)
        if ego.key in zone.profiles.rides:
            # Others leave this to the braking test, and take the jolt.
            profile = zone.profiles.strides(ego.key, 1.0)
            own = Approach(ego.key, past, profile, zone.braking, zone.step, bound, stops)
            mind_corners(guarded, own, packed, np.concatenate([plan.v for plan in leaders]))
        return Bounds(*(np.where(each < FAR, each - half, each) for each in (bound, stops)))

    def _until_room(self, ego: Ego, leaders: list[Plan]) -> int:
        """Ticks until it can enter without counting on those in its lane to drive on.

        They may yet be told to wait, and it could then not stop behind them in comfort. One that
        it would push past its waiting point is committed by that, and can be counted on.
        """
        zone, rides = self.zone, self.zone.profiles.rides
        needed = self._entry_braking[ego.key].s[-1] + zone.vehicles[ego.key].gap
        wait = 0
        for plan in leaders:
            ahead = zone.lane[plan.key] == zone.lane[ego.key] and len(plan.s)
            if ahead and plan.key in rides and zone.waiting_point[plan.key] > needed:
                short = int((resting_points(plan.s, plan.v, rides[plan.key]) < needed).sum())
                wait = max(wait, plan.start + short - ego.tick if short else 0)
        return wait

    def _feasible_bounds(self, ego: Ego, leaders: list[Plan], least: Floats) -> Bounds:
        bound, stops = self._bounds(ego, leaders, least)
        stop = self._full_braking(ego)[0][-1]
        bound, stops = self._eased(bound, ego.s), self._eased(stops, stop)
        if kernels.excess(least, 0, bound) > 0:
            bound = np.maximum(bound, extended(least, len(bound)))
        return Bounds(bound, stops)

    def _eased(self, bound: Floats, here: float) -> Floats:
        """Give a vehicle that is a little too far forward time to fall back, not a jolt."""
        over = here - bound[0]
        if over <= 0:
            return bound
        fading = np.maximum(1 - np.arange(len(bound)) * self.zone.step / _EASING, 0.0)
        return np.minimum.accumulate((bound + over * fading)[::-1])[::-1].copy()

    def _keeps_to(self, plan: Plan, ego: Ego, bounds: Bounds) -> bool:
        start = plan.start - ego.tick
        tolerance = self.allowances.slack / 3 + self._courses[ego.key].tolerance
        if kernels.excess(plan.s, start, bounds.position) > tolerance:
            return False
        if bounds.stop is UNBOUNDED:
            return True
        stopping = stopping_point(plan.s, plan.v, self.zone.braking[ego.key])
        return kernels.excess(stopping, start, bounds.stop) <= tolerance

    def _can_wait(self, current: Intent, ego: Ego, bounds: Bounds, exit_tick: float) -> int | None:
        zone, plan = self.zone, current.plan
        if (current.exit - exit_tick) * zone.step > _LONGEST_PAUSE:
            return None  # others would plan behind it, and each new order would add to the error
        wait = min(exit_tick, current.exit) - ego.tick - zone.profiles.trip[ego.key] / zone.step
        review = plan.tick + int(min(_PAUSE_SHARE * wait, _LONGEST_PAUSE / zone.step))
        if review <= ego.tick:
            return None
        braking = zone.v_max[ego.key] / zone.braking[ego.key] / zone.step
        if (ride := zone.profiles.rides.get(ego.key)) is not None:
            braking = ticks_to_stop(ride)
        meanwhile = plan.s[: max(review + int(braking) - plan.start, 1)]
        over = kernels.excess(meanwhile, plan.start - ego.tick, bounds.position)
        return review if over <= self.allowances.slack or plan.start > review else None
