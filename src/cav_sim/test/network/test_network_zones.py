"""How a network is cut into zones."""

import numpy as np
import pytest

from cav_core.errors import InputError
from cav_core.motion.bounds import BrakingFollowers, BrakingLeaders, behind_braking
from cav_core.protocol.allowances import Allowances
from cav_core.protocol.messages import Frame, States
from cav_core.protocol.people import Grant, Others, Picture
from cav_core.scenario import load_scenario
from cav_planner.guided.assembly import build_guided_fleet
from cav_scheduler.coordination.joining import joined
from towns import ARMS, crossroads, flow, roundabout, town, with_bay

pytest.importorskip("libsumo")
from cav_sim.network.city import City
from cav_sim.network.lit_rules import LitRules

CARS = flow("wc", "ce", 5)


def city(config, *overrides):
    return City(load_scenario(config, overrides))


def members(built):
    return {name: {node.getID() for node in each.nodes} for name, each in built.clusters.items()}


@pytest.mark.parametrize(
    ("junctions", "zones"),
    [
        ("signals", {"mill", "market", "station"}),
        ("all", {"mill", "market", "station", "yard"}),
        ("yard,mill", {"mill", "yard"}),
    ],
)
def test_the_chosen_junctions_are_coordinated(junctions, zones):
    assert set(city("corridor", f"network.junctions={junctions}").clusters) == zones


def test_an_unknown_junction_is_refused_with_a_suggestion():
    with pytest.raises(InputError, match=r"no junction 'markt'.*market"):
        city("corridor", "network.junctions=markt")


def test_a_short_bay_keeps_its_length_and_shares_the_lane_before_it(tmp_path):
    built = city(with_bay(tmp_path, flow("wp", "cn", 5)))
    assert members(built) == {"c": {"c", "p"}}
    paths = [path for path in built.zone("c").junction.paths if path.origin == "wp"]
    assert {path.entry for path in paths} == {"wp_0"}
    (bay,) = (span for path in paths for span in path.spans if span.lane == "pc_1")
    assert bay.s_to - bay.s_from == pytest.approx(built.length["pc"])


@pytest.mark.parametrize("leg", [25, 50])
def test_a_slip_lane_joins_its_junction(tmp_path, leg):
    nodes = {"c": (0, 0, "traffic_light"), "p": (0, -leg), "q": (leg, 0), **ARMS}
    edges = dict.fromkeys(["s p", "p c", "p q", "c q", "q e", "w c", "c n"], 1)
    built = city(town(tmp_path, nodes, edges, flow("sp", "qe", 5)))
    assert members(built) == {"c": {"c", "p", "q"}}
    assert ("sp", "pq", "qe") in {way.edges for way in built.clusters["c"].ways}


def test_a_roundabout_is_one_zone_with_both_lanes_of_each_entry(tmp_path):
    built = city(roundabout(tmp_path, flow("wW", "Ee", 5)), "network.junctions=all")
    (cluster,) = built.clusters.values()
    across = [way for way in cluster.ways if (way.edges[0], way.edges[-1]) == ("wW", "Ee")]
    assert {way.lanes[0].getID() for way in across} == {"wW_0", "wW_1"}


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ({"kind": "traffic_light_unregulated"}, "unregulated"),
        ({"options": ["--no-internal-links"]}, "no internal lanes"),
    ],
)
def test_a_junction_that_cannot_be_taken_is_named_with_the_reason(tmp_path, more, reason):
    built = city(crossroads(tmp_path, CARS, **more))
    assert not built.clusters
    assert reason in built.division.left["c"]


def test_a_crossing_with_pedestrians_gets_lights(tmp_path):
    walk = '<person id="p" depart="0"><walk from="wc" to="ce"/></person>'
    options = ["--sidewalks.guess", "--crossings.guess"]
    built = city(crossroads(tmp_path, CARS + walk, options=options))
    assert built.lit
    assert list(built.clusters) == built.lights == ["c"]


def test_dozens_of_types_make_few_tables(tmp_path):
    cars = "".join(
        f'<vType id="t{n}" length="{4 + n / 50}" decel="{4 + n / 100}"/>' for n in range(40)
    )
    demand = cars + '<vType id="bus" vClass="bus"/>' + flow("wc", "ce", 5, type="t3")
    built = city(crossroads(tmp_path, demand))
    assert [size.length for size in built.kinds.sizes] == [4.78, 12]
    assert len(built.kinds.all) == 5
    for each in built.survey.types:
        kind = built.kinds.of(each, 1.04)
        assert kind.braking <= each.decel
        assert built.kinds.sizes[kind.size].length >= each.length


def test_one_who_cuts_in_passes_before_those_behind_it(tmp_path):
    built = city(crossroads(tmp_path, CARS))
    zone, kind = built.zone("c"), next(iter(built.kinds.all))
    routes = {
        "ahead": "wc_0>ce_0",
        "behind": "wc_0>ce_0",
        "across": "sc_0>cn_0",
        "new": "wc_0>cs_0",
    }
    keys = np.array([zone.key(route, kind) for route in routes.values()])
    s, ones = np.array([50.0, 10.0, 5.0, 30.0]), np.ones(4, dtype=np.int64)
    columns = ones, s, 5.0 * ones, 0.0 * ones, (-s).astype(np.int64), *np.ones((3, 4))
    states, allowances = States(9, tuple(routes), keys, *columns), Allowances.of(built.scenario, 1)
    order = joined(zone, allowances, states, np.arange(3), np.array([3]))
    assert [states.ids[row] for row in order] == ["ahead", "new", "behind", "across"]


def test_a_turn_at_an_acute_corner_is_a_hairpin_though_it_is_no_u_turn(tmp_path):
    nodes = {"c": (0, 0), "w": (-150, 0), "e": (150, 0), "n": (-100, 100)}
    edges = {ends: 1 for arm in "wen" for ends in (f"{arm} c", f"c {arm}")}
    built = city(town(tmp_path, nodes, edges, CARS), "network.junctions=all")
    ways = [each.way for each in built.zone("c").layouts.values()]
    assert {way.edges for way in ways if way.turns_back} == {("nc", "cw"), ("wc", "cn")}


def test_the_braking_test_follows_a_leader_who_would_come_to_rest_beyond_the_zone():
    zone = city("corridor").zone("market")
    key = int(zone.v_max.argmax())
    s, braking, one = zone.length[key] - 1, zone.braking[[key]], np.ones(1)
    keys, back = np.array([key]), (s - 15) * one
    follower = BrakingFollowers(keys, back, back, 14 * one, braking, 14 * one)
    leader = BrakingLeaders(np.array([0]), keys, s * one, 9 * one, braking, 0 * one)
    (bound,) = behind_braking(zone.last_resort, follower, leader, zone.step, 60)
    rest = s + 9**2 / (2 * braking[0])
    assert rest - 2 * zone.vehicles[key].gap < bound[-1] < rest - zone.vehicles[key].length


def test_among_people_a_vehicle_brakes_for_a_leader_who_would_come_to_rest_beyond_the_zone():
    built = city("corridor", "network.automated=0.5")
    zone = built.zone("market")
    rules = LitRules(zone, built.scenario, built.survey.people, set(built.leads_into))
    fleet, one, no = build_guided_fleet(rules, built.scenario), np.ones(1), np.zeros(1, bool)
    key, first = zone.v_max.argmax(keepdims=True), np.zeros(1, np.int64)
    s = zone.length[key] - 1
    leader = Others(first, key, first, ~no, no, no, s, 9 * one, zone.braking[key], first)
    fleet.hear(
        Picture(0, ("ahead", "own"), leader, frozenset(["own"]), {"own": Grant(1, True)}, {})
    )
    (controls,) = fleet.hear(States.of(Frame(0, ("own",), key, s - 18, 13.5 * one, 0 * one)))
    assert controls.guarded[0]
    assert controls.acceleration[0] == -zone.braking[key[0]]
