"""A million vehicles under mixed faults, on the paper's junction, `street` and real ones.

    python benchmarks/soak.py ROWS.jsonl [NET:JUNCTION ...] [--vehicles 1000000] [--keep FOLDER]

Each seed draws a place, a demand, turning shares, a step and faults. Finished runs are appended to
ROWS.jsonl and count from then on, so it can be stopped, and processes may share the file.
Exits 1 on any overlap, broken limit or deadlock.
"""

import argparse
import json
import logging
import random
import sys
from collections import Counter, defaultdict
from pathlib import Path

from faults import CURVES, outages, watched
from people import saved, scenario_of

DURATION = 900
FINE = 0.1  # of the runs take steps of 0.1 s; the rest take 0.2 s, at half the cost
PAPER, STREET = 0.75, 0.05  # of the runs; real junctions have the rest
EASED = 0.07  # of the demand for each kind of fault, which costs capacity
FLAWS = "overlaps", "body_overlaps", "limit_violations", "deadlock"
_KEPT = 20  # one run in so many


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", type=Path)
    parser.add_argument("nets", nargs="*", metavar="NET:JUNCTION")
    parser.add_argument("--vehicles", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=1000, help="the first; one for each process")
    parser.add_argument("--keep", type=Path, help=f"for the folder of one run in {_KEPT}")
    return parser.parse_args()


def place(draw: random.Random, nets: list[str]) -> tuple[str, dict, tuple[int, int]]:
    """Its name, its keys, and the demands to draw from, in veh/h/lane."""
    lot = draw.random()
    if lot < STREET:
        return "street", scenario_of("street"), (400, 800)
    if lot < STREET + PAPER or not nets:
        return "the paper's", {}, (1100, 1600)
    net, _, node = draw.choice(nets).partition(":")
    keys = {"junction": {"net": str(Path(net).resolve()), "id": node}}
    return Path(net).parent.name.removeprefix("sumo_"), keys, (350, 650)


def drawn(seed: int, nets: list[str]) -> tuple[str, dict]:
    draw = random.Random(seed)
    name, keys, demands = place(draw, nets)
    kinds = draw.sample(list(CURVES.values()), draw.randint(1, len(CURVES)))
    faults = {key: draw.choice(values) for key, values in kinds}
    if "outages" in faults:
        faults["outages"] = outages(3600 // faults["outages"], DURATION)
    rate = round(draw.randint(*demands) * (1 - EASED * len(kinds)))
    traffic = {"rate": rate, "duration": DURATION, "seed": seed}
    traffic |= {"left": draw.choice((0, 0.1, 0.2)), "right": draw.choice((0.2, 0.4))}
    return name, keys | {
        "scheduler": "beam",
        "planner": "envelope",
        "protection": "on",
        "step": 0.1 if draw.random() < FINE else 0.2,
        "report": False,
        "faults": faults | {"repeat": draw.choice((0, 0, 0.1)), "seed": seed},
        "traffic": keys.get("traffic", {}) | traffic,
    }


def main() -> int:
    args = arguments()
    logging.disable(logging.WARNING)
    seed = args.seed
    while (served := sum(row["served"] for row in saved(args.rows))) < args.vehicles:
        done = {row["seed"] for row in saved(args.rows)}
        while seed in done:
            seed += 1
        name, scenario = drawn(seed, args.nets)
        print(f"{served:,} served; seed {seed} on {name}", file=sys.stderr, flush=True)
        summary = watched(
            scenario, args.keep / str(seed) if args.keep and not seed % _KEPT else None
        )
        row = {"seed": seed, "place": name} | {k: summary[k] for k in ("served", *FLAWS)}
        with args.rows.open("a") as file:
            file.write(json.dumps(row) + "\n")
    totals: dict[str, Counter] = defaultdict(Counter)
    for row in saved(args.rows):
        for name in (row["place"], "all"):
            totals[name].update({"runs": 1} | {k: int(row[k]) for k in ("served", *FLAWS)})
    for name, counts in sorted(totals.items()):
        print(name, *(f"{key} {value:,}" for key, value in counts.items()), sep=" | ")
    return int(any(totals["all"][flaw] for flaw in FLAWS))


if __name__ == "__main__":
    sys.exit(main())
