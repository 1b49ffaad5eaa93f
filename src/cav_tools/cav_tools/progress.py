"""A progress line for one run."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Sequence

from rich.progress import BarColumn, TimeRemainingColumn

from cav_core.progress import on_terminal, progress_bar
from cav_core.protocol.messages import Message
from cav_core.protocol.truth import Truth
from cav_record.runs.recorder import Running
from cav_sim.run import Summary

_ON_A_TERMINAL, _IN_A_LOG = 0.25, 10.0  # s between updates


class RunProgress:
    """Watches from its own thread, so that it shows before tick 0 and no tick pays for it."""

    def __init__(
        self, running: Callable[[], Running], seconds: float | None, vehicles: int = 0
    ) -> None:
        """It counts the seconds of a run that has a duration, and else the vehicles."""
        self._running, self._timed, self._total = (
            running,
            seconds is not None,
            seconds or vehicles or None,
        )
        self._done = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def notice(self, truth: Truth, said: Sequence[Message]) -> None:
        pass

    def close(self, summary: Summary | None) -> None:
        self._done.set()
        self._watcher.join()

    def _watch(self) -> None:
        columns = "{task.description}", BarColumn(), TimeRemainingColumn()
        terminal = on_terminal()
        with progress_bar("Starting", self._total, *columns) as update:
            while not self._done.wait(_ON_A_TERMINAL if terminal else _IN_A_LOG):
                now = self._running()
                text = f"{now.time:.0f} s simulated, {now.served} served"
                if now.time == 0:
                    text = "Preparing (the first run also compiles, for about half a minute)"
                update(description=text, completed=now.time if self._timed else now.served)
                if not terminal:
                    print(text, file=sys.stderr)
