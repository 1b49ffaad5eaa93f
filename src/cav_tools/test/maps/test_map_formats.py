"""The same crossroads as OpenStreetMap, OpenDRIVE, Lanelet2 and CommonRoad."""

import gzip
import json
import re
from functools import partial

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, Point

import atlas
from cav_core.maps import formats
from cav_core.maps.build import build_junction
from cav_core.scenario import load_scenario
from cav_tools import api
from cav_tools.cli import main

pytest.importorskip("sumo")
MAPS = {
    "OpenStreetMap": atlas.openstreetmap,
    "OpenDRIVE": atlas.opendrive,
    "Lanelet2": atlas.lanelet2,
    "Autoware": partial(atlas.lanelet2, local=True),
    "CommonRoad": atlas.commonroad,
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return {
        name: atlas.saved(tmp_path_factory.mktemp("map"), make()) for name, make in MAPS.items()
    }


def junction_of(file, **keys):
    return build_junction(load_scenario({"junction": {"net": file, **keys}}).junction)


def listed(capsys, *words):
    assert main(["junctions", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("name", MAPS)
def test_keeps_the_routes_limits_widths_and_crosswalk(files, name, capsys):
    routes = 11 if name == "OpenStreetMap" else 12
    assert [(each["arms"], each["routes"]) for each in listed(capsys, files[name])] == [(4, routes)]
    junction = junction_of(files[name])
    assert ("ES" in junction.routes) == (routes == 12)
    assert not junction.left_hand
    assert max(path.limit.max() for path in junction.paths) == pytest.approx(atlas.SPEED, abs=0.01)
    assert [lane.width for lane in junction.lanes] == pytest.approx([atlas.WIDTH] * 8, abs=0.03)
    assert [each.arm for each in junction.crosswalks] == ["E"]


@pytest.mark.parametrize("name", ["OpenDRIVE", "Autoware", "CommonRoad"])
def test_paths_and_stop_lines_lie_where_the_map_has_them(files, name):
    junction, lines = junction_of(files[name]), atlas.lines()
    drawn = MultiLineString([[(p.real, p.imag) for p in line] for line, _ in lines.values()])
    stops = np.array([line[-1] for (_, to), (line, _) in lines.items() if to is None])
    for path in junction.paths:
        line = LineString(np.column_stack([path.x, path.y]) + junction.offset)
        assert max(drawn.distance(Point(point)) for point in line.coords) < 0.05
        assert np.abs(stops - complex(*line.interpolate(path.inner[0]).coords[0])).min() < 0.05


def test_no_turn_of_opendrive_waits_inside_the_junction(files):
    with open(junction_of(files["OpenDRIVE"]).net, encoding="utf-8") as net:
        assert set(re.findall(r'cont="(\d)"', net.read())) == {"0"}


def test_the_driving_side_is_seen_in_lanelets_and_can_be_stated_for_openstreetmap(files, tmp_path):
    assert junction_of(atlas.saved(tmp_path, atlas.lanelet2(left_hand=True))).left_hand
    assert junction_of(files["OpenStreetMap"], side="left").left_hand
    assert "taken to keep right" in " ".join(junction_of(files["OpenStreetMap"]).notes)


def test_street_names_are_listed_and_drawn_as_text(files, tmp_path, capsys):
    picture = tmp_path / "map.svg"
    (entry,) = listed(capsys, files["OpenStreetMap"])
    assert sorted(entry["streets"]) == sorted(atlas.STREETS)
    assert main(["junctions", files["OpenStreetMap"], "--draw", str(picture)]) == 0
    assert "Åsgatan" in picture.read_text(encoding="utf-8")
    assert "<b>" not in picture.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["OpenStreetMap", "OpenDRIVE", "Lanelet2"])
def test_finds_the_junction_near_a_place(files, name, capsys):
    place = atlas.degrees(atlas.CENTRE)
    (entry,) = listed(capsys, files[name], "--near", *map(str, place))
    assert (entry["latitude"], entry["longitude"]) == pytest.approx(place, abs=3e-5)


def test_a_map_that_is_nowhere_on_earth_cannot_be_asked_for_a_place(files, capsys):
    assert main(["junctions", files["Autoware"], "--near", "49", "8.4"]) == 2
    assert "chosen by its id" in capsys.readouterr().err


def test_a_run_is_verified_after_its_map_has_gone(tmp_path, capsys):
    file, out = tmp_path / "site, new.xodr.gz", tmp_path / "run, 1"
    file.write_bytes(gzip.compress(atlas.opendrive().encode()))
    keys = ["traffic={rate: 400, duration: 30, warmup: 0}", "scheduler=beam", "planner=envelope"]
    assert api.run(file, [*keys, "report=false"], out=out)["safe"]
    file.unlink()
    assert main(["verify", str(out)]) == 0
    assert "on the net's own lanes" in capsys.readouterr().out


@pytest.mark.parametrize(("name", "turning_places"), [("OpenStreetMap", 4), ("OpenDRIVE", 0)])
def test_a_map_alone_is_a_network_with_random_trips(files, name, turning_places):
    summary = api.run({"network": {"net": files[name], "duration": 60, "scale": 5}})
    assert (summary["safe"], summary["body_overlaps"]) == (True, 0)
    assert len(summary["network"]["zones"]) == 1 + turning_places
    assert summary["served"] >= 3


def refusal(folder, text, capsys):
    assert main(["junctions", file := atlas.saved(folder, text)]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert file in message
    return message


@pytest.mark.parametrize("name", MAPS)
def test_a_cut_map_is_refused(name, tmp_path, capsys):
    assert "truncated" in refusal(tmp_path, MAPS[name]()[:-300], capsys)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("name,x,y\n", "not a map"),
        ("<routes/>", "<routes>, so it is no map"),
        ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("<osm/>", "has no junction"),
        ("<OpenDRIVE/>", "has no junction"),
        ("<commonRoad/>", "has no junction"),
        ('<osm><node id="1" lat="north" lon="8"/></osm>', "<node id='1'> cannot be read"),
        ('<!DOCTYPE osm [<!ENTITY a "b">]><osm/>', "entity"),
    ],
)
def test_what_is_no_map_of_a_junction_is_refused(text, words, tmp_path, capsys):
    assert words in refusal(tmp_path, text, capsys)


def test_a_map_over_the_limit_is_refused_unread(tmp_path, capsys):
    with open(file := atlas.saved(tmp_path, "<osm>"), "ab") as sparse:
        sparse.truncate(formats.MAX_BYTES + 1)
    assert main(["junctions", file]) == 2
    assert "over 200 MB" in capsys.readouterr().err
