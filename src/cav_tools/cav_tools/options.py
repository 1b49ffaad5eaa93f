"""Arguments that several commands share."""

from __future__ import annotations

import argparse
import os


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        metavar="SCENARIO",
        help="a YAML file or a bundled scenario's name (default: the paper's six vehicles)",
    )
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="override a scenario key, such as traffic.rate=1500",
    )


def reclaim_scenario(args: argparse.Namespace) -> None:
    """Take the scenario back from `--set KEY=VALUE SCENARIO`, where argparse gives it to --set."""
    if getattr(args, "scenario", "") is not None:
        return
    bare = [word for word in args.set if "=" not in word]
    if len(bare) != 1 or bare[0] == args.set[0]:
        return
    from cav_core.scenario import bundled_scenarios

    # Any other word is a key without its value, and is reported as that.
    word = bare[0]
    if word in bundled_scenarios() or word.endswith((".yaml", ".yml")) or os.path.exists(word):
        args.scenario = word
        args.set.remove(word)
