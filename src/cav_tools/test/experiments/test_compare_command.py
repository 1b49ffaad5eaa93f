"""`cav compare`."""

import json
import sys

import pytest

from cav_core.scenario import load_scenario
from cav_tools.cli import main
from cav_tools.experiments.design.methods import default_methods, method_axis
from cav_tools.experiments.design.study import plan_study


def test_methods_get_a_table_plots_and_run_folders_and_text_stays_text(tmp_path, table, capsys):
    label = r"@SUM(1,2) $\x$ <b>"
    methods = ["fast", "fifo_fast", f"{label}:fast,conflicts=set"]
    options = ["--metrics", "t_leave", "--figures", "svg", "-j", "1", "--out", str(tmp_path)]
    assert main(["compare", "--methods", *methods, *options]) == 0
    rows = table(tmp_path / "results.csv")
    assert [row["method"] for row in rows] == ["fast", "fifo_fast", f"'{label}"]
    assert rows[2]["uses"] == "beam + envelope + set"
    printed = capsys.readouterr().out
    for row in rows:
        folder = tmp_path / row["folder"]
        assert folder.parent == tmp_path / "runs"
        assert {"trajectories.csv", "report.html"} <= {file.name for file in folder.iterdir()}
        assert json.loads((folder / "summary.json").read_text())["t_leave"] == float(row["t_leave"])
        assert f"{float(row['t_leave']):.2f}" in printed
    leaving = [row for row in table(tmp_path / "summary.csv") if row["metric"] == "t_leave"]
    later = float(rows[2]["t_leave"]) - float(rows[0]["t_leave"])
    assert float(leaving[2]["difference"]) == pytest.approx(later)
    assert later > 1
    assert r"@SUM(1,2) $\x$ &lt;b&gt;" in (tmp_path / "plots" / "t_leave.svg").read_text()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("paper", "ours paper fifo collision_set centralized"),
        ("light", "ours paper fifo signal_automated signal_human"),
        ({"planner": "envelope"}, "scenario ours paper fifo collision_set centralized"),
    ],
)
def test_default_methods_suit_the_scenario(source, expected):
    methods = default_methods(load_scenario(source))
    assert [choice.label for choice in methods.choices] == expected.split()


def test_a_missing_extra_skips_the_method(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "libsumo", None)
    study = plan_study("light", [], [method_axis(["fast,signal_human"])], 1)
    assert [case.labels for case in study.cases] == [("fast",)]
    assert "Skipping signal_human" in caplog.text
    assert ".[sumo]" in caplog.text


def test_a_default_method_that_cannot_run_the_scenario_is_skipped(caplog):
    study = plan_study("faults", [], [default_methods(load_scenario("faults"))], 1)
    assert [case.labels[0] for case in study.cases] == ["ours", "paper", "fifo"]
    assert "Skipping signal_automated" in caplog.text


def test_set_overrides_a_named_method_but_not_a_methods_own_keys():
    methods = method_axis(
        ["paper", "mine:paper,planner=qp", "scheduler=given,order=[U1,U2,L1,R1,D1,D2]"]
    )
    paper, mine, given = plan_study(None, ["planner=envelope"], [methods], 1).cases
    assert (paper.scenario.scheduler, paper.scenario.planner) == ("mcts_paper", "envelope")
    assert (mine.scenario.scheduler, mine.scenario.planner) == ("mcts_paper", "qp")
    assert given.scenario.order[:2] == ("U1", "U2")
