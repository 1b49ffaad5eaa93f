"""The simulation node: it owns the clock, and moves the World as the planners command."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.duration import Duration

from cav_core.errors import InputError
from cav_core.ros import topics
from cav_core.ros.decode import Decoder
from cav_core.ros.encode import Encoder
from cav_core.ros.factory import native_factory
from cav_core.ros.graph.diagnostics import Diagnostics
from cav_core.ros.graph.endpoints import publisher
from cav_core.ros.graph.mailbox import Mailbox
from cav_core.ros.graph.parameters import Parameters
from cav_core.ros.graph.process import Process
from cav_core.ros.heartbeat import Heartbeat, Role
from cav_core.ros.topics import RunState
from cav_core.scenario.dump import dump_scenario
from cav_core.site import Site
from cav_sim.ros.external import ExternalVehicle
from cav_sim.ros.outputs import Outputs
from cav_sim.ros.replies import Replies
from cav_sim.ros.roster import Roster
from cav_sim.ros.run import Run
from cav_sim.ros.services import Services
from cav_sim.ros.settings import Settings

_log = logging.getLogger("cav")
# All in seconds of wall time.
_GRACE = 0.5  # for a node's reply in real time, before it is taken for dead
_REPEAT = 0.5  # before a question is asked again
_PLANS = 2.0  # for trajectories, which only the recording and the markers need
_NAG = 10.0
_RVIZ = 15.0
_MOST_BEHIND = 1.0  # the clock catches up on no more than this


class _Leave(Exception):
    """A signal or a reset ends the present run."""


class SimulationNode:
    def __init__(self, process: Process) -> None:
        self._process = process
        self._node = node = process.node("cav_simulation")
        self._diagnostics = Diagnostics(node)
        self._settings = settings = Settings.read(Parameters(node))
        self._site = site = Site(settings.scenario)
        self._text = dump_scenario(settings.scenario)
        heard = topics.CONTROLS, topics.SEQUENCE, topics.TRAJECTORIES
        self._mailbox = Mailbox(process, node, self._diagnostics, heard)
        self._info, self._states = publisher(node, topics.RUN), publisher(node, topics.STATES)
        self._outputs = Outputs(node)
        self._services = Services(node, settings.paused, self._spawn)
        self._externals = [
            ExternalVehicle(node, site, vehicle, settings.rate, self._diagnostics)
            for vehicle in settings.scenario.vehicles
            if vehicle.external
        ]
        self._encoder = Encoder(site, native_factory())
        self._decoder = Decoder(site, settings.scenario.faults.delay)
        self._heartbeat = Heartbeat(Role.SIMULATION, time.time_ns())
        self._run: Run | None = None
        self._replies: Replies | None = None
        self._state = RunState.STARTING
        self._due: float | None = None  # when the present step ends, in monotonic wall time
        self._measured: tuple[float, float] | None = None  # wall time and simulated time
        self._intruding = False
        self._status = 0

    def run(self) -> int:
        settings, scenario = self._settings, self._settings.scenario
        pace = f"at {settings.rate:g} x real time" if settings.rate else "in lockstep"
        protection = "on" if scenario.protected else "off"
        _log.info("Scenario %s, %s, protection %s.", settings.source or "paper", pace, protection)
        try:
            while True:
                try:
                    self._run_once()
                    return self._status
                except _Leave:
                    if self._process.stopping:
                        return self._status
                    self._encoder.run += 1
        finally:
            if not self._intruding:
                self._announce(RunState.CLOSED)
                self._info.wait_for_all_acked(Duration(seconds=0.2))

    def _run_once(self) -> None:
        self._prepare()
        with self._process.finishing():
            self._run = run = Run(self._site, self._settings, self._encoder.run, self._outputs)
            try:
                self._drive(run)
            finally:
                self._run = self._replies = None
                self._status = run.finish()
            self._announce(RunState.FINISHED)
            if self._rviz_is_open():
                _log.info("Close RViz to exit, or call cav/reset to run again.")
                self._wait(lambda: not self._rviz_is_open(), again=run.redraw)

    def _prepare(self) -> None:
        self._services.reset_asked = False
        self._roster, self._missed = Roster(), 0
        self._heartbeat = replace(self._heartbeat, tick=-1, sent=0)
        self._decoder.now = 0
        self._due = self._measured = None
        for external in self._externals:
            external.reset(self._encoder.run)
        self._announce(RunState.STARTING)
        if self._encoder.run == 0:
            Run.rehearse(self._site)
        self._wait(lambda: not self._absent(), again=self._call_externals, whom=self._absent)
        if self._settings.await_rviz and self._encoder.run == 0:
            self._wait(self._rviz_is_open, _RVIZ)

    def _call_externals(self) -> None:
        for external in self._externals:
            external.call_to_start()

    def _absent(self) -> list[str]:
        scenario = self._site.scenario
        scene = (vehicle.id for vehicle in scenario.vehicles)
        externals = filter(None, (external.missing_at_start() for external in self._externals))
        return [*self._roster.missing(scene, scenario.traffic is not None), *externals]

    def _drive(self, run: Run) -> None:
        world = run.world
        self._announce(RunState.PAUSED if self._services.paused else RunState.RUNNING)
        while True:
            self._exchange(run)
            if world.outcome is not None:
                for external in self._externals:
                    external.command(world)
                return
            self._hold(run)
            self._pass_time(run)
            world.step()

    def _exchange(self, run: Run) -> None:
        """Open the world's tick, and hear the replies."""
        world, roster = run.world, self._roster
        tick, states = world.tick, self._encoder.states(world.states)
        answers = sum(peer.sent for peer in roster.of(Role.PLANNER) if peer.tick == tick - 1)
        self._heartbeat = replace(self._heartbeat, tick=tick, sent=answers)
        resending = not self._site.scenario.synchronous
        self._replies = replies = Replies(world.states, self._replies, resending=resending)
        self._decoder.now = tick
        self._outputs.clock(world.time)
        self._states.publish(states)
        self._mailbox.beat(self._heartbeat, self._encoder.run, self._site.step)
        run.show(states)

        def again() -> None:
            self._states.publish(states)

        def awaited() -> list[str]:
            behind = [f"the {peer.role.name.lower()}" for peer in roster.behind(tick)]
            return behind + roster.missing(world.states.ids, False)

        if self._settings.lockstep or tick == 0:
            self._wait(lambda: replies.suffice(roster) and not awaited(), math.inf, again, awaited)
            self._wait(lambda: replies.have_plans(roster), _PLANS, again)
        elif not self._wait(lambda: replies.suffice(roster), _GRACE):
            for peer in roster.behind(tick):
                _log.warning(
                    "Going on without the %s at %.1f s.", peer.role.name.lower(), world.time
                )
            roster.give_up(tick)
            self._due = None  # racing to catch up would leave a slow node further behind
        if replies.uncommanded:
            self._missed += 1
            self._diagnostics.warn(f"{replies.uncommanded} vehicles have no command, and brake")
        elif not roster.of(Role.SCHEDULER):
            self._diagnostics.warn("there is no scheduler, so nobody new enters")

    def _hold(self, run: Run) -> None:
        services = self._services
        if services.paused:
            self._announce(RunState.PAUSED)
            self._wait(services.may_step, again=run.redraw)
            services.steps = max(services.steps - 1, 0)
            self._due = None
        if not services.paused:
            self._announce(RunState.RUNNING)

    def _pass_time(self, run: Run) -> None:
        """Let the step's time pass, in which external vehicles drive."""

        def command() -> None:
            for external in self._externals:
                external.command(run.world)

        command()
        if self._settings.rate:
            now = time.monotonic()
            start = now if self._due is None else max(self._due, now - _MOST_BEHIND)
            self._due = start + self._site.step / self._settings.rate
            self._serve(0.0)  # even when behind time
            self._wait(lambda: False, self._due - time.monotonic())
        elif self._externals:
            self._wait(
                lambda: all(external.has_stepped for external in self._externals),
                again=command,
                whom=lambda: ["odometry stamped with the end of the step"],
            )
        for external in self._externals:
            external.place(run.world)

    def _wait(
        self,
        done: Callable[[], bool],
        limit: float = math.inf,
        again: Callable[[], None] | None = None,
        whom: Callable[[], list[str]] | None = None,
    ) -> bool:
        """Serve the graph until `done`; False if `limit` seconds pass first."""
        began = repeated = nagged = now = time.monotonic()
        while not done():
            if now >= began + limit:
                return False
            self._serve(began + limit - now)
            now = time.monotonic()
            if again and now > repeated + _REPEAT and not done():
                repeated = now
                again()
            if whom and now > nagged + _NAG and (names := whom()):
                nagged = now
                _log.info(
                    "Waiting for %s (a first run compiles for a minute).", " and ".join(names)
                )
        return True

    def _serve(self, timeout: float) -> None:
        number = self._encoder.run
        self._mailbox.gather(timeout)
        for run, peer in self._mailbox.heartbeats():
            self._hear(run, peer)
        for message in self._mailbox.messages(number, self._decoder):
            if self._run and self._replies and self._replies.is_new(message):
                self._run.hear(message)
        self._mailbox.beat(self._heartbeat, number, self._site.step)
        if self._diagnostics.due:
            self._diagnostics.publish(self._figures())
        if self._process.stopping or self._services.reset_asked:
            raise _Leave

    def _hear(self, run: int, peer: Heartbeat) -> None:
        starting = self._heartbeat.tick < 0
        if peer.role != Role.SIMULATION:
            # One that is past its start already is following another simulation.
            if run == self._encoder.run and not (starting and peer.tick >= 0):
                self._roster.hear(peer)
        elif peer.started < self._heartbeat.started and starting and self._encoder.run == 0:
            self._intruding = True
            raise InputError(
                "another simulation is running on this graph; stop it, or give this one another "
                "ROS_DOMAIN_ID"
            )

    def _announce(self, state: RunState) -> None:
        if state != self._state or state == RunState.STARTING:
            self._state, tick = state, max(self._heartbeat.tick, 0)
            self._info.publish(self._encoder.run_info(tick, state, self._settings.rate, self._text))

    def _figures(self) -> dict[str, Any]:
        now = time.monotonic(), max(self._heartbeat.tick, 0) * self._site.step
        before, self._measured = self._measured, now
        factor = (now[1] - before[1]) / (now[0] - before[0]) if before else 0.0
        return {
            "state": self._state.name.lower(),
            "time (s)": f"{now[1]:.1f}",
            "real-time factor": f"{factor:.2f}",
            "schedulers": len(self._roster.of(Role.SCHEDULER)),
            "planners": len(self._roster.of(Role.PLANNER)),
            "steps with missing commands": self._missed,
            **(self._run.figures() if self._run else {}),
        }

    def _rviz_is_open(self) -> bool:
        return any(name.startswith("rviz") for name in self._node.get_node_names())

    def _spawn(self, route: str, vehicle_class: str, vehicle: str) -> str:
        if self._run is None:
            raise InputError("no run is under way; call cav/reset to start one")
        if self._roster.missing((), traffic=True) == ["a planner"]:
            raise InputError("every planner hosts named vehicles only, so none would take it")
        routes = self._site.junction.routes
        if route not in routes:
            route = {name.upper(): name for name in routes}.get(route.upper(), route)
        return self._run.world.spawn(route, vehicle_class, vehicle).vehicle
