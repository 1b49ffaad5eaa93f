"""Recording a run into its folder's bag."""

from __future__ import annotations

import json
import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from cav_core.errors import InputError
from cav_core.protocol.messages import Frame, Message, Plan, Sequence, States
from cav_core.ros import topics
from cav_core.ros.encode import Encoder
from cav_core.ros.factory import typestore_factory
from cav_core.ros.topics import RunState, Topic
from cav_core.site import Site
from cav_sim.bags import contents
from cav_sim.bags.storage import Storage, offered
from cav_sim.display.layout import Layout
from cav_sim.display.scene import Scene
from cav_sim.record.recorder import Recorder

_log = logging.getLogger("cav")
_FLUSH_PERIOD = 0.5  # s of wall time: what a kill can lose
_BACKLOG = 1_000_000  # bytes, beyond which the run waits for the disk


class Bag:
    """Make it before the world, whose events it keeps, and close it after the recorder finishes.

    A thread does the writing: Ctrl-C never lands there, and it flushes while the run is paused.
    """

    def __init__(self, site: Site, recorder: Recorder, storage: str = "mcap") -> None:
        if recorder.folder is None:
            raise InputError("a bag needs a run folder")
        distro = contents.distribution()
        self._types = contents.typestore(distro)
        self.factory = typestore_factory(self._types)
        self._folder, self._step = recorder.folder / "bag", site.step
        self._storage = Storage(self._folder, storage, distro, self._types)
        self._journal: list[tuple[Any, ...]] = []
        recorder.journal = self._journal
        self._queue: deque[tuple[str, int, bytes]] = deque()
        self._stamp, self._queued = -1, 0
        self._closing = self._ended = False
        self._due, self._taken = threading.Event(), threading.Event()
        self.manifest = contents.Manifest.of(recorder.folder, Layout.of(site).view, distro)
        self._write_text(contents.MANIFEST, 0, json.dumps(asdict(self.manifest)))
        self._thread = threading.Thread(target=self._store, name="bag")
        self._thread.start()

    def write(self, topic: Topic, tick: int, data: bytes) -> None:
        """Add a message in CDR. Topics that are not recorded are ignored."""
        if self._ended or topic not in contents.TOPICS:
            return
        if topic == topics.TRUTH:
            self._write_journal(tick)
        # No two stamps are equal, so that every reader finds one order.
        self._stamp = max(self._stamp + 1, round(tick * self._step * 1e9))
        self._queue.append((topic.absolute, self._stamp, data))
        self._queued += len(data)
        if self._queued > _BACKLOG:
            self._queued = 0
            self._taken.clear()
            self._due.set()
            while not (self._ended or self._taken.wait(_FLUSH_PERIOD)):
                pass

    def add(self, topic: Topic, tick: int, message: Any) -> None:
        """Add a message made by `factory`."""
        if not self._ended:
            self.write(topic, tick, bytes(self._types.serialize_cdr(message, topic.type)))

    def close(self) -> None:
        self._write_journal(0)
        self._closing = True
        self._due.set()
        self._thread.join()

    def _write_text(self, topic: Topic, tick: int, text: str) -> None:
        self.add(topic, tick, self.factory(topic.type, data=text))

    def _write_journal(self, tick: int) -> None:
        if self._journal:
            self._write_text(contents.JOURNAL, tick, contents.journal(self._journal))
            self._journal.clear()

    def _store(self) -> None:
        storage, queue = self._storage, self._queue
        try:
            storage.open(
                (topic.absolute, topic.type, [offered(topic)]) for topic in contents.TOPICS
            )
            while True:
                last = self._closing or not threading.main_thread().is_alive()
                storage.write([queue.popleft() for _ in range(len(queue))])
                self._taken.set()
                if last:
                    return storage.close()
                self._due.wait(_FLUSH_PERIOD)
                self._due.clear()
        except OSError as error:
            storage.abandon()
            _log.warning(
                "%s: recording stopped (%s). What was written can still be replayed.",
                self._folder,
                error.strerror or error,
            )
        finally:
            self._ended = True


@contextmanager
def recording(
    site: Site, recorder: Recorder, storage: str = "mcap"
) -> Iterator[Callable[[Message | Frame], None]]:
    """An observer that records what the nodes would publish. Frames alone are enough for it."""
    bag = Bag(site, recorder, storage)
    try:
        scenario = bag.manifest.scenario
        scene, encoder = Scene(site, bag.factory, recorder.running), Encoder(site, bag.factory)
        tick = -1

        def observe(message: Message | Frame) -> None:
            nonlocal tick
            if isinstance(message, Frame):
                first, tick = tick < 0, message.tick
                for topic, drawn in scene.draw(message):
                    bag.add(topic, tick, drawn)
                if first:
                    bag.add(topics.RUN, tick, encoder.run_info(tick, RunState.RUNNING, 0, scenario))
                bag.add(topics.TRUTH, tick, encoder.frame(message))
                return
            scene.hear(message)
            if isinstance(message, States):
                bag.add(topics.STATES, tick, encoder.states(message))
            elif isinstance(message, Sequence):
                bag.add(topics.SEQUENCE, tick, encoder.sequence(message))
            elif isinstance(message, Plan):
                bag.add(topics.TRAJECTORIES, tick, encoder.plan(message))
                bag.add(topics.OCCUPANCY, tick, encoder.occupancy(message))

        yield observe
        tick = max(tick, 0)
        bag.add(topics.RUN, tick, encoder.run_info(tick, RunState.FINISHED, 0, scenario))
    finally:
        bag.close()
