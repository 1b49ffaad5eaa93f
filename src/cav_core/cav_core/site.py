"""A scenario with its zone: what the system is put together from."""

from __future__ import annotations

from functools import cached_property

from cav_core import methods
from cav_core.control_zone import ControlZone
from cav_core.demand.read import read_demand
from cav_core.demand.taken import taken
from cav_core.errors import InputError
from cav_core.geometry.path import Path
from cav_core.maps.build import build_junction
from cav_core.people.crosswalks import Crosswalk, lay_crosswalks
from cav_core.people.drivers import among_people, in_sumo
from cav_core.people.trailing import trailing
from cav_core.settings import COUNTED, Scenario
from cav_core.steering.lines import (
    TRACKING_ALLOWANCE,
    Lines,
    impossible_turn,
    steered_lines,
    worst_turn,
)


class Site(ControlZone):
    """Only code that assembles, runs or records takes one; the rest takes a (control) zone."""

    def __init__(self, scenario: Scenario) -> None:
        if scenario.network:
            raise InputError(
                "network: this takes one junction. A network has cav run, compare and sweep, "
                "cav report on its folder, and network.launch.py"
            )
        junction = build_junction(scenario.junction)
        self.crosswalks: tuple[Crosswalk, ...] = ()
        if scenario.traffic and scenario.traffic.pedestrians:
            counted = scenario.traffic.pedestrians == COUNTED
            junction, self.crosswalks = lay_crosswalks(junction, scenario.classes.values(), counted)
        super().__init__(
            junction,
            scenario.classes,
            scenario.step,
            scenario.faults.actuator_lag,
            methods.chosen(scenario, "conflicts").given(scenario.options),
            scenario.margin,
            scenario.crossing_gap,
        )
        self.scenario = scenario
        # Where there are lights SUMO moves the vehicles, along its lanes.
        self.steered = methods.has(scenario, "steers") and not in_sumo(scenario)
        self.worst_turn = (
            worst_turn(self, self.lines, lambda: self._taken) if self.steered else None
        )
        if self.worst_turn is not None and self.lines[self.worst_turn] is None:
            raise InputError(impossible_turn(self, self.worst_turn))

    @cached_property
    def lines(self) -> Lines:
        return steered_lines(self)

    @cached_property
    def driven(self) -> tuple[Path, ...]:
        if methods.has(self.scenario, "negotiates") and among_people(self.scenario):
            return tuple(map(trailing, self.paths, (each.length for each in self.vehicles)))
        if not self.steered:
            return self.paths
        pairs = zip(self.paths, self.lines, strict=True)
        return tuple(line.driven if line else path for path, line in pairs)

    def tracking_allowance(self, key: int) -> float:
        return TRACKING_ALLOWANCE * self.vehicles[key].length * self.steered

    @cached_property
    def _taken(self) -> set[tuple[str, str]]:
        """The routes and classes that the scenario's vehicles may have."""
        scene = {(each.route, each.vehicle_class) for each in self.scenario.vehicles}
        return scene | taken(read_demand(self.scenario, self.junction))


class ClosedSite(Site):
    """For a run to which nobody is added. Classes that none of its vehicles has cost no tables."""

    @cached_property
    def _in_use(self) -> set[str]:
        if len(self.classes) == 1 or in_sumo(self.scenario):
            return set(self.classes)  # perception may take a vehicle for one of any class
        return {name for _, name in self._taken} or set(self.classes)

    def _driving(self) -> list[int]:
        return [key for key, (_, name) in enumerate(self.keys) if name in self._in_use]

    def key(self, route: str, vehicle_class: str) -> int:
        if vehicle_class not in self._in_use:
            raise KeyError((route, vehicle_class))
        return super().key(route, vehicle_class)
