"""A progress line for one run."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from cav_core.scenario.settings import Scenario
from cav_sim.record.recorder import Recorder

_ON_A_TERMINAL, _IN_A_LOG = 0.25, 10.0  # s between updates


@contextmanager
def run_progress(scenario: Scenario, recorder: Recorder) -> Iterator[None]:
    """Watches from its own thread, so that every controller gets it and no tick pays for it."""
    console, done = Console(stderr=True), threading.Event()
    columns = TextColumn("{task.description}"), BarColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    total = scenario.traffic.duration if scenario.traffic else len(scenario.vehicles)
    task = bar.add_task("Starting", total=total)

    def watch() -> None:
        while not done.wait(_ON_A_TERMINAL if console.is_terminal else _IN_A_LOG):
            now = recorder.running()
            text = f"{now.time:.0f} s simulated, {now.served} served"
            if now.time == 0:
                text = "Preparing (the first run also compiles, which takes a minute)"
            bar.update(
                task, description=text, completed=now.time if scenario.traffic else now.served
            )
            if not console.is_terminal:
                console.print(text, highlight=False)

    watcher = threading.Thread(target=watch, daemon=True)
    with bar:
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
