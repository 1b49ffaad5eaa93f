"""What long saturated runs cost: against SUMO, against real time, and over ten hours."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cav_baselines.signals.standalone import write_case
from cav_core.scenario import load_scenario
from cav_core.site import Site

FAST = ("scheduler=beam", "planner=envelope")


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds of wall time from start to exit, and peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def cav(folder: Path, duration: int, *keys: str) -> tuple[float, float]:
    out = Path(tempfile.mkdtemp(dir=folder)) / "run"
    command = [sys.executable, "-m", "cav_tools", "run", "saturated", "--no-trajectories"]
    return measure([*command, "--out", str(out), "--set", f"traffic.duration={duration}", *keys])


def against_sumo(folder: Path, repeats: int, *keys: str) -> float:
    """Prints the ratio, and returns our seconds for an hour."""
    signal = load_scenario("saturated", ["traffic.duration=3600", "controller=signal_fixed", *keys])
    sumo = write_case(Site(signal), Path(tempfile.mkdtemp(dir=folder)))
    pairs = [(cav(folder, 3600, *FAST, *keys)[0], measure(sumo)[0]) for _ in range(repeats)]
    hour, peer = map(statistics.median, zip(*pairs, strict=True))
    each = ", ".join(f"{ours / theirs:.2f}" for ours, theirs in pairs)
    print("an hour", *keys, f"{hour:.1f} s, sumo {peer:.1f} s: {hour / peer:.2f} (target 1.5)")
    print(f"  medians of pairs whose ratios were {each}", flush=True)
    return hour


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=5, help="of the hour and of sumo, in turn")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cav(folder, 20, *FAST)
        cav(folder, 20)
        against_sumo(folder, args.repeats, "traffic.left=0", "traffic.right=0")
        hour = against_sumo(folder, args.repeats)
        default, _ = cav(folder, 3600)
        print(f"mcts + qp: {3600 / default:.1f} times real time (target 100)", flush=True)
        long, peak = cav(folder, 3600 * args.hours, *FAST)
        print(
            f"{args.hours} hours: {long / hour:.2f} times one (target {1.1 * args.hours:g}), "
            f"{peak:.0f} MB (target 500)"
        )


if __name__ == "__main__":
    main()
