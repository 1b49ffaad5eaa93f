"""Saturated throughput on the paper's junction, the cap on waiting, and delay in light traffic."""

from __future__ import annotations

import argparse
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor

from cav_tools.api import run

# Left and right share: veh/h/lane to reach with (beam + envelope, mcts + qp).
TARGETS = {
    (0.0, 0.0): (2750, 2620),
    (0.0, 0.5): (2850, 2750),
    (0.2, 0.4): (2800, 2650),
    (0.2, 0.0): (2450, 2250),
    (0.4, 0.3): (2400, 2250),
}
METHODS = (("beam", "envelope", 3600), ("mcts", "qp", 600))
LOPSIDED = {"rate": {"D": 6000, "U": 6000, "L": 100, "R": 100}, "left": 0, "right": 0}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    parser.add_argument("--planners", nargs="+", default=["envelope", "qp"])
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    cases = []
    for column, (scheduler, planner, duration) in enumerate(METHODS):
        flows = [
            (f"{left}/{right}", {"rate": 3000, "left": left, "right": right}, targets[column])
            for (left, right), targets in TARGETS.items()
        ]
        for name, flow, target in (*flows, ("6000/100", LOPSIDED, 0), ("800", {"rate": 800}, 0)):
            scenarios = [
                {
                    "scheduler": scheduler,
                    "planner": planner,
                    "traffic": {**flow, "duration": duration, "warmup": 100, "seed": seed},
                }
                for seed in args.seeds
            ]
            if planner in args.planners:
                cases.append((f"{scheduler} + {planner}, {name}", target, scenarios))
    missed = False
    with ProcessPoolExecutor(args.jobs) as pool:
        started = [[pool.submit(run, each) for each in scenarios] for _, _, scenarios in cases]
        for (name, target, _), futures in zip(cases, started, strict=True):
            summaries = [future.result() for future in futures]
            each = [round(summary["throughput"]) for summary in summaries]
            wait = max(summary["max_head_to_leave"] for summary in summaries)
            delay = statistics.mean(summary["mean_delay"] for summary in summaries)
            safe = all(summary["safe"] for summary in summaries)
            missed |= statistics.mean(each) < target or wait > 60 or not safe
            print(
                f"{name:<28}{statistics.mean(each):5.0f} veh/h/lane {each} (target {target}), "
                f"longest wait {wait:.1f} s, mean delay {delay:.2f} s, safe: {safe}",
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
