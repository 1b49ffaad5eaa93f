import pytest

from cav_core import methods
from cav_core.protocol.messages import Answers, Frame, Plan, Sequence, Verdict
from cav_core.scenario import load_scenario
from cav_core.site import Site
from cav_planner.assembly import build_fleet
from cav_record.runs.recorder import Recorder
from cav_scheduler.assembly import build_coordinator
from cav_sim.bilevel import Bilevel, Exchange
from cav_sim.run import Run
from cav_sim.worlds.zone import ZoneWorld
from harness import Watcher, control

FAST = {"planner": "envelope", "scheduler": "beam"}


def traffic(duration, keys=None, **flow):
    flow = {"duration": duration, "warmup": duration / 3, **flow}
    return Site(load_scenario({**FAST, "traffic": flow, **(keys or {})}))


def run(site, observe=None):
    summary = control(site, observe)
    assert (summary["status"], summary["incidents"]) == ("finished", [])
    return summary


def test_saturated_traffic_gets_twice_the_papers_throughput():
    assert run(traffic(240, rate=3000, left=0, right=0.5))["throughput"] > 2800


def test_smooth_plans_leave_a_queue_able_to_follow_new_orders():
    refused, rounds = set(), set()

    def observe(message):
        if isinstance(message, Answers):
            rounds.add(message.round)
            refused.update(message.round for row in message.rows if row.verdict == Verdict.REFUSED)

    run(traffic(90, {"planner": "qp"}, rate=3000), observe)
    assert len(refused) < 0.12 * len(rounds)


def test_protected_plans_do_not_grow_later_with_each_new_order():
    ahead = []

    def observe(message):
        if isinstance(message, Plan):
            ahead.append((message.start + len(message.s) - message.tick) * site.step)

    site = traffic(120, {"protection": "on"}, rate=4000)
    longest = run(site, observe)["max_head_to_leave"]
    assert max(ahead) < longest + 20


def test_light_traffic_is_hardly_delayed():
    summary = run(traffic(300, rate=800))
    assert summary["mean_delay"] < 0.5
    assert summary["stops"] == 0


def test_a_lone_vehicle_has_no_delay_wherever_its_arrival_falls_between_ticks():
    summary = run(traffic(300, rate={"D": 60, "R": 0, "U": 0, "L": 0}))
    assert summary["served"] > 2
    assert summary["max_delay"] < 1e-3


@pytest.mark.parametrize("scheduler", ["beam", "mcts_paper", "fifo", "nearest"])
def test_no_arm_starves_beside_two_full_ones(scheduler):
    keys = {"scheduler": scheduler, "search": {"iterations": 200, "max_wait": 40}}
    summary = run(
        traffic(150, keys, rate={"D": 6500, "U": 6500, "L": 150, "R": 150}, left=0, right=0)
    )
    assert summary["arms"]["L"]["served"] > 0
    assert summary["max_head_to_leave"] < 40


@pytest.mark.parametrize(
    "keys",
    [
        {"scheduler": "mcts", "planner": "qp"},
        {"scheduler": "mcts_paper", "planner": "qp_paper", "conflicts": "region"},
        {"scheduler": "time_to_react", "conflicts": "subzones"},
        {"junction": {"arms": 5, "lateral_accel": 3}},
        {"step": 0.2},
    ],
)
def test_other_methods_and_junctions_are_safe_in_traffic(keys):
    summary = run(traffic(30, {"search": {"iterations": 300}, **keys}, rate=2000))
    assert summary["served"] > 10
    assert summary["fallbacks"] == 0


def test_long_vehicles_on_bends_are_safe_between_ticks():
    assert run(traffic(100, rate=2000, mix={"bus": 0.2, "lorry": 0.2}))["served"] > 100


def test_a_heavy_weight_buys_priority():
    def delay_of_the_side_road(weight):
        main = [{"id": f"D{i}", "route": "DU", "s": 42 - 8.5 * i, "v": 15} for i in range(5)]
        side = {"id": "siren", "route": "LR", "s": 35, "v": 15, "weight": weight}
        return run(Site(load_scenario({**FAST, "vehicles": [*main, side]})))["arms"]["L"][
            "max_delay"
        ]

    assert delay_of_the_side_road(1) > 1
    assert delay_of_the_side_road(50) < 0.01


def test_only_affected_vehicles_replan_and_equal_orders_do_not_flip():
    summary = run(traffic(200, rate=400))
    assert summary["plans"] < 1.15 * summary["arrived"]


def test_a_round_is_adopted_by_all_or_by_none():
    """A plug-in that puts the nearest vehicles last, with nobody frozen to protect them."""
    methods.register("scheduler", "reversed_lanes", lambda p, _: (-p.lane).argsort(kind="stable"))
    site = traffic(40, {"scheduler": "reversed_lanes"}, rate=1500)
    world, coordinator = ZoneWorld(site), build_coordinator(site, site.scenario)
    exchange = Exchange(coordinator, build_fleet(site, site.scenario))
    coordinator._ordering._commit_line = site.length
    refused, confirmed, drafts, driving = set(), set(), [], {}

    def observe(message):
        if isinstance(message, Answers):
            refused.update(message.round for row in message.rows if row.verdict == Verdict.REFUSED)
        elif isinstance(message, Plan):
            drafts.append(message)
        elif isinstance(message, Sequence):
            confirmed.add(message.confirmed.round)

    run = Run(Recorder(site), lambda: (world, exchange), [Watcher(observe)])
    while not run.done:
        driving.update((plan.vehicle, plan) for plan in drafts if plan.round in confirmed)
        drafts.clear()
        run.step()
        for vehicle, s in zip(world.frame.ids, world.frame.s, strict=True):
            assert s == pytest.approx(driving[vehicle].s[world.tick - driving[vehicle].start])
    assert refused
    assert not refused & confirmed
    assert run.finish()["safe"]


def test_vehicles_split_over_two_hosts_drive_as_under_one():
    site, alone = traffic(20, rate=2500), []
    run(site, lambda message: isinstance(message, Frame) and alone.append(message.s.tolist()))
    world, coordinator = ZoneWorld(site), build_coordinator(site, site.scenario)
    hosts = [
        build_fleet(site, site.scenario, lambda name, side=side: (name[0] in "DR") == side)
        for side in (True, False)
    ]
    for positions in alone:
        assert world.frame.s.tolist() == positions
        pending = [world.states]
        while pending:
            message = pending.pop()  # newest first: the order must not matter
            world.obey([message])
            for node in (*hosts, coordinator):
                pending += node.hear(message)
        world.step()


def test_a_spawned_vehicle_joins_a_scene():
    site = Site(load_scenario(None, FAST))
    world, exchange = Bilevel(site).assemble()
    run = Run(Recorder(site), lambda: (world, exchange))
    while world.tick < 30:
        run.step()
    world.spawn("RL", "car")
    summary = run.to_the_end()
    assert (summary["served"], summary["safe"]) == (7, True)


@pytest.mark.parametrize("step", [0.5, 0.7, 1.0])
def test_long_steps_are_safe_between_ticks(step):
    assert run(traffic(100, {"step": step}, rate=3000))["served"] > 100


def test_a_cap_that_is_out_of_reach_does_not_break_up_the_platoons():
    usual, hopeless = (
        run(traffic(180, {"search": {"max_wait": cap}}, rate=4000, right=0)) for cap in (60, 10)
    )
    assert hopeless["max_head_to_leave"] < usual["max_head_to_leave"] + 1
    assert hopeless["throughput"] > 0.9 * usual["throughput"]
