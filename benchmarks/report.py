"""What recording a saturated hour costs, and the size and opening time of its report.

The hour is simulated once and its calls to the recorder are kept, so that each kind of recorder
is timed alone, in CPU time. Exits 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import gc
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from cav_core.scenario import load_scenario
from cav_core.site import Site
from cav_sim.record.reader import read_run
from cav_sim.record.recorder import Recorder
from cav_sim.report.page import write_report
from cav_sim.simulation import bilevel

_Calls = list[tuple[str, tuple[Any, ...]]]


class _Tape:
    """Takes a recorder's place, and keeps the calls."""

    def __init__(self) -> None:
        self.calls: _Calls = []

    def __getattr__(self, name: str) -> Any:
        return lambda *arguments: self.calls.append((name, arguments))


def _replay(calls: _Calls, recorder: Recorder) -> float:
    bound = [(getattr(recorder, name), arguments) for name, arguments in calls]
    gc.freeze()  # the tape is not the recorder's garbage
    began = time.process_time()
    for method, arguments in bound:
        method(*arguments)
    return time.process_time() - began


def _opening_time(page: Path) -> float | None:
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        return None
    if not (program := shutil.which("chromium")):
        return None
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=program).new_page()
        began = time.perf_counter()
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[data-ready]")
        return time.perf_counter() - began


def _measure(scratch: Path, overrides: list[str]) -> list[tuple[str, float | None, float]]:
    hour = ["traffic.duration=3600", "scheduler=beam", "planner=envelope", "report=false"]
    site = Site(load_scenario("saturated", hour + overrides))
    tape: Any = _Tape()
    bilevel.run(site, tape)
    _replay([*tape.calls[:5000], tape.calls[-1]], Recorder(site, scratch / "warm"))
    write_report(read_run(scratch / "warm", site))

    bare = _replay(tape.calls, Recorder(site))
    tables = _replay(tape.calls, Recorder(site, scratch / "tables", trajectories=False))
    full = _replay(tape.calls, Recorder(site, scratch / "full"))
    began = time.process_time()
    page = write_report(read_run(scratch / "full", site))
    writing = time.process_time() - began
    return [
        ("recorder, no folder (s)", bare, 1.5),
        ("recorder, no trajectories (s)", tables, 1.5),
        ("recorder, with trajectories (s)", full, 5),
        ("writing the report (s)", writing, 10),
        ("size of the report (MB)", page.stat().st_size / 1e6, 20),
        ("opening it in Chromium (s, wall)", _opening_time(page), 5),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE")
    with tempfile.TemporaryDirectory() as scratch:
        rows = _measure(Path(scratch), parser.parse_args().set)
    for name, value, target in rows:
        found = "not run" if value is None else f"{value:.2f}"
        print(f"{name:34}{found:>8}   target: under {target:g}")
    return int(any(value is not None and value >= target for _, value, target in rows))


if __name__ == "__main__":
    sys.exit(main())
