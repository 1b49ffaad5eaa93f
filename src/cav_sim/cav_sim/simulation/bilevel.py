"""The bi-level system in one process: the same objects and messages as over ROS."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from cav_core.errors import InputError
from cav_core.protocol.messages import Answers, Frame, Message, Sequence
from cav_core.site import Site
from cav_core.textfile import listing
from cav_planner.onboard.fleet import Fleet
from cav_planner.planners import find_planner
from cav_scheduler.coordination.coordinator import Coordinator
from cav_sim.record.recorder import Recorder
from cav_sim.simulation.world import World

Observer = Callable[[Message | Frame], None]


def exchange(world: World, coordinator: Coordinator, fleet: Fleet) -> list[Message]:
    """Pass one tick's messages until nobody has more to say, and return them in order."""
    states = world.states
    # The scheduler speaks first, so that vehicles which do not wait for it still hear it in time.
    said = coordinator.hear(states)
    for message in said:
        fleet.hear(message)
    heard = len(said)
    said += fleet.hear(states)
    while heard < len(said):
        message, heard = said[heard], heard + 1
        if isinstance(message, Answers):
            said += coordinator.hear(message)
        elif isinstance(message, Sequence):
            said += fleet.hear(message)
    for message in said:
        world.hear(message)
    return said


def check(site: Site) -> None:
    """Fail before anything is written if this cannot run in one process."""
    if external := [each.id for each in site.scenario.vehicles if each.external]:
        raise InputError(
            f"vehicles: {listing(external)} has external: true, so it is driven over ROS; "
            "launch intersection.launch.py with this scenario, or set external: false"
        )
    find_planner(site.scenario.planner)
    coordinator = Coordinator(site)
    if site.scenario.scheduler == "exact":
        coordinator.hear(World(site, Recorder(site)).states)


def run(site: Site, recorder: Recorder, observe: Observer | None = None) -> dict[str, Any]:
    """Returns the summary. `observe` gets each tick's frame, then its states and other messages."""
    world, coordinator, fleet = World(site, recorder), Coordinator(site), Fleet(site)
    while True:
        said = exchange(world, coordinator, fleet)
        if observe is not None:
            for message in (world.frame, world.states, *said):
                observe(message)
        if world.outcome is not None:
            return recorder.finish(world.outcome, {"doomed": world.doomed} if world.doomed else {})
        world.step()
