"""One run of the simulation node: its world, its folder, its bag and its markers."""

from __future__ import annotations

import logging
import math
import time
from typing import Any

from rclpy.serialization import serialize_message

from cav_core.protocol.messages import Message, Plan, Sequence
from cav_core.ros import topics
from cav_core.ros.encode import Encoder
from cav_core.ros.factory import native_factory
from cav_core.ros.topics import RunState, Topic
from cav_core.scenario.dump import dump_scenario
from cav_core.site import Site
from cav_sim.display.scene import Scene
from cav_sim.record.recorder import Recorder
from cav_sim.ros.outputs import Outputs
from cav_sim.ros.settings import Settings
from cav_sim.simulation.controllers import exit_status
from cav_sim.simulation.digest import digest
from cav_sim.simulation.world import World

_log = logging.getLogger("cav")
_PROGRESS = 10.0  # seconds of wall time between lines
_FRAME = 1 / 30  # and between drawings, which a fast run would make faster than RViz shows them


class Run:
    def __init__(self, site: Site, settings: Settings, number: int, outputs: Outputs) -> None:
        self._site, self._rate, self._outputs = site, settings.rate, outputs
        self._encoder = Encoder(site, native_factory(), number)
        self._recorder = Recorder(site, settings.folder(number))
        self._bag = None
        if settings.record:
            from cav_sim.bags.recording import Bag

            self._bag = Bag(site, self._recorder, settings.record)
        self.world = World(site, self._recorder)
        self._scene = Scene(site, native_factory(), self._recorder.running)
        self._progress_due = time.monotonic() + _PROGRESS
        self._drawn = -math.inf
        self.redraw()

    @staticmethod
    def rehearse(site: Site) -> None:
        """Load or compile what a tick needs, while the other nodes do the same."""
        recorder = Recorder(site)
        world = World(site, recorder)
        world.step()
        Scene(site, native_factory(), recorder.running).draw(world.frame)

    def show(self, states: Any) -> None:
        """Draw and record the tick that has just opened. `states` is its message."""
        world, outputs, recording = self.world, self._outputs, self._bag is not None
        now = time.monotonic()
        due = now >= self._drawn + _FRAME or world.outcome is not None
        markers = recording or (due and outputs.watched(topics.MARKERS, topics.ROAD))
        self._drawn = now if markers else self._drawn
        if markers or outputs.watched(topics.TF):
            for topic, message in self._scene.draw(world.frame, world.poses, markers):
                data = self._record(topic, message)
                if topic != topics.CLOCK:  # it went out before the states
                    outputs.publish(topic, data)
        if world.tick == 0:
            self._record_state(RunState.RUNNING)
        if recording or outputs.watched(topics.TRUTH):
            outputs.publish(
                topics.TRUTH, self._record(topics.TRUTH, self._encoder.frame(world.frame))
            )
        self._record(topics.STATES, states)
        self._scene.hear(world.states)
        if now > self._progress_due:
            self._progress_due = now + _PROGRESS
            _log.info("%.0f s simulated, %d served.", world.time, self._recorder.running().served)

    def redraw(self) -> None:
        """For a viewer that opens while time stands still."""
        self._outputs.clock(self.world.time)
        self._scene.draw(self.world.frame, self.world.poses, markers=False)
        for topic, message in self._scene.redraw():
            self._outputs.publish(topic, message)

    def hear(self, message: Message) -> None:
        self.world.hear(message)
        self._scene.hear(message)
        if self._bag is None:
            return
        if isinstance(message, Sequence):
            self._record(topics.SEQUENCE, self._encoder.sequence(message))
        elif isinstance(message, Plan):
            self._record(topics.TRAJECTORIES, self._encoder.plan(message))
            self._record(topics.OCCUPANCY, self._encoder.occupancy(message))

    def figures(self) -> dict[str, Any]:
        now = self._recorder.running()
        return {"inside": len(self.world.frame.ids), "served": now.served, "overlaps": now.overlaps}

    def finish(self) -> int:
        """Close the folder, print the summary, and return the exit status."""
        world = self.world
        try:
            self._record_state(RunState.FINISHED)
            extra = {"doomed": world.doomed} if world.doomed else {}
            summary = self._recorder.finish(world.outcome or "interrupted", extra)
        finally:
            if self._bag is not None:
                self._bag.close()
        print(f"{digest(summary)}\n{'Folder':<12}{self._recorder.folder}", flush=True)
        # Being stopped is no failure: launch would report it as a crash.
        return exit_status(summary) if world.outcome else int(not summary["safe"])

    def _record_state(self, state: RunState) -> None:
        if self._bag is not None:
            text = dump_scenario(self._site.scenario)
            self._record(
                topics.RUN, self._encoder.run_info(self.world.tick, state, self._rate, text)
            )

    def _record(self, topic: Topic, message: Any) -> Any:
        """Returns what to publish: the bytes if they were made, so as not to make them twice."""
        if self._bag is None:
            return message
        data = serialize_message(message)
        self._bag.write(topic, self.world.tick, data)
        return data
