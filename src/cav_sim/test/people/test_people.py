"""One junction among human drivers and pedestrians."""

import csv
import math
from collections import defaultdict
from itertools import count, pairwise

import numpy as np
import pytest

from cav_core.errors import InputError
from cav_core.people.crosswalks import Crosswalk
from cav_core.people.drivers import Roster
from cav_core.protocol.people import UNRANKED, Others, Walkers
from cav_core.scenario import load_scenario
from cav_core.site import Site
from cav_planner.guided.leaders import Ours, Pairs, leaders
from cav_scheduler.lights.cabinet import Cabinet
from cav_scheduler.lights.interlock import Interlock
from cav_scheduler.lights.kerbs import Kerbs
from cav_scheduler.lights.users import User, Users
from cav_sim.people.junction import rules_of
from cav_sim.sumo_zone.ground import Ground
from cav_tools import api
from towns import crossroads

libsumo = pytest.importorskip("libsumo")

QUICK = {"step": 0.2, "report": False}
BUSY = QUICK | {"traffic.duration": 120, "traffic.rate": 300, "traffic.pedestrians": 120}
EMPTY = QUICK | {"traffic.rate": 0, "traffic.pedestrians": 0}
TOUCHES = "sumo_collisions", "body_overlaps", "pedestrians_touched"


def table(folder, name):
    with (folder / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def changes(folder):
    found = defaultdict(list)
    for row in table(folder, "events"):
        found[row["subject"]].append((float(row["time"]), row["event"]))
    return found


def shown(events, time):
    return [event for began, event in events if began <= time][-1]


def driven_by(driver, route, s, v):
    """A scene's vehicle, with an id that draws this driver."""
    roster, names = Roster(load_scenario("people")), (f"{route}{n}" for n in count())
    name = next(name for name in names if roster.driver(name, "car").value == driver)
    return {"id": name, "route": route, "s": s, "v": v}


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("busy")
    api.run("people", BUSY, out=folder)
    return api.read_run(folder)


def test_everyone_is_served_untouched_and_delay_is_told_apart(busy):
    summary, vehicles = busy.summary, table(busy.folder, "vehicles")
    assert [summary[name] for name in TOUCHES] == [0, 0, 0]
    assert summary["served"] > 0.6 * summary["arrived"] > 15
    for driver in "human", "automated":
        delays = [float(row["delay"]) for row in vehicles if row["driver"] == driver]
        assert len(delays) == summary[f"{driver}_arrived"] > 5
        assert summary[f"{driver}_mean_delay"] == pytest.approx(np.mean(delays), abs=1e-3)
    assert 0 < summary["pedestrian_mean_wait"] < summary["pedestrian_max_wait"] <= 60
    assert len({row["person"] for row in table(busy.folder, "pedestrians")}) > 10


def test_lights_keep_their_order_and_least_times(busy):
    least = {"green": 5, "yellow": 3, "red": 1}
    following = {"green": "yellow", "yellow": "red", "red": "green"}
    events = changes(busy.folder)
    spells = [each for route in ("DU", "UD", "LR", "RL") for each in pairwise(events[route])]
    assert len(spells) > 20
    for (began, colour), (ended, then) in spells:
        assert then == following[colour]
        assert began == 0 or ended - began >= least[colour] - 1e-6
    for time, _ in events["DU"] + events["LR"]:
        assert "red" in (shown(events["DU"], time), shown(events["LR"], time))


def test_only_automated_vehicles_with_a_grant_pass_a_red(busy):
    events, routes, passed = changes(busy.folder), busy.site.junction.routes, {}
    for row in table(busy.folder, "trajectories"):
        if float(row["s"]) + 4.5 / 2 > routes[row["route"]].inner[0] + 0.1:
            passed.setdefault(row["vehicle"], (float(row["time"]), row["route"]))
    drivers = {row["vehicle"]: row["driver"] for row in table(busy.folder, "vehicles")}
    on_red = [name for name, (t, route) in passed.items() if shown(events[route], t - 0.3) == "red"]
    assert {drivers[name] for name in on_red} == {"automated"}
    assert {shown(events[name], passed[name][0]) for name in on_red} == {"granted"}


def test_a_signal_serves_the_same_drivers_and_pedestrians(busy, tmp_path):
    api.run("people", BUSY | {"controller": "signal_actuated", "signal.tune": False}, out=tmp_path)

    def cast(folder):
        vehicles = [(r["vehicle"], r["route"], r["driver"]) for r in table(folder, "vehicles")]
        return vehicles, {row["person"]: row for row in table(folder, "pedestrians")[::-1]}

    (ours, walkers), (theirs, others) = cast(busy.folder), cast(tmp_path)
    assert ours == theirs
    assert {k: row["time"] for k, row in walkers.items()} == {
        k: row["time"] for k, row in others.items()
    }
    assert api.read_run(tmp_path).summary["pedestrians_touched"] == 0


def test_fixed_times_serve_traffic_while_the_coordinator_or_its_sensing_is_dead(tmp_path):
    outages = [
        {"node": "scheduler", "time": 15, "duration": 45},
        {"node": "sensing", "time": 80, "duration": 10},
    ]
    faults = {"outages": outages, "delay": 0.2, "loss": 0.1, "position_noise": 0.1}
    api.run("people", BUSY | {"faults": faults, "traffic.pedestrians": 0}, out=tmp_path)
    run = api.read_run(tmp_path)
    assert run.summary["safe"]
    assert run.summary["fallen_back_s"] == pytest.approx(55, abs=3)
    assert ((run.vehicles.left > 35) & (run.vehicles.left < 60)).sum() >= 2
    grants = [t for own in changes(tmp_path).values() for t, event in own if event == "granted"]
    assert not [time for time in grants if 15 < time < 60 or 82 < time < 90]
    assert max(grants) > 90


@pytest.mark.parametrize("route", ["UD", "UR", "LR", "RD"])
def test_an_automated_vehicle_and_a_turning_driver_do_not_wait_for_each_other(route):
    scene = [driven_by("human", "DL", 84, 0), driven_by("human", "UD", 70, 5)]
    scene += [driven_by("automated", route, 45, 8)]
    summary = api.Simulation(
        "people", EMPTY | {"vehicles": scene, "traffic.duration": 34}
    ).to_the_end()
    assert (summary["safe"], summary["served"]) == (True, 3)


@pytest.mark.parametrize("s", [83, 85])
def test_a_slow_starter_that_stands_at_its_line_gets_a_grant(s):
    scene = {"vehicles": [driven_by("automated", "DU", s, 0)], "vehicle.comfort.a_max": 0.8}
    assert api.run("people", EMPTY | scene | {"traffic.duration": 30})["served"] == 1


def test_a_driver_who_waits_to_turn_gets_no_red_before_the_oncoming_lane(tmp_path):
    """It would set off into the oncoming traffic."""
    keys = {"traffic.rate": 373, "traffic.automated": 0.5, "traffic.seed": 11}
    api.run("street", QUICK | keys | {"traffic.duration": 400, "scheduler": "beam"}, out=tmp_path)
    run, events = api.read_run(tmp_path), changes(tmp_path)
    assert (run.summary["sumo_collisions"], run.summary["body_overlaps"]) == (0, 0)
    oncoming = {"DL": "UD", "UR": "DU", "LU": "RL", "RD": "LR"}
    humans = {row["vehicle"] for row in table(tmp_path, "vehicles") if row["driver"] == "human"}
    colours = {
        (shown(events[route], time), shown(events[oncoming[route]], time))
        for row in table(tmp_path, "trajectories")
        for route, time in [(row["route"], float(row["time"]))]
        if route in oncoming and row["vehicle"] in humans and float(row["v"]) < 0.1
        if float(row["s"]) > run.site.junction.routes[route].inner[0]
    }
    assert "yellow" in {own for own, _ in colours}
    assert {other for own, other in colours if own == "red"} <= {"red"}


def test_grants_behind_two_drivers_who_wait_to_turn_do_not_hold_their_greens_for_good():
    keys = {"traffic.rate": 285, "traffic.automated": 0.75, "traffic.seed": 31}
    keys |= {"traffic.pedestrians": 120, "traffic.duration": 160, "scheduler": "beam"}
    summary = api.run("street", QUICK | keys)
    assert summary["served"] > 30
    assert summary["pedestrian_max_wait"] < 60


def test_pedestrians_who_are_due_go_before_vehicles_that_are_later_still():
    keys = {"traffic.rate": 600, "traffic.automated": 0.25, "traffic.pedestrians": 120}
    keys |= {"traffic.duration": 300, "search.max_wait": 15, "people.max_wait": 40}
    assert api.run("street", QUICK | keys | {"scheduler": "beam"})["pedestrian_max_wait"] < 40


def test_a_green_that_is_ended_as_it_begins_ranks_the_drivers_who_will_pass_it():
    rules = rules_of(Ground(Site(load_scenario("people"))))
    cabinet, users = Cabinet(rules), Users(rules, 0.0)
    interlock = Interlock(rules, cabinet, users, 0.0)
    driver = users.vehicles["d"] = User("d", [0], int(rules.zone.lane[0]), 40.0, 13.0, 0, 0)
    interlock.update()
    assert driver.rank == UNRANKED
    interlock.open(driver.lane)
    interlock.close(driver.lane)
    assert interlock.is_sealed(driver.lane) is False
    assert interlock.ranked == [driver]


def test_a_driver_does_not_pull_up_into_the_corner_of_one_who_waits_to_turn():
    keys = {"traffic.rate": 373, "traffic.automated": 0.25, "traffic.seed": 26}
    keys |= {"traffic.duration": 120, "scheduler": "beam"}
    assert api.run("street", QUICK | keys)["body_overlaps"] == 0
    site = Site(load_scenario("street"))
    for route, at in Ground(site).conflicts.waiting_points().items():
        assert at - site.junction.routes[route].inner[0] == pytest.approx(4.5)


def test_one_who_waits_on_the_end_of_the_next_crosswalk_does_not_hold_it():
    along, across = np.array([[0.0, 0.0], [9.0, 0.0]]), np.array([[1.0, -9.0], [1.0, 0.0]])
    kerbs = Kerbs([Crosswalk("a", along, 3), Crosswalk("b", across, 3)], noise=0.0)

    def held(time, x, y, v):
        kerbs.see(Walkers(("p",), *np.array([[x], [y], [v]])), time)
        return [kerb.busy > 0 for kerb in kerbs.all]

    assert held(0.0, 1.0, 0.1, 0.0) == [True, False]
    assert held(1.5, 1.0, 0.1, 0.0) == [False, False]
    assert "p" in kerbs.all[1].waiting
    assert held(2.0, 1.5, 0.1, 1.0) == [True, False]
    assert held(5.0, 4.0, 0.1, 0.0) == held(9.0, 4.0, 0.1, 0.0) == [True, False]


def test_a_heavier_weight_calls_pedestrians_sooner():
    waits = [
        api.Simulation("people", BUSY | {"people.weight": weight}).to_the_end()
        for weight in (0.1, 10)
    ]
    assert waits[0]["pedestrian_mean_wait"] > 1.5 * waits[1]["pedestrian_mean_wait"]
    assert waits[0]["pedestrian_max_wait"] <= 60


def test_traffic_goes_on_around_drivers_who_run_the_red():
    keys = BUSY | {"traffic.red_runners": 0.2, "traffic.seed": 8, "traffic.duration": 150}
    summary = api.Simulation("people", keys).to_the_end()
    assert summary["safe"]
    assert summary["max_delay"] < 60


def test_a_long_vehicle_is_planned_and_recorded_where_sumo_has_it():
    scene = [driven_by("automated", "DR", 70, 5)]
    keys = EMPTY | {"vehicles": scene, "vehicle.length": 10, "traffic.duration": 10}
    headings = []
    with api.Simulation("people", keys) as simulation:
        site = Site(load_scenario("people", keys))
        while not simulation.done:
            simulation.step()
            (x,), (y,), (heading,) = site.poses(simulation.states.key, simulation.states.s)
            front = x + 5 * math.cos(heading), y + 5 * math.sin(heading)
            assert front == pytest.approx(libsumo.vehicle.getPosition("0"), abs=0.1)
            assert math.degrees(heading) == pytest.approx(90 - libsumo.vehicle.getAngle("0"), abs=1)
            headings.append(heading)
    assert headings[0] - headings[-1] == pytest.approx(math.pi / 2, abs=0.01)


def test_a_cyclist_is_never_automated():
    roster = Roster(load_scenario("street", {"traffic.mix": {"cyclist": 0.1}}))
    assert [roster.driver("D1", name).value for name in ("cyclist", "car")] == [
        "human",
        "automated",
    ]


def test_a_vehicle_that_is_automated_at_one_share_is_so_at_a_greater():
    def automated(share):
        roster = Roster(load_scenario("people", {"traffic.automated": share}))
        return {n for n in range(400) if roster.driver(f"D{n}", "car").value == "automated"}

    assert set() == automated(0) < automated(0.25) < automated(0.75) < automated(1)
    assert len(automated(0.25)) == pytest.approx(100, abs=25)


def test_counted_pedestrians_cross_their_own_arm(tmp_path):
    rows = ["Time,NBT,NB Peds,SBT,EBT,WBT", "08:00,9,150,9,9,9", "08:15,9,150,9,9,9"]
    (tmp_path / "counts.csv").write_text("\n".join(rows))
    counted = {"traffic.counts": str(tmp_path / "counts.csv"), "traffic.pedestrians": "counts"}
    api.run("people", QUICK | counted | {"traffic.duration": 40}, out=tmp_path / "run")
    steps = table(tmp_path / "run", "pedestrians")
    assert len({row["person"] for row in steps}) >= 3
    assert max(float(row["y"]) for row in steps) < -5


def test_the_crosswalks_are_the_maps(tmp_path):
    crossroads(tmp_path, "", options=["--sidewalks.guess", "--crossings.guess"])
    keys = {"junction": {"net": str(tmp_path / "t.net.xml")}, "traffic": {"pedestrians": 60}}
    crosswalks = Site(load_scenario(keys)).crosswalks
    assert [each.width for each in crosswalks] == [4] * 4
    assert [np.abs(each.centre.mean(0)).max() for each in crosswalks] == pytest.approx([5.2] * 4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        *(
            ({"controller": name}, f"{name}.*among people, bilevel or a signal")
            for name in ("reservation", "barrier", "centralized_cs", "centralized_ocp")
        ),
        ({"controller": "right_of_way"}, "has no walk signals"),
        ({"protection": "off"}, "people keep to no plan"),
        ({"traffic.automated": 1.5}, "from 0 to 1"),
        ({"traffic.automated": 1, "traffic.red_runners": 0.1}, "there are no human drivers"),
        ({"traffic.pedestrians": "counts"}, "there is no traffic.counts"),
    ],
)
def test_what_cannot_run_among_people_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        api.Simulation("people", keys)


@pytest.mark.parametrize("controller", ["bilevel", "signal_actuated"])
def test_drivers_keep_their_right_of_way_on_yellow(controller):
    states = set()
    keys = {"traffic.duration": 60, "controller": controller, "signal.tune": False}
    with api.Simulation("people", BUSY | keys) as simulation:
        while not simulation.done:
            simulation.step()
            (light,) = libsumo.trafficlight.getIDList()
            states.add(libsumo.trafficlight.getRedYellowGreenState(light))
    yellows = [state for state in states if "y" in state.lower()]
    assert yellows
    assert all(state.count("Y") == 2 * state.count("y") for state in yellows)


@pytest.mark.parametrize("rank_ahead", [1, 3])
def test_whoever_is_ahead_in_the_lane_is_a_leader_whatever_its_rank(rank_ahead):
    def one(*values):
        return (np.array([value]) for value in values)

    ours = Ours(*one(0, 0, 2, False, 70.0, 76.0))
    others = Others(*one(1, 0, rank_ahead, False, False, False, 86.0, 0.0, 4.5, 0))
    pairs = Pairs(*(np.array([[value]]) for value in (True, True, False, False, 90.0)))
    assert leaders(ours, others, pairs).tolist() == [[0], [0]]
