"""Saturated throughput under the best signal and under coordination, with the same vehicles.

    python benchmarks/signal_capacity.py [SCENARIO | NET:JUNCTION ...] [--set traffic.left=0]

Each cell is veh/h/lane and the longest wait, as means over the seeds. Exits 1 if a run is unsafe.
"""

import argparse
import logging
import sys
from pathlib import Path
from statistics import fmean

from cav_tools import api

SIGNAL = ["controller=signal_actuated", "signal.drivers=automated"]
OURS = ["scheduler=beam", "planner=envelope"]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("places", nargs="*", default=["street"], metavar="SCENARIO|NET:JUNCTION")
    parser.add_argument("--duration", type=float, default=600)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE")
    parser.add_argument("--signal-only", action="store_true")
    return parser.parse_args()


def measure(place: str, args: argparse.Namespace, *method: str) -> tuple[float, float, bool]:
    net, _, node = place.partition(":")
    scenario = {"junction": {"net": str(Path(net).resolve()), "id": node}} if node else place
    traffic = {"rate": 3000, "duration": args.duration, "warmup": 100}
    keys = [*(f"traffic.{key}={value}" for key, value in traffic.items()), *method, *args.set]
    runs = [api.run(scenario, [*keys, f"traffic.seed={k + 1}"]) for k in range(args.seeds)]
    served, wait = (fmean(run[key] for run in runs) for key in ("throughput", "max_head_to_leave"))
    return served, wait, all(run["safe"] and run["status"] == "finished" for run in runs)


def compare(place: str, args: argparse.Namespace) -> bool:
    found = [measure(place, args, *SIGNAL)]
    if not args.signal_only:
        found.append(measure(place, args, *OURS))
    cells = (f"{served:.0f}, {wait:.0f} s{' UNSAFE' * (not safe)}" for served, wait, safe in found)
    print(Path(place).name, *cells, sep=" | ", flush=True)
    return all(safe for *_, safe in found)


def main() -> int:
    args = arguments()
    logging.disable(logging.WARNING)
    print("junction | signal | ours")
    results = [compare(place, args) for place in args.places]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
