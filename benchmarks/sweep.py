"""A sweep on two cores against one, as whole commands. Exits 1 below 1.7 times."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import time

from cav_tools.experiments.running.crew import usable_cores

TARGET = 1.7


def sweep(workers: int, seeds: int, duration: float) -> float:
    """Wall seconds, with start-up, tables and plots."""
    command = [sys.executable, "-m", "cav_tools", "sweep", "saturated", "--methods", "fast"]
    command += ["--vary", "traffic.left=0.1,0.3", "--set", f"traffic.duration={duration}"]
    with tempfile.TemporaryDirectory() as out:
        command += ["--seeds", str(seeds), "--workers", str(workers), "--out", out]
        began = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=12)
    parser.add_argument("--duration", type=float, default=1200, help="simulated seconds a run")
    args = parser.parse_args()
    if usable_cores() < 2:
        sys.exit("This needs two cores.")
    sweep(1, 1, 30)  # compiles, and builds the collision table
    one, two = (sweep(workers, args.seeds, args.duration) for workers in (1, 2))
    print(
        f"{2 * args.seeds} saturated runs of {args.duration:g} s: {one:.1f} s on one core, "
        f"{two:.1f} s on two: {one / two:.2f} times (target {TARGET})"
    )
    return int(one / two < TARGET)


if __name__ == "__main__":
    sys.exit(main())
