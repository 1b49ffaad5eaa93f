"""What a sweep's arguments mean, what is refused, and its statistics."""

import pytest
from scipy import stats

from cav_core.scenario import load_scenario
from cav_tools.cli import main
from cav_tools.experiments.design.axes import read_seeds, scene_sizes, varied
from cav_tools.experiments.design.methods import method_axis
from cav_tools.experiments.design.study import plan_study
from cav_tools.experiments.results.results import Results, choose_baseline
from cav_tools.experiments.results.statistics import paired
from cav_tools.experiments.results.text import verdict


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("traffic.rate=500, 1000,", ["500", "1000"]),
        ("traffic.left=0:0.3:0.1", ["0", "0.1", "0.2", "0.3"]),
        ("traffic.rate=50,100:350:100", ["50", "100", "200", "300"]),
        ("vehicle.a_min=-5:-4:1", ["-5", "-4"]),
        ("traffic.rate={D: 1, U: 2},600", ["{D: 1, U: 2}", "600"]),
        ("traffic.start=07:30:00,08:00", ["07:30:00", "08:00"]),
        ("traffic.counts=Bob's.csv,'a,b.csv'", ["Bob's.csv", "'a,b.csv'"]),
    ],
)
def test_values(text, values):
    assert [choice.label for choice in varied(text).choices] == values


def test_one_number_counts_seeds_and_more_list_them():
    assert read_seeds(["5"]) == 5
    assert read_seeds(["5,"]) == (5,)
    assert read_seeds(["7", "1-3,2"]) == (1, 2, 3, 7)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("sweep light --vary traffic.rate=500,-1", "with traffic.rate '-1'"),
        ("sweep light --vary traffic.rte=500", "did you mean 'rate'"),
        ("sweep light --vary traffic.rate", "write KEY=VALUES"),
        ("sweep light --vary traffic.rate=500,500.0", "given twice"),
        ("sweep light --vary traffic.rate=1:9e99:1", "up to 2,000 values"),
        ("sweep light --vary traffic.rate=9:1:1", "rising"),
        ("sweep light --vary traffic.rate=1:99:1 search.iterations=1:99:1", "9,801 combinations"),
        ("sweep light --vary traffic.rate=1,2 --seeds 60000", "100,000 runs"),
        ("sweep light --vary planner=qp --vary planner=envelope", "varied twice"),
        ("sweep light --vary traffic.seed=1,2", "--seeds"),
        ("sweep light --vary controller=bilevel,centralized_cs", "cannot run a scenario with"),
        ("sweep --seeds 0", "--seeds: got '0'"),
        ("sweep --seeds 1-4000000000", "--seeds: got"),
        ("sweep --random-scenes 4,many", "numbers of vehicles"),
        ("sweep --random-scenes 400", "do not fit"),
        ("sweep --metrics thruput", "did you mean 'throughput'"),
        ("sweep --vary planner=qp,envelope --baseline fifo", "planner=envelope"),
        ("sweep -j 0", "--workers"),
        ("compare --methods papr", "did you mean 'paper'"),
        ("compare --methods ours ours", "given twice"),
        ("compare light --methods centralized", "cannot run a scenario with"),
        ("reproduce --seeds 0", "--seeds"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, capsys, arguments, reason):
    assert main([*arguments.split(), "--out", str(tmp_path / "out")]) == 2
    assert reason in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("command", [["sweep"], ["reproduce", "--seeds", "1"]])
def test_a_folder_with_other_files_is_left_alone(tmp_path, capsys, command):
    (tmp_path / "claims.md").write_text("mine")
    assert main([*command, "--out", str(tmp_path)]) == 2
    assert "already holds other files" in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_the_first_seed_is_the_scenario_and_the_next_draws_other_faults_too():
    study = plan_study("faults", ["traffic.seed=7"], [], 2)
    (case,) = study.cases
    assert study.seeds == (7, 8)
    assert case.seeded(7) == load_scenario("faults", ["traffic.seed=7"])
    assert (case.seeded(8).traffic.seed, case.seeded(8).faults.seed) == (8, 2)


def test_methods_share_each_random_scene():
    ours, paper = plan_study("light", [], [method_axis(["ours,paper"]), scene_sizes("5")], 2).cases
    assert ours.seeded(1).vehicles == paper.seeded(1).vehicles != paper.seeded(0).vehicles
    assert (len(ours.seeded(1).vehicles), ours.seeded(1).traffic) == (5, None)


def test_the_paired_interval_ends_where_the_paired_t_test_turns():
    first, second = [10.0, 52.0, 31.0, 20.0], [12.0, 53.0, 35.0, 21.5]
    low, high = paired(dict(enumerate([*second, 99.0])), dict(enumerate(first))).interval
    for end in (low, high):
        assert stats.ttest_rel([x - end for x in second], first).pvalue == pytest.approx(0.05)
    assert low < high


def test_unfinished_runs_are_counted_but_not_averaged():
    axes = [varied("scheduler=fifo,beam"), varied("traffic.rate=100,200")]
    study = plan_study("light", [], axes, 2)
    records = {
        (case, seed): {"status": "finished", "safe": True, "throughput": 10.0 * case + seed}
        for case in range(4)
        for seed in (1, 2)
    }
    records[3, 2] = {"status": "stuck", "safe": True, "throughput": 0.0}
    results, baseline = Results(study, records), choose_baseline(study)
    assert results.mean(3, "throughput").mean == 31
    difference = results.difference(3, "throughput", baseline)
    assert (difference.count, difference.mean) == (1, 20)
    assert (verdict(results, 3), results.exit_status) == ("1 of 2 STUCK", 1)
