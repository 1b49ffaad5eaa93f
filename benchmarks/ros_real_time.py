"""Whether 3000 veh/h/lane holds real time over ROS, with a subscriber to the markers and TF.

scripts/env python benchmarks/ros_real_time.py [--duration 600] [name:=value ...]
"""

import argparse
import sys
import time

import numpy as np
from ros_system import launched

from cav_ros import topics
from cav_ros.factory import seconds_of


def cpu_seconds(system):
    return {name: sum(each.cpu_times()[:2]) for name, each in system.processes().items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--duration", type=float, default=600)
    parser.add_argument("--demand", type=float, default=3000, help="veh/h/lane")
    args, rest = parser.parse_known_args()
    keys = f"rate: {args.demand}, duration: {args.duration}, warmup: {min(100, args.duration / 3)}"
    clock, markers, figures = [], [], {}

    def on_diagnostics(array):
        for status in array.status:
            figures.update({(status.name, pair.key): pair.value for pair in status.values})

    with launched(f"set:='traffic={{{keys}}}'", *rest) as system:
        system.listen(topics.CLOCK, lambda m: clock.append((time.monotonic(), seconds_of(m.clock))))
        system.listen(topics.MARKERS, lambda data: markers.append(len(data)), raw=True)
        system.listen(topics.TF, lambda _: None, raw=True)
        system.listen(topics.DIAGNOSTICS, on_diagnostics)
        system.until(lambda: clock and clock[-1][1] > 0)
        first, before = len(clock) - 1, cpu_seconds(system)
        system.until(lambda: clock[-1][1] >= args.duration - 1)
        (wall, simulated), after = np.transpose(clock[first:]), cpu_seconds(system)
        while system.spin():
            pass
        summary = system.summary()

    span = simulated[-1] - simulated[0]
    factor, lag = span / (wall[-1] - wall[0]), wall - simulated
    missed = int(figures["cav_simulation: work", "steps with missing commands"])
    print(f"real-time factor  {factor:.4f}")
    print(f"clock behind      {1e3 * (lag.max() - lag.min()):.0f} ms at worst")
    print(f"missed steps      {missed}")
    print(f"marker arrays     {len(markers)}, of {np.mean(markers) / 1e3:.0f} kB on average")
    print(f"overlaps          {summary['overlaps']}")
    for name in before.keys() & after.keys() - {"launcher"}:
        print(f"{name:<18}{(after[name] - before[name]) / span:.0%} of a core")
    return int(factor < 0.995 or missed > 0 or not summary["safe"])


if __name__ == "__main__":
    sys.exit(main())
