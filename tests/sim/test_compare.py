"""Runs side by side. In MEET, `up` waits 9 minutes for `down`, which counts at both of its calls."""

import re
import shutil
from pathlib import Path

import pytest

import sim
from scenarios import InputError
from scenarios.files import loads
from sim.comparing.diagrams import diagrams
from sim.figures.gallery import View
from tests.sim.helpers import MEET, scenario_text

RELEASED = Path(__file__).parents[1] / "release" / "files"
LINE = """
    stations: [A, B, C, D]
    lines: [{between: [A, B, C, D], run: 10}]
    trains:
      - {name: north, weight: 2, stop: 1, calls: [{at: A, departure: 7:00}, B, C, D]}
      - {name: south, stop: 1, calls: [{at: D, departure: 7:00}, C, B, A]}
"""


def run(*disruptions, railway=MEET, measures="", **options):
    return sim.simulate(loads(scenario_text(railway, *disruptions) + f"measures: [{measures}]"), **options)


def lines(text):
    return [" ".join(line.split()) for line in str(text).splitlines()]


def test_the_figures_the_differences_and_the_trains(turnout):
    run().save("calm")
    run("delay: 20, train: down", solver="fcfs").save("late")
    status, out, _ = turnout("compare calm late")
    assert status == 0
    assert {
        "Cost, weighted min 18 40 (+22)",
        "solver search fcfs",
        "down delayed by 20 min at its start no yes",
        "up 18 0 -18",
        "down 0 40 +40",
    } <= set(lines(out))
    assert out.index("1 train gains") < out.index("\n  up") < out.index("1 train loses")
    assert "horizon" not in out and "with care" not in out


def test_a_cancelled_train_is_no_gain():
    comparison = sim.compare(run(), run(measures="{cancel: up}"), names=["all", "less"])
    assert comparison.trains.loc["up"].tolist() == [18, 30]
    assert {"up 18 30 (1 leg not run) +12", "cancel up no yes"} <= set(lines(comparison))
    assert "train gains" not in str(comparison)


def test_the_trains_costs_add_up_to_the_runs():
    turns = "{turn: north, at: B, into: south}, {turn: south, at: C, into: north}"
    turned = run("delay: 3, train: north", railway=LINE, measures=turns, missed_call=10)
    comparison = sim.compare(run(railway=LINE, missed_call=10), turned)
    assert comparison.trains["scenario#2"].to_dict() == {"north": 2 * 10 + 2 * (3 + 3), "south": 10}
    assert comparison.figures.loc[["cost", "cancelled_calls", "short_turns"], "scenario#2"].tolist() == [
        42,
        2,
        2,
    ]


def test_different_prices_are_said_and_brought_to_one():
    comparison = sim.compare(
        *(run(measures="{cancel: up}", missed_call=n) for n in (30, 5)), names=["a", "b"]
    )
    assert comparison.figures.loc[["cost", "cost_at_first_price"], "b"].tolist() == [5, 30]
    assert "missed-call is 30 in a, 5 in b" in str(comparison)


def test_a_stranded_train_is_no_gain():
    comparison = sim.compare(run(), run("closure: Alder-Birch"), names=["open", "shut"])
    assert comparison.trains["shut"].isna().all()
    assert "shut stranded 2 trains" in str(comparison) and "no train gains" in str(comparison)


def test_a_released_run_of_another_scenario(turnout):
    shutil.copytree(RELEASED / "run", "old")
    run().save("new")
    status, out, _ = turnout("compare old new --out both.html")
    assert status == 0
    assert all(words in out for words in ("layout and timetable", "4 trains", "versions of turnout: 0.1.0"))
    assert "missed-call" not in out
    assert Path("both.html").read_text(encoding="utf-8").count("<svg") == 2


def test_folders_of_one_name(turnout):
    for folder in "monday/out", "friday/out", "other":
        run().save(folder)
    assert list(sim.compare("monday/out", "friday/out", "other", "./other/").runs) == [
        "monday/out",
        "friday/out",
        "other",
        "other#2",
    ]


def test_the_page_is_whole_and_names_stay_text(turnout):
    name = "<img src=x>$\\bad$&"
    railway = MEET.replace("name: up", f"name: '{name}'")
    runs = run(railway=railway), run("delay: 20, train: down", railway=railway)
    sim.compare(*runs, names=["<script>", "$\\b$"]).save("page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert "<img" not in page and "<script" not in page
    assert "&lt;img src=x&gt;$\\bad$&amp;" in page and page.count("<svg") == 2
    assert not re.findall(r'(?:src|href)="(?!#|data:)', page)
    assert len(ids := re.findall(r' id="([^"]*)"', page)) == len(set(ids))


def test_the_diagrams_have_the_same_stations_and_hours():
    none = run(measures="{cancel: up}, {cancel: down}")
    runs = {"calm": run(), "late": run("delay: 90, train: down"), "none": none}
    axes = [picture.figure.axes[0] for picture in diagrams(runs, View())]
    [(start, until)] = {ax.get_xlim() for ax in axes}
    assert len(axes) == 3 and start < 7 * 3600 and until > 8.6 * 3600
    assert len({tuple(label.get_text() for label in ax.get_yticklabels()) for ax in axes}) == 1


def test_only_an_earlier_comparison_is_replaced(turnout):
    run().save("a")
    for _ in range(2):
        assert (
            turnout("compare a a --out page.html --from 7:00 --until 7:30 --corridor Birch,Alder").status == 0
        )
    before = Path("meet.yaml").read_text()
    assert [turnout(f"compare a a --out {out}").status for out in ("meet.yaml", "a")] == [2, 2]
    assert Path("meet.yaml").read_text() == before


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a", ["from 2 to 8"]),
        ("a " * 9, ["from 2 to 8", "study"]),
        ("a nowhere meet.yaml", ["nowhere", "no such folder", "meet.yaml", "is a file"]),
        ("a .", ["summary.json"]),
        ("a study", ["turnout rerun"]),
        ("a a --from 7:00", ["--out"]),
        ("a a --out page.html --corridor Alder,Birk", ["Did you mean 'Birch'?"]),
    ],
)
def test_bad_input(turnout, line, words):
    run().save("a")
    shutil.copytree(RELEASED / "finished", "study")
    status, out, err = turnout(f"compare {line}")
    assert (status, out) == (2, "")
    assert all(word in err for word in words)


def test_bad_input_from_python():
    with pytest.raises(InputError, match="list is not a run"):
        sim.compare([run(), run()])
    with pytest.raises(InputError, match="names"):
        sim.compare(run(), run(), names=["one"])
