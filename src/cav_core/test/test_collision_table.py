from collections import Counter

import numpy as np
import pytest
from shapely import affinity
from shapely.geometry import box

from cav_core import methods
from cav_core.motion.bounds import FAR, Follower, PlannedLeaders, behind_plans
from cav_core.protocol.messages import Plan
from cav_core.protocol.occupancy import windows
from cav_core.protocol.precedence import leaders, levels
from cav_core.scenario import load_scenario
from cav_core.settings import JunctionSettings, Scenario
from cav_core.site import ClosedSite, Site

CONFLICT_MODELS = methods.built_in("conflicts")


@pytest.fixture(scope="module")
def site():
    return Site(Scenario())


def keys(site, *routes):
    return [site.key(route, "car") for route in routes]


def outline(site, key, s):
    x, y, heading = (float(each[0]) for each in site.poses([key], [s]))
    length, width = site.vehicles[key].box_length, site.vehicles[key].box_width
    shape = box(-length / 2, -width / 2, length / 2, width / 2)
    return affinity.translate(affinity.rotate(shape, heading, use_radians=True), x, y)


@pytest.mark.parametrize(
    ("route", "other", "kind", "s_in", "s_out"),
    [
        ("DL", "RD", "cross", 96.03, 109.93),
        ("DL", "UR", "cross", 88.80, 114.77),
        ("DL", "UD", "cross", 100.98, 114.56),
        ("DU", "LR", "cross", 89.00, 101.00),
        ("DU", "RU", "merge", 101.20, 200.00),
        ("DL", "DR", "diverge", 0.00, 97.52),
    ],
)
def test_intervals_of_the_papers_junction(site, route, other, kind, s_in, s_out):
    (conflict,) = site.table[tuple(keys(site, route, other))]
    assert conflict.kind == kind
    assert (max(conflict.leader[0], 0), conflict.leader[1]) == pytest.approx(
        (s_in, s_out), abs=0.02
    )


@pytest.mark.parametrize("radius", [100, 90, 60])
def test_no_conflict_is_missed_whatever_the_length_of_the_arms(radius):
    """Bisecting from the middle of the path, as the paper's Algorithm 1 does, misses some."""
    table = Site(Scenario(junction=JunctionSettings(radius=radius))).table
    kinds = Counter(each.kind for (a, b), found in table.items() if a < b for each in found)
    assert kinds == {"cross": 18, "merge": 12, "diverge": 12}


@pytest.mark.parametrize("scenario", [None, "tee", "mixed", "scale_model"])
def test_shapely_agrees_that_the_frontier_is_safe_and_tight(scenario):
    site, random = Site(load_scenario(scenario)), np.random.default_rng(1)
    pairs, give = list(site.table), 0.005 * site.scale
    for _ in range(60):
        leader, follower = pairs[random.integers(len(pairs))]
        conflict = site.table[leader, follower][0]
        x = random.uniform(max(conflict.leader[0], 0), conflict.leader[1])
        y = float(conflict.frontier.at(np.array(x)))
        ahead = outline(site, leader, x).buffer(-give)
        for back in np.r_[0, random.uniform(0, 10 * site.scale, 3)]:
            assert not ahead.intersects(outline(site, follower, y - back))
        just_beyond = outline(site, follower, y + 4 * give)
        later = np.linspace(x, conflict.leader[1], 60)
        later = np.union1d(later, conflict.frontier.leader[conflict.frontier.leader > x][:30])
        nearest = min(outline(site, leader, s).distance(just_beyond) for s in later)
        assert nearest < give


def test_pairs_outside_the_table_never_touch(site):
    free = [(a, b) for a in range(12) for b in range(a) if (a, b) not in site.table]
    assert len(free) == 24
    swept = [[outline(site, key, s) for s in np.arange(75.0, 125.0, 2.5)] for key in range(12)]
    for a, b in free:
        assert not any(one.intersects(other) for one in swept[a] for other in swept[b])


@pytest.mark.parametrize(("route", "lead"), [("DU", 8.0), ("DL", 8.94), ("DR", 9.26)])
def test_lead_on_a_shared_lane_comes_from_the_geometry(site, route, lead):
    frontier = site.table[tuple(keys(site, route, route))][0].frontier
    s = np.arange(10.0, 180.0, 0.1)
    assert (s - frontier.at(s)).max() == pytest.approx(lead, abs=0.02)
    assert (s - frontier.at(s))[:500] == pytest.approx(8.0, abs=0.002)


@pytest.mark.parametrize("model", CONFLICT_MODELS)
def test_every_model_is_at_least_as_cautious_as_the_geometry(site, model):
    modelled, s = Site(Scenario(conflicts=model)), np.arange(0.0, 204.0, 0.05)
    for pair, (exact,) in site.table.items():
        (conflict,) = modelled.conflicts(*pair)
        assert (conflict.frontier.at(s) <= exact.frontier.at(s)).all()
        assert (np.diff(conflict.frontier.follower) >= 0).all()


def test_models_rank_from_the_collision_set_to_space_time():
    def mean_headway(model):
        headway = Site(Scenario(conflicts=model)).headway
        return headway[np.isfinite(headway)].mean()

    ranked = [mean_headway(model) for model in ("set", "subzones", "region", "lead")]
    assert ranked == sorted(ranked, reverse=True)
    assert mean_headway("set") > mean_headway("points") > mean_headway("region")
    assert mean_headway("space_time") == pytest.approx(ranked[-1], abs=0.01)


@pytest.mark.parametrize("model", ["lead", "region", "space_time"])
def test_a_follower_under_the_bound_at_the_ticks_is_safe_between_them(model):
    site, random = Site(Scenario(conflicts=model)), np.random.default_rng(2)
    pairs, shares = list(site.table), np.linspace(0, 1, 21)[:, None]
    for _ in range(200):
        leader, follower = pairs[random.integers(len(pairs))]
        path = np.arange(random.uniform(20, 21.5), 206.0, random.uniform(0.3, 1.5))
        row = map(np.atleast_1d, (leader, 0, len(path), 0.0, site.length[leader]))
        behind = Follower(follower, 0.0, np.zeros(1), 1.5)
        bound = behind_plans(site.frontiers, behind, PlannedLeaders(*row, path, 0.0))
        own = np.minimum(bound[: len(path)], FAR)
        for k in range(1, len(own)):  # as far as the bound and its speed allow
            own[k] = min(own[k], own[k - 1] + 1.5)
        x, y = (each[:-1] + shares * np.diff(each) for each in (path, own))
        assert (y <= site.table[leader, follower][0].frontier.at(x)).all()


def test_tables_are_cached_by_content_and_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    first = Site(Scenario()).table
    (file,) = tmp_path.glob("cav/*")
    written = file.stat().st_mtime_ns
    again = Site(Scenario(scheduler="fifo")).table
    assert file.stat().st_mtime_ns == written
    assert np.array_equal(first[0, 0][0].frontier.follower, again[0, 0][0].frontier.follower)
    file.write_text('[[0, 0, [["follow"')
    assert Site(Scenario()).table.keys() == first.keys()
    assert Site(Scenario(junction=JunctionSettings(radius=80))).table[0, 0][0].leader[1] < 170
    assert len(list(tmp_path.glob("cav/*"))) == 2


def test_vehicles_that_do_not_conflict_share_a_level(site):
    order = keys(site, "DU", "UD", "LR", "RL", "DU")
    assert levels(site, order).tolist() == [0, 0, 1, 1, 2]


def test_only_the_last_earlier_vehicle_of_each_route_concerns_a_vehicle(site):
    found = leaders(site, keys(site, "DU", "DU", "DL", "UD", "LR"))[-1]
    assert sorted(found[found >= 0]) == [1, 2, 3]


def test_occupancy_windows_are_rounded_outwards(site):
    s = 0.7 + 1.5 * np.arange(135)
    plan = Plan("D1", keys(site, "DU")[0], 0, 1, 1, 0, 10, s, np.full(len(s), 15.0))
    (window,) = (each for each in windows(site, plan) if each.other == "LR")
    # It is in the region from 6.887 s to 7.687 s.
    assert (window.t_in, window.t_out) == pytest.approx((6.8, 7.7))


def test_the_margin_holds_to_the_end_of_the_path():
    site = Site(Scenario(margin=1.0))
    frontier, s = site.conflicts(*keys(site, "DU", "DU"))[0].frontier, np.array([10.0, 100, 199])
    assert s - frontier.at(s) == pytest.approx(9.0, abs=0.002)
    assert frontier.at(np.array(200.0)) == np.inf


def test_long_arms_only_move_the_conflicts_along(site):
    far = Site(Scenario(junction=JunctionSettings(radius=1000))).table
    assert far.keys() == site.table.keys()
    s = np.arange(20.0, 180.0, 0.37)
    for pair, (near,) in site.table.items():
        moved = far[pair][0].frontier.at(s + 900) - 900
        assert moved == pytest.approx(near.frontier.at(s), abs=0.03)
    s = np.arange(10.0, 1990.0)
    assert s - far[tuple(keys(site, "DU", "DU"))][0].frontier.at(s) == pytest.approx(8, abs=0.002)


def test_a_closed_site_has_tables_for_the_classes_in_use_and_refuses_the_rest(site):
    classes = {"classes": {"bus": {}, "lorry": {}}, "traffic": {"rate": 600}}
    closed = ClosedSite(load_scenario(classes))
    cars = [closed.key(*pair) for pair in site.keys]
    assert {key for pair in closed.table for key in pair} == set(cars)
    assert closed.headway[np.ix_(cars, cars)] == pytest.approx(site.headway)
    with pytest.raises(KeyError):
        closed.key("DU", "bus")
    mixed = ClosedSite(load_scenario(classes, ["traffic.mix={car: 0.9, bus: 0.1}"]))
    assert mixed.conflicts(mixed.key("DU", "bus"), mixed.key("LR", "car"))
