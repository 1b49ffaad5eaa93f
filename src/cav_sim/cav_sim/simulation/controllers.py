"""Running a scenario under its controller."""

from __future__ import annotations

import importlib
from typing import Any

from cav_core.site import Site
from cav_sim.record.recorder import Recorder
from cav_sim.simulation.bilevel import Observer

# Each module has run(site, recorder, observe) -> summary, and may have check(site), which raises
# InputError before anything is written. They are imported on demand.
CONTROLLERS = {
    "bilevel": "cav_sim.simulation.bilevel",
    "centralized_cs": "cav_sim.centralized.controller",
    "centralized_ocp": "cav_sim.centralized.controller",
    "signal_fixed": "cav_sim.signals.controller",
    "signal_actuated": "cav_sim.signals.controller",
}


def check(site: Site) -> None:
    """Raise InputError if the scenario's controller cannot run it."""
    module = importlib.import_module(CONTROLLERS[site.scenario.controller])
    if hasattr(module, "check"):
        module.check(site)


def control(site: Site, recorder: Recorder, observe: Observer | None = None) -> dict[str, Any]:
    """Run to the end and return the summary. An interrupted run still finishes its files."""
    module = importlib.import_module(CONTROLLERS[site.scenario.controller])
    try:
        return dict(module.run(site, recorder, observe))
    except BaseException:
        recorder.finish("interrupted")
        raise


def exit_status(summary: dict[str, Any]) -> int:
    return 0 if summary["safe"] and summary["status"] == "finished" else 1
