"""Whole networks, run as users run them, and judged from SUMO's own files."""

import csv
import json
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import numpy as np
import pytest

from cav_record.bags.source import open_bag
from cav_tools import api
from cav_tools.cli import main
from towns import ARMS, crossroads, flow, roundabout, town, with_bay

libsumo = pytest.importorskip("libsumo")

CROSSING = flow("wc", "ce", 2.5) + flow("sc", "cn", 2.5) + flow("ec", "cs", 6)


def rows(file):
    with file.open(newline="") as text:
        return list(csv.DictReader(text))


def trips(folder):
    return [
        each.attrib for each in ElementTree.parse(folder / "sumo/tripinfo.xml").iter("tripinfo")
    ]


def assert_untouched(summary):
    assert summary["status"] == "finished"
    assert (summary["sumo_collisions"], summary["teleports"], summary["body_overlaps"]) == (0, 0, 0)
    proof = summary["collision_check"]
    assert proof["reported"] == proof["staged"] > 0


def parked(edge, position, seconds):
    stop = f'<stop lane="{edge}_0" endPos="{position}" duration="{seconds}"/>'
    return f'<trip id="parked" depart="0" from="{edge}" to="{edge}">{stop}</trip>'


def delay_of(folder, prefix):
    own = [row for row in rows(folder / "vehicles.csv") if row["vehicle"].startswith(prefix)]
    return np.mean([float(row["delay"]) for row in own])


@pytest.fixture(scope="module")
def corridor(tmp_path_factory):
    out = tmp_path_factory.mktemp("corridor") / "run"
    assert (
        main(["run", "corridor", "--set", "network.duration=70", "--bag", "--out", str(out)]) == 0
    )
    return out


def test_the_corridor_is_safe_and_its_figures_are_sumos(corridor):
    summary, due = json.loads((corridor / "summary.json").read_text()), trips(corridor)
    assert_untouched(summary)
    lost = [float(trip["timeLoss"]) + float(trip["departDelay"]) for trip in due]
    assert summary["mean_delay"] == pytest.approx(np.mean(lost))
    assert 0 < summary["served"] < summary["arrived"] == len(rows(corridor / "vehicles.csv"))
    assert min(lost) >= 0  # nobody beats the limits that its loss is measured against
    assert float(next(trip for trip in due if trip["id"] == "bus.0")["stopTime"]) == 15
    by_junction = sum(float(row["time_loss"]) for row in rows(corridor / "junctions.csv"))
    edges = ElementTree.parse(corridor / "sumo/edges.xml").iter("edge")
    assert by_junction == pytest.approx(sum(float(edge.get("timeLoss", 0)) for edge in edges))


def test_commands_for_one_junction_say_that_it_is_a_network(corridor, tmp_path, capsys):
    for words in (["verify", str(corridor)], ["export", str(corridor), str(tmp_path / "c.xml")]):
        assert main(words) == 2
        assert "a network's run" in capsys.readouterr().err


def test_two_who_make_the_same_u_turn_do_not_touch(tmp_path):
    links = "".join(f'<connection from="wc" to="{to}"/>' for to in ("cw", "ce"))
    (tmp_path / "u.con.xml").write_text(f"<connections>{links}</connections>")
    demand = '<vType id="t" length="4.3" minGap="1.5"/>'
    demand += flow("wc", "cw", 1, type="t", departSpeed="max")
    nodes = {"c": (0, 0, "traffic_light"), **ARMS}
    edges = dict.fromkeys(["w c", "c w", "c e", "s c"], 1)
    config = town(tmp_path, nodes, edges, demand, end=50, options=["-x", "u.con.xml"])
    summary = api.run(config)
    assert (summary["safe"], summary["body_overlaps"]) == (True, 0)
    assert summary["served"] >= 10


def test_two_who_turn_round_at_a_dead_end_do_not_touch(tmp_path):
    link = '<connection from="wc" to="cw" fromLane="0" toLane="0"/>'
    (tmp_path / "u.con.xml").write_text(f"<connections>{link}</connections>")
    demand = '<vType id="t" length="4.3" minGap="1.5"/>'
    demand += flow("wc", "cw", 1, type="t", departSpeed="max")
    nodes, edges = {"c": (0, 0), "w": ARMS["w"]}, {"w c": 1, "c w": 1}
    config = town(tmp_path, nodes, edges, demand, end=50, options=["-x", "u.con.xml"])
    assert api.run(config, {"controller": "right_of_way"})["body_overlaps"] > 0
    summary = api.run(config, {"network.junctions": "all"})
    assert (summary["safe"], summary["body_overlaps"]) == (True, 0)
    assert summary["served"] >= 10


def test_nobody_makes_an_emergency_stop_for_one_who_merges_as_planned(tmp_path):
    api.run("corridor", {"network.seed": 904, "network.duration": 80}, out=tmp_path)
    limits = {row["vehicle"]: float(row["a_min"]) for row in rows(tmp_path / "vehicles.csv")}
    speeds = {}
    for row in rows(tmp_path / "trajectories.csv"):
        name, v = row["vehicle"], float(row["v"])
        assert (v - speeds.get(name, v)) / 0.1 > limits[name] - 0.01, row
        speeds[name] = v


def test_trajectories_agree_with_their_speeds(corridor):
    own = [row for row in rows(corridor / "trajectories.csv") if row["vehicle"] == "bus.0"]
    s, v, x = (np.array([float(row[name]) for row in own]) for name in "svx")
    assert np.diff(s) == pytest.approx((v[1:] + v[:-1]) * 0.05, abs=1e-3)
    assert x[50] - x[0] == pytest.approx(s[50], abs=0.1)


def test_the_bag_has_each_zone_in_its_namespace(corridor):
    with open_bag(corridor) as bag:
        counts = {name: each.msgcount for name, each in bag.connections.items()}
    assert counts["/cav/markers"] == counts["/clock"] == 701
    assert counts["/zones/j_mill/cav/states"] == counts["/zones/j_mill/cav/priority_sequence"] > 0


def test_the_report_shows_any_junction_in_motion(corridor, tmp_path):
    page = tmp_path / "page.html"
    assert main(["report", str(corridor), "--out", str(page)]) == 0
    assert page.read_bytes() == (corridor / "report.html").read_bytes()
    data = json.loads(page.read_text().split('id="data">')[1].split("</script>")[0])
    assert {"mill", "market", "yard"} <= {each["junction"] for each in data["junctions"]}
    entered = [row for row in rows(corridor / "vehicles.csv") if row["entered"]]
    assert len(entered) - 2 <= len(data["motion"]["runs"]) <= len(entered)


def test_compare_runs_every_signal_with_both_drivers_on_the_same_trips(tmp_path):
    config, out = crossroads(tmp_path, CROSSING, end=90), tmp_path / "out"
    assert main(["compare", str(config), "--no-trajectories", "-j", "1", "--out", str(out)]) == 0
    results = {row["method"]: row for row in rows(out / "results.csv")}
    delays = {name: float(row["mean_delay"]) for name, row in results.items()}
    assert len(results) == 7
    assert len({row["arrived"] for row in results.values()}) == 1
    assert delays.pop("coordinated") < min(delays.values()) / 2
    assert len(set(delays.values())) == 6
    assert delays["own_automated"] < delays["own_human"]


def test_nobody_enters_without_room_to_leave_and_cross_traffic_flows(tmp_path):
    stop = parked("ce", 30, 70)
    config = crossroads(tmp_path, stop + flow("wc", "ce", 3) + flow("sc", "cn", 4), end=100)
    summary = api.run(config, out=tmp_path / "run")
    assert_untouched(summary)
    motion = rows(tmp_path / "run/trajectories.csv")
    standing = [float(row["x"]) for row in motion if row["time"] == "65" and float(row["v"]) < 0.1]
    assert min(standing) < -60  # the queue has spilt back
    assert not [x for x in standing if abs(x) < 8]
    assert delay_of(tmp_path / "run", "sc") < 4


def test_a_short_bay_overflows_into_the_through_lane(tmp_path):
    stop = parked("cn", 8, 40)
    demand = stop + flow("wp", "cn", 4) + flow("wp", "ce", 5) + flow("ec", "cw", 4)
    assert_untouched(api.run(with_bay(tmp_path, demand, end=80), out=tmp_path / "run"))
    assert delay_of(tmp_path / "run", "wp-ce") > 10 > 3 > delay_of(tmp_path / "run", "ec")


def test_both_lanes_of_a_roundabout_are_used(tmp_path):
    pairs = ("wW", "Ee"), ("sS", "Ww")
    demand = "".join(flow(*pair, 3, departLane="free") for pair in pairs)
    config = roundabout(tmp_path, demand, end=50)
    assert_untouched(api.run(config, ["network.junctions=all"], out=tmp_path / "run"))
    used = ElementTree.parse(tmp_path / "run/sumo/tripinfo.xml").iter("tripinfo")
    assert {"wW_0", "wW_1"} <= {t.get("departLane") for t in used if float(t.get("arrival")) > 0}


def test_trips_begin_and_end_between_joined_junctions(tmp_path):
    nodes = {"c": (0, 0), "d": (32, 0), "t": (32, -100), **ARMS}
    edges = dict.fromkeys(["w c", "c d", "d e", "s c", "c n", "t d"], 1)
    inside = flow("cd", "de", 3.7) + flow("sc", "cd", 6)
    config = town(tmp_path, nodes, edges, flow("wc", "de", 3) + inside + flow("td", "de", 5))
    summary = api.run(config, ["network.junctions=all"])
    assert_untouched(summary)
    assert list(summary["network"]["zones"].values()) == [["c", "d"]]
    assert summary["max_delay"] < 25


def test_lanes_are_changed_safely_between_close_zones(tmp_path):
    """Each must cross to the other lane on 45 m, while it is still leaving the zone before."""
    nodes = {
        "w": (-100, 0),
        "a": (0, 0),
        "v": (-80, -60),
        "b": (60, 0),
        "n": (70, 90),
        "s": (70, -90),
    }
    edges = {"w a": 1, "v a": 1, "a b": 2, "b n": 1, "b s": 1, "n b": 1}
    demand = flow("wa", "bs", 2.5) + flow("va", "bn", 2.5) + flow("nb", "bs", 7)
    summary = api.run(town(tmp_path, nodes, edges, demand), ["network.junctions=all"])
    assert_untouched(summary)
    assert summary["served"] > 30  # SUMO's own drivers get 21 through


def test_a_lorry_with_a_trailer_is_recorded_from_its_rear_to_its_front(tmp_path):
    headings = []
    for shape in ("truck", "truck/trailer"):  # for the rigid one, that is SUMO's own angle
        lorry = f'<vType id="t" length="16" guiShape="{shape}"/>' + flow("wc", "cn", 99, type="t")
        out = tmp_path / str(len(headings))
        api.run(crossroads(tmp_path, lorry, end=25), {"controller": "right_of_way"}, out=out)
        headings.append([float(row["heading"]) for row in rows(out / "trajectories.csv")])
    assert headings[0][-1] == pytest.approx(np.pi / 2, abs=0.01)
    assert headings[1] == pytest.approx(headings[0], abs=0.02)


@pytest.mark.parametrize("bridge", [True, False])
def test_bodies_touch_in_a_blind_junction_but_not_on_a_bridge(tmp_path, bridge):
    nodes = ARMS if bridge else {"c": (0, 0, "unregulated"), **ARMS}
    edges = ["w e", "s n"] if bridge else ["w c", "c e", "s c", "c n"]
    pairs = [("we", "we"), ("sn", "sn")] if bridge else [("wc", "ce"), ("sc", "cn")]
    demand = '<vType id="t" speedDev="0"/>' + "".join(flow(*p, 99, type="t") for p in pairs)
    config = town(tmp_path, nodes, dict.fromkeys(edges, 1), demand, end=18)
    assert api.run(config, {"controller": "right_of_way"})["body_overlaps"] == (not bridge)


def test_a_weight_gives_priority_and_the_cap_limits_it(tmp_path):
    types = '<vType id="vip" speedDev="0"/><vType id="other" speedDev="0"/>'
    demand = types + flow("wc", "ce", 1, type="vip") + flow("sc", "cn", 2, type="other")
    config, waits = crossroads(tmp_path, demand, end=50), {}
    for cap in (600, 20):
        keys = {"classes.vip.weight": 1000, "search.max_wait": cap}
        assert_untouched(api.run(config, keys, out=tmp_path / str(cap)))
        waits[cap] = [delay_of(tmp_path / str(cap), prefix) for prefix in ("wc", "sc")]
    assert waits[600][0] < waits[600][1] / 5
    assert waits[20][1] < waits[600][1] * 0.7


def test_faults_cost_time_but_not_safety(tmp_path):
    config = crossroads(tmp_path, CROSSING)
    faults = {"loss": 0.2, "delay": 0.2, "position_noise": 0.1, "actuator_lag": 0.2}
    faults["breakdowns"] = [{"vehicle": "wc-ce.1", "time": 10, "duration": 5}]
    faults["outages"] = [{"node": "scheduler", "time": 25, "duration": 4}]
    sound, served = api.run(config), []
    for seed in range(1, 7):  # one seed's count moves by a sixth with a solver's last digit
        faulty = api.run(config, {"faults": faults | {"seed": seed}})
        assert_untouched(faulty)
        assert faulty["mean_delay"] > sound["mean_delay"] + 0.5
        served.append(faulty["served"])
    assert sum(served) / len(served) > 0.6 * sound["served"]


@pytest.mark.parametrize(
    ("demand", "said"),
    [
        ('<trip id="a" depart="0" from="nowhere" to="ce"/>', "nowhere"),
        ('<trip id="a" depart="0" type="ghost" from="wc" to="ce"/>', "ghost"),
        ("<trip", "t.rou.xml"),
        ('<trip id="lost" depart="3" from="ce" to="wc"/>', "lost"),
    ],
)
def test_a_broken_configuration_gives_sumos_message(tmp_path, capfd, demand, said):
    assert main(["run", str(crossroads(tmp_path, demand)), "--out", str(tmp_path / "run")]) == 2
    message = capfd.readouterr().err
    assert "SUMO says" in message
    assert said in message
    assert not libsumo.isLoaded()


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"traffic.rate": 100}, "takes its place"),
        ({"protection": "off"}, "auto or on"),
        ({"vehicle.length": 3}, "vTypes"),
        ({"controller": "centralized_cs"}, "one junction"),
    ],
)
def test_keys_that_a_network_cannot_use_are_refused(keys, said):
    with pytest.raises(api.InputError, match=said):
        api.load_scenario("corridor", keys)


def test_ctrl_c_leaves_a_whole_folder(tmp_path):
    config, out = crossroads(tmp_path, CROSSING, end=86_400), tmp_path / "run"
    child = subprocess.Popen([sys.executable, "-m", "cav_tools", "run", config, "--out", out])
    try:
        file = out / "sumo/tripinfo.xml"
        while child.poll() is None and not (file.exists() and "<tripinfo " in file.read_text()):
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        assert child.wait(120) == 130
    finally:
        child.kill()
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["status"], summary["partial"]) == ("interrupted", True)
    assert summary["arrived"] == len(trips(out)) == len(rows(out / "vehicles.csv")) > 0
    assert (out / "report.html").is_file()
