from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from cav_core.faults.radio import FaultyLink
from cav_core.motion.profiles import Profiles
from cav_core.protocol.messages import Frame, States
from cav_core.scenario import load_scenario
from cav_core.settings import Faults
from cav_core.site import Site
from cav_planner.assembly import build_fleet
from cav_record.runs.recorder import Recorder
from cav_scheduler.assembly import build_coordinator
from cav_sim.bilevel import Exchange
from cav_sim.run import Run
from cav_sim.worlds.zone import ZoneWorld
from cav_tools import api
from harness import control

FAST = {"planner": "envelope", "scheduler": "beam"}
RADIO = {"loss": 0.3, "delay": 0.3, "repeat": 0.2}
VEHICLE = {"position_noise": 0.2, "actuator_lag": 0.2}


def run(faults, vehicles=None, **keys):
    """The summary, and each vehicle's rows (time, s, v)."""
    if vehicles:
        keys["vehicles"] = [dict(zip(("id", "route", "s", "v"), v, strict=False)) for v in vehicles]
    site, rows = Site(load_scenario({**FAST, "faults": faults, **keys})), defaultdict(list)

    def observe(message):
        if isinstance(message, Frame):
            for vehicle, s, v in zip(message.ids, message.s, message.v, strict=True):
                rows[vehicle].append((message.tick * site.step, s, v))

    summary = control(site, observe)
    return summary, {vehicle: np.array(each) for vehicle, each in rows.items()}


def flow(duration, rate=1500):
    return {"duration": duration, "warmup": 0, "rate": rate}


def entries(rows):
    return np.array([each[0, 0] for each in rows.values()])


def test_the_link_loses_delays_and_repeats_as_declared():
    link, arrived = FaultyLink(Faults(**RADIO), 0.1, stream=0), np.zeros((5, 20_000))
    link.send(0, "message", (20_000,))
    for tick in range(5):
        for _, reached in link.receive(tick):
            arrived[tick] += reached
    assert arrived.mean(axis=1) == pytest.approx([0, 0.28, 0.28, 0.28, 0], abs=0.015)
    assert (arrived.sum(axis=0) == 2).mean() == pytest.approx(0.7 * 0.14, abs=0.01)


@pytest.mark.parametrize(
    "faults",
    [RADIO, VEHICLE, {"breakdown_rate": 400, "breakdown_duration": 3}, {**RADIO, **VEHICLE}],
    ids=["radio", "vehicle", "breakdowns", "together"],
)
def test_traffic_is_safe_and_keeps_moving(faults):
    summary, rows = run(faults, traffic=flow(50))
    assert (summary["overlaps"], summary["incidents"]) == (0, [])
    assert summary["served"] > 25
    assert entries(rows).max() > 45


@pytest.mark.parametrize(
    "faults",
    [RADIO, VEHICLE, {"breakdown_rate": 400, "breakdown_duration": 3}],
    ids=["radio", "vehicle", "breakdowns"],
)
def test_without_protection_the_same_faults_cause_overlaps(faults):
    summary, _ = run(faults, traffic=flow(50, 3000), protection="off")
    assert summary["overlaps"] > 0


def test_a_seed_repeats_its_faults_and_another_does_not():
    first, again, other = (run({**RADIO, **VEHICLE, "seed": seed})[1]["U2"] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first[:100], other[:100])


@pytest.mark.parametrize("planner", ["qp", "qp_paper"])
def test_the_qp_planners_track_under_all_faults(planner, capfd):
    summary, _ = run({**RADIO, **VEHICLE}, planner=planner)
    assert (summary["served"], summary["overlaps"], summary["fallbacks"]) == (6, 0, 0)
    assert capfd.readouterr().err == ""


def test_declared_bounds_widen_the_margins_without_being_injected():
    queue = [("a", "DU", 30, 15), ("b", "DU", 21, 15)]
    _, trusting = run({}, queue)
    _, bounded = run({**RADIO, **VEHICLE, "inject": False}, queue)
    assert trusting["a"][100, 1] - trusting["b"][100, 1] == pytest.approx(9, abs=0.01)
    assert bounded["a"][100, 1] - bounded["b"][100, 1] > 15
    assert (
        np.abs(np.diff(bounded["b"][60:, 2])).max() < 0.1
    )  # no chatter from a lag that is not there


@pytest.mark.parametrize("step", [0.1, 0.25])
@pytest.mark.parametrize("faults", [VEHICLE, {"actuator_lag": 0.2}, {**VEHICLE, "inject": False}])
def test_speed_limits_in_bends_hold_under_lag(faults, step):
    junction = {"arms": 3, "lane_width": 3.5, "lateral_accel": 3}
    summary, _ = run(faults, junction=junction, step=step, traffic=flow(100, 1200))
    assert (summary["limit_violations"], summary["safe"]) == (0, True)
    assert summary["served"] > 30


def test_a_vehicle_enters_slowly_enough_to_brake_for_a_near_limit_under_lag():
    site, lag = Site(load_scenario()), 0.2
    s, flat = np.array([0.0, 9.0, 200.0]), np.zeros(3)
    path = replace(site.paths[0], s=s, x=s, y=flat, heading=flat, limit=np.array([15, 11.0, 11]))
    (v,) = Profiles([path], site.vehicles[:1], site.step, lag).entry_speed
    time = np.linspace(0, 2, 2001)
    speed = v - 5 * (time - lag * (1 - np.exp(-time / lag)))
    position = v * site.step + np.cumsum(speed) * time[1]
    assert 10 < np.interp(9, position, speed) <= 11


@pytest.mark.parametrize("s", [65, 75, 82, 84.5, 90])
def test_the_default_speed_before_a_bend_allows_for_lag(s):
    summary, rows = run({"actuator_lag": 0.2}, [("a", "DR", s)], junction={"lateral_accel": 3})
    assert (summary["limit_violations"], summary["served"]) == (0, 1)
    limit = 30**0.5  # at 3 m/s^2 on a radius of 10 m, from s = 85
    braked = (limit**2 + 10 * max(85 - s, 0)) ** 0.5 - 0.2 * 5
    assert rows["a"][0, 2] == pytest.approx(min(max(braked, limit), 15), abs=0.3)


def test_a_breakdown_in_the_middle_stops_only_those_that_it_blocks():
    vehicles = [
        ("broken", "DU", 58, 15),  # comes to rest at 95.5 m, across the road from the left
        ("behind", "DU", 48, 15),
        ("across", "LR", 30, 15),
        ("opposite", "UD", 0, 10),
        ("not_yet_in_the_way", "RL", 0, 10),
    ]
    breakdown = {"breakdowns": [{"vehicle": "broken", "time": 1.0, "duration": 25}]}
    order = {"scheduler": "given", "order": [each[0] for each in vehicles]}
    summary, rows = run(breakdown, vehicles, **order)
    assert (summary["served"], summary["overlaps"]) == (5, 0)
    assert rows["broken"][200, 1:] == pytest.approx((95.5, 0), abs=0.1)
    left = {vehicle: each[-1, 0] for vehicle, each in rows.items()}
    assert max(left["opposite"], left["not_yet_in_the_way"]) < 20
    assert 26 < min(left["behind"], left["across"]) <= summary["t_leave"] < 42


@pytest.mark.parametrize("node", ["radio", "scheduler", "planner"])
def test_nobody_enters_during_an_outage_and_traffic_resumes_after_it(node):
    summary, rows = run({"outages": [{"node": node, "time": 15, "duration": 20}]}, traffic=flow(60))
    assert (summary["overlaps"], summary["status"]) == (0, "finished")
    entered = entries(rows)
    assert not ((entered > 15.6) & (entered < 35)).any()
    assert entered[entered > 35].min() < 38
    assert all(each[-1, 0] < 59 for each in rows.values() if each[0, 0] < 16)


def test_the_summary_has_the_order_that_was_driven_after_a_breakdown():
    scene = [("a", "DU", 30, 10), ("b", "LR", 0, 10)]
    faults = {"breakdowns": [{"vehicle": "a", "time": 0.5, "duration": 20}]}
    summary, rows = run(faults, scene, scheduler="given", order=["a", "b"])
    assert rows["b"][-1, 0] < rows["a"][-1, 0]
    assert summary["order"] == ["b", "a"]


def test_those_inside_finish_without_the_scheduler():
    summary, _ = run({"outages": [{"node": "scheduler", "time": 0.1, "duration": 100}]})
    assert (summary["served"], summary["overlaps"]) == (6, 0)


def test_when_the_radio_is_dead_those_inside_finish_or_stop_and_the_run_says_stuck():
    summary, rows = run({"loss": 1.0})
    assert (summary["status"], summary["overlaps"]) == ("stuck", 0)
    assert summary["served"] >= 1
    assert all(each[-1, 2] == 0 or each[-1, 1] > 180 for each in rows.values())


def test_nobody_enters_without_a_grant():
    _, rows = run({"loss": 1.0}, traffic=flow(20))
    assert all(entries(rows) < 1.5)  # only the first round counts as delivered


def test_a_scale_model_is_safe_under_scaled_faults():
    faults = {"faults.loss": 0.1, "faults.delay": 0.1, "faults.position_noise": 0.02}
    site = Site(load_scenario("scale_model", {**FAST, **faults}))
    summary = control(site)
    assert (summary["status"], summary["overlaps"], summary["unserved"]) == ("finished", 0, 0)


def test_traffic_that_nobody_lets_in_is_reported_as_stuck():
    summary, _ = run({"loss": 1.0}, traffic=flow(90, 300))
    assert (summary["status"], summary["end_time"]) == ("stuck", pytest.approx(90))


def restart_without_hearing(scenario, unheard, ticks):
    """Run with one vehicle's states kept from the scheduler for a while."""
    site = Site(load_scenario({**FAST, **scenario}))
    coordinator = build_coordinator(site, site.scenario)
    exchange, hear = Exchange(coordinator, build_fleet(site, site.scenario)), coordinator.hear

    def filtered(message):
        if isinstance(message, States) and message.tick in ticks:
            rows = [row for row, name in enumerate(message.ids) if name != unheard]
            columns = {k: v[rows] for k, v in vars(message).items() if isinstance(v, np.ndarray)}
            message = States(message.tick, tuple(message.ids[row] for row in rows), **columns)
        return hear(message)

    coordinator.hear = filtered
    return Run(Recorder(site), lambda: (ZoneWorld(site), exchange)).to_the_end()


@pytest.mark.parametrize("unheard", ["b", "c"])
def test_a_vehicle_that_a_restarted_scheduler_misses_is_not_lost(unheard):
    faults = {
        "outages": [{"node": "scheduler", "time": 0.2, "duration": 0.2}],
        "breakdowns": [{"vehicle": "a", "time": 1.5, "duration": 5}],
    }
    queue = [{"id": name, "route": "DU", "s": 45 - 20 * i} for i, name in enumerate("abc")]
    summary = restart_without_hearing({"vehicles": queue, "faults": faults}, unheard, range(4, 60))
    assert (summary["served"], summary["overlaps"]) == (3, 0)


def test_a_restarted_scheduler_lists_nobody_before_the_vehicle_in_front():
    faults = {"outages": [{"node": "scheduler", "time": 0.1, "duration": 10}]}
    scenario = {"traffic": flow(60, 3000), "faults": faults}
    summary = restart_without_hearing(scenario, "D3", range(130))
    assert summary["arms"]["D"]["served"] > 10
    assert summary["overlaps"] == 0


def test_missing_the_last_broadcast_before_an_outage_strands_nobody():
    """With this seed a vehicle still lists a leader that has left when the scheduler dies."""
    outage = {"node": "scheduler", "time": 30, "duration": 10}
    faults = {"loss": 0.3, "position_noise": 0.2, "outages": [outage], "seed": 128}
    _, rows = run(faults, traffic={**flow(70, 1800), "seed": 128})
    assert all(each[-1, 0] < 69 for each in rows.values() if each[0, 0] < 31)
    assert all(each[each[:, 1] > 130, 2].min(initial=15) > 5 for each in rows.values())


@pytest.mark.parametrize("seed", range(8))
def test_a_vehicle_leaves_though_its_plan_comes_to_rest_just_past_the_end(seed):
    def halts(task):
        return np.linspace(10, 0, 41) if task.time == 0 else task.envelope[1]

    api.register_planner("halts", halts)
    faults = {"position_noise": 0.1, "seed": seed}
    summary, _ = run(faults, [("a", "DU", 180.005, 10)], planner="halts")
    assert (summary["status"], summary["fallbacks"]) == ("finished", 0)
    assert summary["end_time"] < 8
