"""The Python API: run a scenario, and plug in a scheduler or a planner. See docs/api.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from cav_core import plugins
from cav_core.errors import InputError
from cav_core.protocol.messages import Frame, Message
from cav_core.scenario import load_scenario
from cav_core.scenario.settings import Scenario, Search
from cav_core.site import Site
from cav_planner.planners.task import Task
from cav_scheduler.search.problem import Problem
from cav_sim.record.reader import read_run
from cav_sim.record.recorder import Recorder
from cav_sim.simulation import controllers
from cav_sim.simulation.bilevel import Observer
from cav_tools.progress import run_progress

__all__ = [
    "InputError",
    "Problem",
    "Scenario",
    "Search",
    "Task",
    "load_scenario",
    "read_run",
    "register_planner",
    "register_scheduler",
    "run",
]


def register_scheduler(name: str, search: Callable[[Problem, Search], Iterable[int]]) -> None:
    """Make `scheduler: name` call `search`, which returns vehicle indices in passing order."""
    plugins.SCHEDULERS.register(name, search)


def register_planner(name: str, plan: Callable[[Task], Sequence[float] | None]) -> None:
    """Make `planner: name` call `plan`, which returns a speed for each tick from now."""
    plugins.PLANNERS.register(name, plan)


def run(
    scenario: Scenario | str | Path | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | Iterable[str] = (),
    *,
    out: str | Path | None = None,
    trajectories: bool = True,
    bag: bool | str = False,
    progress: bool = False,
) -> dict[str, Any]:
    """Run a scenario and return its summary. Nothing is written without `out`.

    `bag` records into out/bag: True for MCAP, or the name of a storage format.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, overrides)
    elif overrides:
        raise InputError("overrides go with a file, a name or a mapping, not a loaded Scenario")
    if bag and out is None:
        raise InputError("a bag needs a run folder; give `out`")
    site = Site(scenario)
    controllers.check(site)
    recorder = Recorder(site, None if out is None else Path(out), trajectories=trajectories)
    observers: list[Observer] = []

    def observe(message: Message | Frame) -> None:
        for observer in observers:
            observer(message)

    with ExitStack() as stack:
        if bag:
            from cav_sim.bags.recording import recording

            storage = "mcap" if bag is True else bag
            observers.append(stack.enter_context(recording(site, recorder, storage)))
        if progress:
            stack.enter_context(run_progress(scenario, recorder))
        return controllers.control(site, recorder, observe if observers else None)
