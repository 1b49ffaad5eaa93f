import numpy as np
import pytest

from cav_core import methods
from cav_core.motion.bounds import FAR
from cav_core.motion.braking import braking_trajectory
from cav_core.settings import JunctionSettings, Scenario
from cav_core.site import Site
from cav_planner.planners.checks import violation
from cav_planner.planners.program import SOLVERS, arguments, horizon, solve
from cav_planner.planners.qp import program
from cav_planner.planners.task import NO_FLOOR, UNBOUNDED, Course, Task, extended

PLANNERS = ["envelope", "qp", "qp_paper"]


def task(s, v, bound=UNBOUNDED, route="DU", floor=NO_FLOOR, **junction):
    site = Site(Scenario(junction=JunctionSettings(**junction)))
    return Task(Course.of(site, site.key(route, "car")), s, v, bound, UNBOUNDED, floor)


def hold(at, ticks):
    return np.r_[np.full(ticks + 1, at), FAR]


def planned(name, task):
    speeds = methods.find("planner", name).load()(task)
    assert violation(task, speeds) is None
    s, v = task.drive(task.allowed, speeds)
    assert (s <= extended(task.bound, len(s)) + 1e-9).all()
    assert np.abs(np.diff(v)).max() <= 0.5 + 1e-9
    assert 0 <= v.min() <= v.max() <= 15
    assert np.diff(s) == pytest.approx((v[1:] + v[:-1]) * 0.05)
    return s, v


def leaves(task, s):
    return 0.1 * np.interp(task.course.length, s[-2:], [len(s) - 2, len(s) - 1])


@pytest.mark.parametrize("name", PLANNERS)
def test_an_unhindered_vehicle_goes_flat_out(name):
    free = task(0.0, 0.0)
    assert leaves(free, planned(name, free)[0]) == pytest.approx(3 + 177.5 / 15, abs=0.02)


@pytest.mark.parametrize("name", ["envelope", "qp"])
def test_a_yielding_vehicle_waits_far_enough_back_to_cross_at_full_speed(name):
    waiting = task(0.0, 15.0, hold(88.0, 200))
    s, v = planned(name, waiting)
    assert v[200] == pytest.approx(15, abs=0.1)
    assert s[120] == pytest.approx(88 - 22.5, abs=0.3)
    assert leaves(waiting, s) == pytest.approx(20 + 112 / 15, abs=0.01)


def test_the_papers_cost_spreads_the_wait_and_crosses_slowly():
    s, v = planned("qp_paper", task(0.0, 15.0, hold(88.0, 200)))
    assert s[200] == pytest.approx(88, abs=0.01)
    assert 3 < v[100] < 5
    assert v[200] < 12


@pytest.mark.parametrize("name", PLANNERS)
def test_a_vehicle_with_no_room_to_spare_stops_on_the_line(name):
    stop = braking_trajectory(60.0, 15.0, 5.0, 0.1)[0][-1]
    s, v = planned(name, task(60.0, 15.0, hold(stop, 80)))
    assert (s[60], v[60]) == pytest.approx((stop, 0), abs=0.01)
    assert s[-1] >= 200


@pytest.mark.parametrize("name", PLANNERS)
def test_a_blocked_vehicle_stands_outside_the_junction(name):
    s, v = planned(name, task(10.0, 15.0, np.array([101.0])))
    assert v[-1] == 0
    assert 60 < s[-1] < 89


def test_following_a_slow_leader_does_not_zigzag():
    _, v = planned("envelope", task(115.0, 15.0, np.r_[140 + 0.73 * np.arange(90), FAR]))
    assert (np.abs(np.diff(np.sign(np.diff(v).round(3)))) == 2).sum() <= 2


@pytest.mark.parametrize("name", PLANNERS)
def test_a_leader_leaves_room_for_followers_that_cannot_stop_sooner(name):
    floor = braking_trajectory(58.0, 15.0, 5.0, 0.1)[0]
    s, _ = planned(name, task(58.0, 15.0, hold(88.0, 100), floor=floor))
    assert s[40] >= floor[-1] - 0.01


@pytest.mark.parametrize("name", PLANNERS)
@pytest.mark.parametrize("bound", [UNBOUNDED, hold(84.0, 90)])
def test_the_speed_limit_of_a_bend_holds_between_ticks_too(name, bound):
    s, v = planned(name, task(0.0, 15.0, bound, "DR", lateral_accel=3.0))
    bend = np.linspace(85.0, 100.7, 200)
    assert np.sqrt(np.interp(bend, s, v**2)).max() <= np.sqrt(3.0 * 10) + 1e-3
    assert v[-1] == pytest.approx(15, abs=0.05)


def test_the_envelope_leaves_as_early_as_any_trajectory_can():
    """The QP with the plain bound is free to find a better one."""
    random = np.random.default_rng(3)
    for _ in range(15):
        s0, v0 = random.uniform(0, 60), random.uniform(0, 15)
        bound = hold(random.uniform(85, 105), int(random.integers(20, 150)))
        given = task(s0, v0, bound)
        problem = program(given, paper=False)
        upper = (extended(np.where(bound < FAR, bound, np.inf), len(problem.progress)) - s0) / 1.5
        problem.s[1][1:] = upper[1:]
        best = given.drive(bound, 15 * solve(problem, SOLVERS[0]))[0]
        assert leaves(given, given.envelope[0]) <= leaves(given, best) + 0.01


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_gives_a_plan_that_passes_the_check(solver):
    waiting = task(20.0, 12.0, hold(88.0, 90))
    assert violation(waiting, 15 * solve(program(waiting, paper=False), solver)) is None


@pytest.mark.parametrize("paper", [False, True])
def test_leaving_out_implied_bounds_keeps_the_optimum(paper, monkeypatch):
    floor = braking_trajectory(58.0, 15.0, 5.0, 0.1)[0]
    problem = program(task(58.0, 15.0, hold(88.0, 100), floor=floor), paper)
    few, thinned = np.isfinite(arguments(problem)["ubx"]).sum(), solve(problem, SOLVERS[0])
    monkeypatch.setattr("cav_planner.planners.program._binding", lambda each: each.s)
    assert few < np.isfinite(arguments(problem)["ubx"]).sum() - 30
    assert 15 * thinned == pytest.approx(15 * solve(problem, SOLVERS[0]), abs=0.02)


@pytest.mark.parametrize(
    ("speeds", "complaint"),
    [
        ([15.0, np.nan], "finite"),
        ([15.0], "finite"),
        ([14.0, 14.0], "present speed"),
        ([15.0, 15.4], "speed limit"),
        ([15.0, 14.0], "acceleration"),
        ([15.0] * 100, "yield"),
    ],
)
def test_a_solution_is_checked_whatever_its_solver_says(speeds, complaint):
    assert complaint in violation(task(0.0, 15.0, hold(88.0, 200)), np.array(speeds))


def test_long_horizons_share_few_solvers():
    asked = range(1, 20_000, 7)
    assert all(ticks <= horizon(ticks) <= 1.25 * ticks + 20 for ticks in asked)
    assert len({horizon(ticks) for ticks in asked if ticks > 2000}) <= 12


def test_the_papers_cost_does_not_crawl_through_a_wait_of_minutes():
    assert planned("qp_paper", task(0.0, 15.0, hold(88.0, 1500)))[1][1500] == pytest.approx(
        15, abs=0.1
    )
