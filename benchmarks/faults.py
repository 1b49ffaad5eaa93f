"""What each fault costs in throughput, and what it does without protection. See also soak.py."""

from __future__ import annotations

import argparse
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from cav_core.protocol.messages import Status
from cav_tools import api

DURATION, WARMUP = 400, 100
LONGEST_SILENCE = 45  # s in which nobody leaves; faults here last 10 s


def outages(every: int, duration: int) -> list[dict[str, Any]]:
    times = range(every // 2, duration - 30, every)
    return [{"node": "scheduler", "time": time, "duration": 10} for time in times]


# Axis label: the fault's key, and the values to draw.
CURVES = {
    "Share of messages lost": ("loss", (0.1, 0.2, 0.3)),
    "Delay, s": ("delay", (0.1, 0.2, 0.3)),
    "Position noise, m": ("position_noise", (0.05, 0.1, 0.2)),
    "Actuator lag, s": ("actuator_lag", (0.1, 0.2)),
    "10 s breakdowns an hour": ("breakdown_rate", (30, 60, 120)),
    "10 s scheduler outages an hour": ("outages", (30, 60)),
}
WORST = {key: values[-1] for key, values in CURVES.values()}
MILD = {"loss": 0.1, "delay": 0.1}


def trial(faults: dict[str, Any], rate: int, seed: int, protection: str = "on") -> dict[str, Any]:
    if "outages" in faults:
        faults = {**faults, "outages": outages(3600 // faults["outages"], DURATION)}
    scenario = {
        "scheduler": "beam",
        "planner": "envelope",
        "protection": protection,
        "faults": {**faults, "seed": seed},
        "traffic": {"rate": rate, "duration": DURATION, "warmup": WARMUP, "seed": seed},
    }
    return watched(scenario)


def watched(scenario: dict[str, Any], out: Path | None = None) -> dict[str, Any]:
    """The run's summary, with whether there was a `deadlock`."""
    simulation, departures = api.Simulation(scenario, out=out), []
    while not simulation.done:
        simulation.step()
        if (simulation.states.status == Status.LEFT).any():
            departures.append(simulation.time)
    summary = simulation.finish()
    # Counted from the first to leave, since a slow junction takes that long to cross.
    times = [*(departures or [0.0]), simulation.time]
    silence = max(b - a for a, b in itertools.pairwise(times))
    deadlock = summary["status"] != "finished" or silence > LONGEST_SILENCE
    if scenario["protection"] == "on" and (deadlock or not summary["safe"]):
        print(f"FAILED: {scenario}", flush=True)
    return {**summary, "deadlock": deadlock}


def draw(throughput: dict[str, float], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 5.2), layout="constrained")
    for axes, (label, (key, values)) in zip(
        figure.subplots(2, 3, sharey=True).flat, CURVES.items(), strict=True
    ):
        served = [throughput["protection alone"], *(throughput[f"{key} {v}"] for v in values)]
        axes.axhline(throughput["no protection"], color="grey", ls="--", label="no fault, trusting")
        axes.plot([0, *values], served, "o-", label="protected")
        axes.set(xlabel=label, ylim=(0, 3200))
        axes.grid(alpha=0.3)
    figure.axes[0].legend(loc="lower left")
    figure.supylabel("Served at a demand of 3000, veh/h/lane", fontsize="medium")
    figure.savefig(file, dpi=100)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--figure", type=Path)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    saturated = {f"{key} {v}": ({key: v}, "on") for key, values in CURVES.values() for v in values}
    saturated |= {"loss and delay 0.1": (MILD, "on"), "all at once": (WORST, "on")}
    controls = {"no protection": ({}, "off"), "protection alone": ({}, "on")}
    controls |= {f"unprotected {key}": ({key: value}, "off") for key, value in WORST.items()}
    results, throughput = [], {}
    with ProcessPoolExecutor(args.jobs) as pool:
        started = {
            name: pool.submit(trial, faults, 3000, args.seed, protection)
            for name, (faults, protection) in (controls | saturated).items()
        }
        for name, future in started.items():
            result = future.result()
            throughput[name] = result["throughput"]
            results += [result] * (name in saturated)
            share = result["throughput"] / throughput["no protection"]
            print(
                f"{name:<30}{result['throughput']:5.0f} veh/h/lane ({share:.0%}), "
                f"{result['overlaps']} box and {result['body_overlaps']} body overlaps",
                flush=True,
            )
    if args.figure:
        draw(throughput, args.figure)
    return int(any(not r["safe"] or r["overlaps"] or r["deadlock"] for r in results))


if __name__ == "__main__":
    sys.exit(main())
