"""The Python API: run a scenario, and plug in your own methods. See docs/api.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cav_core import methods
from cav_core.errors import InputError
from cav_core.protocol.messages import Frame, Message, Plan, States
from cav_core.protocol.streets import Streets
from cav_core.protocol.truth import Truth
from cav_core.scenario import load_scenario
from cav_core.settings import Scenario, Search
from cav_core.site import ClosedSite, Site
from cav_planner.planners.task import Task
from cav_record.runs.reader import read_run
from cav_record.runs.recorder import Recorder
from cav_scheduler.search.problem import Problem
from cav_sim.observers.harsh_turns import HarshTurns
from cav_sim.observers.page import Page
from cav_sim.run import Output, Run, Summary, set_up
from cav_sim.timed import timed
from cav_tools.progress import RunProgress

__all__ = [
    "Frame",
    "InputError",
    "Plan",
    "Problem",
    "Scenario",
    "Search",
    "Simulation",
    "Site",
    "States",
    "Task",
    "load_scenario",
    "read_run",
    "register_controller",
    "register_dynamics",
    "register_metric",
    "register_planner",
    "register_scheduler",
    "run",
]


def register_scheduler(
    name: str, search: Callable[..., Iterable[int]], traits: Iterable[str] = ()
) -> None:
    """Make `scheduler: name` call `search`, which returns vehicle indices in passing order."""
    methods.register("scheduler", name, search, *traits)


def register_planner(
    name: str, plan: Callable[..., Sequence[float] | None], traits: Iterable[str] = ()
) -> None:
    """Make `planner: name` call `plan`, which returns a speed for each tick from now."""
    methods.register("planner", name, plan, *traits)


def register_dynamics(name: str, build: Callable[..., Any]) -> None:
    """Make `dynamics: name` move the vehicles with what `build` returns."""
    methods.register("dynamics", name, build)


def register_controller(name: str, build: Callable[..., Any]) -> None:
    """Make `controller: name` ask what `build` returns for everyone's acceleration."""
    methods.register("controller", name, build)


def register_metric(name: str, build: Callable[..., Any]) -> None:
    """Make `metrics: [name]` show each tick to what `build` returns, and record its value."""
    methods.register("metric", name, build)


def loaded(
    scenario: Scenario | str | Path | Mapping[str, Any] | None,
    overrides: Mapping[str, Any] | Iterable[str],
) -> Scenario:
    if not isinstance(scenario, Scenario):
        return load_scenario(scenario, overrides)
    if overrides:
        raise InputError("overrides go with a file, a name or a mapping, not a loaded Scenario")
    return scenario


class _Latest:
    truth: Truth | Streets

    def notice(self, truth: Truth, said: Sequence[Message]) -> None:
        self.truth = truth

    def close(self, summary: Summary | None) -> None:
        pass


class Simulation(Run):
    """A run that you step yourself. Nothing is written without `out`.

    `bag` records into out/bag: True for MCAP, or the name of a storage format. A Site in place of
    its scenario saves working out the conflicts again.
    """

    def __init__(
        self,
        scenario: Site | Scenario | str | Path | Mapping[str, Any] | None = None,
        overrides: Mapping[str, Any] | Iterable[str] = (),
        *,
        out: str | Path | None = None,
        trajectories: bool = True,
        bag: bool | str = False,
        progress: bool = False,
    ) -> None:
        site = scenario if isinstance(scenario, Site) else None
        scenario = loaded(scenario.scenario if isinstance(scenario, Site) else scenario, overrides)
        if bag and out is None:
            raise InputError("a bag needs a run folder; give `out`")
        self._step, self._latest = scenario.step, _Latest()
        if scenario.network:
            from cav_tools.networks import network_run

            recorded, assemble, others = network_run(scenario, out, trajectories, bag, progress)
            super().__init__(recorded, timed(assemble), [self._latest, *others])
            return
        # A plug-in's own world may add vehicles of any class.
        closed = methods.chosen(scenario, "controller").built_in
        self._site = site or (ClosedSite if closed else Site)(scenario)
        setup = set_up(self._site)
        recorder = Recorder(
            self._site, None if out is None else Path(out), trajectories=trajectories
        )
        outputs: list[Output] = [self._latest]
        if bag:
            from cav_sim.observers.bag import Recording

            outputs.append(Recording(recorder, "mcap" if bag is True else bag))
        outputs += Page(recorder), HarshTurns()
        if progress:
            seconds = scenario.traffic.duration if scenario.traffic else None
            outputs.append(RunProgress(recorder.running, seconds, len(scenario.vehicles)))
        super().__init__(recorder, timed(setup.assemble), outputs)

    @property
    def time(self) -> float:
        truth = self._latest.truth
        return (truth if isinstance(truth, Streets) else truth.frame).tick * self._step

    @property
    def states(self) -> States:
        """What the vehicles measure now. Under a signal, the true state of those inside."""
        truth = self._latest.truth
        if isinstance(truth, Streets):
            raise InputError("a network has no one set of states; see Simulation.streets")
        return truth.states or States.of(truth.frame)

    @property
    def streets(self) -> Streets:
        """In a network: every vehicle's pose and speed, and the states in each zone."""
        if not isinstance(self._latest.truth, Streets):
            raise InputError("only a network has streets; see Simulation.states")
        return self._latest.truth

    @property
    def keys(self) -> tuple[tuple[str, str], ...]:
        """The route and the class that each of the states' keys stands for."""
        return self._site.keys


def run(
    scenario: Scenario | str | Path | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | Iterable[str] = (),
    *,
    out: str | Path | None = None,
    trajectories: bool = True,
    bag: bool | str = False,
    progress: bool = False,
) -> dict[str, Any]:
    """Step a Simulation to its end, and return its summary."""
    return Simulation(
        scenario, overrides, out=out, trajectories=trajectories, bag=bag, progress=progress
    ).to_the_end()
