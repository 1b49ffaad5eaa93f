"""Arguments that several commands share."""

from __future__ import annotations

import argparse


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
