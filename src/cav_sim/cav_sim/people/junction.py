"""One junction with people: the signals' world, in which we command the automated vehicles."""

from __future__ import annotations

import pathlib
from collections.abc import Sequence

import numpy as np

from cav_core.motion.braking import response
from cav_core.people.drivers import Driver
from cav_core.people.rules import Rules, Street
from cav_core.protocol.messages import Lights, Message, States
from cav_core.protocol.people import RoadUsers
from cav_core.protocol.truth import Truth
from cav_core.site import Site
from cav_record.verify.network import SumoNet, write_net
from cav_sim.faults.breakdowns import Breakdowns
from cav_sim.loop import Figures
from cav_sim.people.exchange import MixedExchange, Seen
from cav_sim.people.helm import Helm, Orders
from cav_sim.people.perception import Perception
from cav_sim.sumo_zone.checks import check_runnable
from cav_sim.sumo_zone.ground import Ground
from cav_sim.sumo_zone.world import SumoZone
from cav_sim.traffic.arrivals import arrivals

_ONLY_OUR_COMMANDS = 0b1100000  # SUMO neither brakes for anything, nor keeps any limit
_CYCLE = 120.0  # s, for telling a stuck run
_SPACING = 0.1  # m between the poses from which perception's are interpolated


def rules_of(ground: Ground) -> Rules:
    site, conflicts = ground.site, ground.conflicts
    waits = conflicts.waiting_points()
    apart = conflicts.apart(permissive=site.scenario.signal.permissive)
    street = Street(
        touch=conflicts.meets,
        apart=apart,
        gives_way=conflicts.yields & ~apart,
        turning_point=np.array(
            [waits.get(p.name, p.inner[0]) - p.inner[0] for p in site.junction.paths]
        ),
        nose=np.array([vehicle.length / 2 for vehicle in site.vehicles]),
        stopping=site.braking,
        emergency=site.braking,
    )
    return Rules(site, street, site.crosswalks, site.scenario)


class AmongPeople:
    """The set-up of `bilevel` when there are human drivers or pedestrians."""

    def __init__(self, site: Site) -> None:
        check_runnable(site)
        self.ground = Ground(site)

    def assemble(self) -> tuple[MixedZone, MixedExchange]:
        rules = rules_of(self.ground)
        return MixedZone(self.ground), MixedExchange(rules, self.ground.site.scenario)


class MixedZone:
    def __init__(self, ground: Ground) -> None:
        self._ground, self._site = ground, (site := ground.site)
        scenario, traffic, faults = site.scenario, site.scenario.traffic, site.scenario.faults
        duration, seed = (traffic.duration, traffic.seed) if traffic else (None, 0)
        self._perception, self._breakdowns = Perception(faults, site.step), Breakdowns(faults)
        self._response = response(faults.actuator_lag * faults.inject, site.step)
        s = np.arange(0.0, site.length.max() + 10, _SPACING * site.scale)
        x, y, heading = np.array([path.pose(s) for path in site.driven]).transpose(1, 0, 2)
        self._length = np.array([vehicle.length for vehicle in site.vehicles])
        half = self._length[:, None] / 2
        self._fronts = np.stack(
            [x + half * np.cos(heading), y + half * np.sin(heading), heading], 2
        )
        self._out = [
            path.inner[1] + each.length
            for path, each in zip(site.paths, site.vehicles, strict=True)
        ]
        self._helms: dict[str, Helm] = {}
        coming = arrivals(scenario, site.junction)
        self._zone = SumoZone(ground, self._write, coming, duration, _CYCLE, site.step, seed, True)
        self._fallen_back = 0  # ticks
        self.tick, self.outcome = self._zone.tick, self._zone.outcome

    def observe(self) -> Seen:
        site, road = self._site, self._zone.road
        ids, keys, s, v = road.states()
        cars = list(road.cars.values())
        rows = [row for row, car in enumerate(cars) if car.driver is Driver.AUTOMATED]
        self._ours = ours = [
            (cars[row], at) for row, at in zip(rows, s[rows].tolist(), strict=True)
        ]
        known, self._helms = self._helms, {}
        stalled = self._breakdowns.stalled(self.tick * site.step, tuple([ids[row] for row in rows]))
        for (car, _), speed in zip(ours, v[rows].tolist(), strict=True):
            name = car.arrival.vehicle
            helm = known.get(name) or Helm(
                road.sumo.vehicle,
                car.name,
                car.braking,
                _ONLY_OUR_COMMANDS,
                self._response,
                v=speed,
            )
            helm.measure(speed, site.step)
            helm.stalled, self._helms[name] = name in (stalled or ()), helm
        helms = self._helms.values()
        came = np.array([car.arrival.time for car, _ in ours])
        self._states = States(
            tick=self.tick,
            ids=tuple(self._helms),
            key=keys[rows],
            status=np.array([helm.status for helm in helms], dtype=np.int64),
            s=self._perception.measured(s[rows]),
            v=v[rows],
            a=np.array([helm.a for helm in helms]),
            ticket=np.array(rows, dtype=np.int64),
            arrival=came,
            since=came,
            weight=np.array([car.arrival.weight for car, _ in ours]),
        )
        share, cell = np.modf(s / (_SPACING * site.scale))
        before, after = (self._fronts[keys, cell.astype(np.int64) + k] for k in (0, 1))
        x, y, heading = (before + share[:, None] * (after - before)).T
        walkers = self._zone.pedestrians.walkers
        truth = RoadUsers(self.tick, ids, x, y, heading, v, self._length[keys], walkers)
        return Seen(self._states, self._perception.sense(truth))

    def obey(self, said: Sequence[Message]) -> None:
        wanted, granted = Orders.among(said)
        for (car, s), (name, helm) in zip(self._ours, self._helms.items(), strict=True):
            in_the_way = s + helm.v**2 / (2 * car.braking) > car.line and s < self._out[car.key]
            helm.steer(wanted.get(name), name in granted or in_the_way, in_the_way, self._site.step)
        fallen_back = any(isinstance(each, Lights) and each.fallen_back for each in said)
        # Otherwise no driver is to make up for a fault of ours.
        self._zone.road.keeps_clear = fallen_back
        self._fallen_back += fallen_back
        self._zone.obey([each for each in said if isinstance(each, Lights)])

    def truth(self) -> Truth:
        return self._zone.truth()._replace(states=self._states)

    def step(self) -> None:
        self._zone.step()
        self.tick, self.outcome = self._zone.tick, self._zone.outcome

    def close(self) -> Figures:
        return {**self._zone.close(), "fallen_back_s": self._fallen_back * self._site.step}

    def _write(self, folder: pathlib.Path) -> SumoNet:
        site = self._site
        permissive = site.scenario.signal.permissive
        rules = self._ground.conflicts.at_a_signal(permissive=permissive, turn_on_red=False)
        return write_net(site.junction, folder, signal=True, rules=rules)
