"""`centralized_cs` and `centralized_ocp`: solve the whole scene once, then drive the solution."""

from __future__ import annotations

import itertools
import time
from dataclasses import replace
from typing import Any

import numpy as np
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from cav_core.arrays import Ints
from cav_core.errors import InputError
from cav_core.protocol.messages import Controls, Message, Order, Plan, Sequence
from cav_core.site import Site
from cav_sim.centralized.branch_and_bound import Result, solve
from cav_sim.centralized.program import Motion, Program, build_program
from cav_sim.centralized.warm_start import warm_start
from cav_sim.record.recorder import Recorder
from cav_sim.simulation.bilevel import Observer
from cav_sim.simulation.world import World

MAX_VEHICLES = 40
_CONFLICTS = {"centralized_cs": "set", "centralized_ocp": "region"}


def check(site: Site) -> None:
    scenario = site.scenario
    refused = {
        "`traffic`": scenario.traffic is not None,
        "`faults`": scenario.faults.declared,
        "external vehicles": any(vehicle.external for vehicle in scenario.vehicles),
        "`protection: on`": scenario.protection == "on",
        f"{len(scenario.vehicles)} vehicles": len(scenario.vehicles) > MAX_VEHICLES,
    }
    for what, present in refused.items():
        if present:
            raise InputError(
                f"controller: {scenario.controller!r} cannot run a scenario with {what}; accepted: "
                f"a fixed scene of up to {MAX_VEHICLES} `vehicles` that follow their plans "
                "exactly, or `controller: bilevel`"
            )


def run(site: Site, recorder: Recorder, observe: Observer | None = None) -> dict[str, Any]:
    """Returns the summary. `observe` gets each tick's frame, then its states and other messages."""
    check(site)
    scenario, conflicts = site.scenario, _CONFLICTS[site.scenario.controller]
    world = World(site, recorder)
    model = Site(replace(scenario, controller="bilevel", planner="qp_paper", conflicts=conflicts))
    keys = np.array([site.key(each.route, each.vehicle_class) for each in scenario.vehicles])
    guide, first = warm_start(model)
    if guide is None:
        return recorder.finish(first["status"], {"doomed": first.get("doomed", [])})
    # Of the warm start only searching and planning count: its simulation is no part of solving.
    began = time.perf_counter() - first["scheduling_total_s"] - first["planning_total_s"]
    program = build_program(model, keys, guide)
    result = _solve_in_view(program, guide.motion, scenario.centralized.time_limit)
    spent = time.perf_counter() - began
    _drive(world, keys, result.motion, spent, observe)
    figures = {
        "cost": result.cost,
        "cost_bound": result.bound,
        "gap": result.gap,
        "optimal": result.optimal,
        "computation_s": spent,
        "nodes": result.nodes,
        "warm_start_cost": program.cost(guide.motion),
        "conflicts": conflicts,
    }
    return recorder.finish(str(world.outcome), figures)


def _solve_in_view(program: Program, incumbent: Motion, time_limit: float) -> Result:
    console = Console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Branch and bound")

        def report(now: Result) -> None:
            text = f"Branch and bound: {now.nodes:,} nodes, cost {now.cost:,.1f}, gap {now.gap:.2%}"
            bar.update(task, description=f"{text}, at most {time_limit:.0f} s")

        return solve(program, incumbent, time_limit, report)


def _drive(
    world: World, keys: Ints, motion: Motion, seconds: float, observe: Observer | None
) -> None:
    """Announce the solution as one confirmed round, and command it step by step."""
    site = world.site
    ids = [vehicle.id for vehicle in site.scenario.vehicles]
    passing = _passing_order(site, keys, motion)
    order = Order(0, 0, tuple(ids[i] for i in passing), tuple(keys[passing].tolist()))
    said: list[Message] = [Sequence(0, 0, 0, order, search_time=seconds)]
    for i in passing:
        end = int(np.searchsorted(motion.s[i], site.length[keys[i]])) + 1
        said.append(Plan(ids[i], int(keys[i]), 0, 0, 0, 0, 0, motion.s[i, :end], motion.v[i, :end]))
    while True:
        states = world.states
        wanted = motion.v[:, min(world.tick + 1, motion.v.shape[1] - 1)]
        change = wanted[[ids.index(vehicle) for vehicle in states.ids]] - states.v
        count = len(states.ids)
        said.append(
            Controls(
                world.tick, states.ids, change / site.step, -np.ones(count), np.zeros(count, bool)
            )
        )
        for message in said:
            world.hear(message)
        if observe is not None:
            for heard in (world.frame, states, *said):
                observe(heard)
        if world.outcome is not None:
            return
        world.step()
        said = [Sequence(world.tick, 0, world.tick, order)]


def _passing_order(site: Site, keys: Ints, motion: Motion) -> list[int]:
    """An order that agrees with who goes first in each conflict, as far as one order can."""
    s, count = motion.s, len(keys)
    before = np.zeros((count, count), bool)
    for i, j in itertools.permutations(range(count), 2):
        for conflict in site.table.get((keys[i], keys[j]), ()):
            # Whoever is first keeps the other behind the frontier.
            behind = np.all(s[j] <= conflict.frontier.at(s[i]) + site.margin)
            before[i, j] |= behind and s[i, 0] < conflict.leader[1]
    lines = [np.searchsorted(s[i], site.paths[key].inner[0]) for i, key in enumerate(keys)]
    left = sorted(range(count), key=lambda i: (lines[i], -s[i, 0]))
    order: list[int] = []
    while left:
        order.append(next((i for i in left if not before[left, i].any()), left[0]))
        left.remove(order[-1])
    return order
