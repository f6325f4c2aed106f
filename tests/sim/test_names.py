"""Names stay text: in the terminal, the figures and the tables."""

import csv
import json
from xml.etree import ElementTree

import pytest

import sim
from scenarios import InputError
from scenarios.files.formulas import guarded, unguarded
from tests.sim.helpers import MEET

ODD = "<b>R & D</b> $x_$ [red]"
FORMULA = "=SUM(1,2)"


@pytest.fixture
def result(turnout, tmp_path):
    text = MEET.replace("name: up", f"name: {json.dumps(ODD)}").replace("name: down", f"name: '{FORMULA}'")
    (tmp_path / "odd.yaml").write_text("    format: 1\n" + text.replace("Birch", "Łódź"), encoding="utf-8")
    ran = turnout("run odd.yaml --solver fcfs --out out --no-report")
    assert not (tmp_path / "out" / "report.html").exists()
    return ran


def test_in_the_terminal_and_the_figures(result, turnout, tmp_path):
    assert ODD in result.out
    assert turnout("report out --figures svg --figures pdf --figures PNG").status == 0
    figures = tmp_path / "out" / "figures"
    labels = list(ElementTree.parse(figures / "time-distance-1.svg").getroot().itertext())
    assert all(any(label.startswith(name) for label in labels) for name in (ODD, FORMULA, "Łódź"))
    assert (figures / "time-distance-1.pdf").read_bytes().startswith(b"%PDF")
    # A new run takes the place of the old one's figures too.
    assert turnout("run odd.yaml --solver flfs --out out").status == 0
    assert not list(figures.iterdir()) and (tmp_path / "out" / "report.html").exists()


def test_no_cell_is_a_formula_and_the_name_comes_back(result, tmp_path):
    for path in (tmp_path / "out").rglob("*.csv"):
        with path.open(encoding="utf-8") as file:
            assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")], path
    assert sim.audit(tmp_path / "out") == []
    run = sim.load_run(tmp_path / "out")
    assert set(run.movements.train) == set(run.scenario.trains) == {ODD, FORMULA}
    assert run.delays.equals(sim.simulate(run.scenario, solver="fcfs").delays)


@pytest.mark.parametrize("text", ["=1", "'=1", "''@a", "+cmd", "-1+2", "'tis", "-0:05", "-5", "'-5", ""])
def test_guarding_can_be_undone(text):
    assert unguarded(guarded(text)) == text
    assert (guarded(text) == text) == (text in ("'tis", "-0:05", "-5", "'-5", ""))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("report nowhere", "summary.json"),
        ("report out --figures gif", "png"),
        ("report out --corridor Alder,Lodz", "Lodz"),
        ("report out --from 9:00 --until 8:00", "end"),
        ("report out --from noon", "15:04"),
    ],
)
def test_bad_requests(result, turnout, line, words):
    status, _, error = turnout(line)
    assert status == 2 and words in error


def test_a_figure_of_the_users_own_is_never_removed(result, turnout, tmp_path):
    (tmp_path / "out" / "figures").mkdir()
    (own := tmp_path / "out" / "figures" / "time-distance-for-my-paper.svg").write_text("mine")
    assert turnout("report out --figures svg").status == 0
    assert turnout("run odd.yaml --solver fcfs --out out").status == 2
    assert own.read_text() == "mine"


@pytest.mark.parametrize("table", ["movements", "decisions", "waits"])
@pytest.mark.parametrize("damage", [lambda t: "", lambda t: t[:-25], lambda t: t.replace("R & D", "other")])
def test_a_damaged_table_is_refused(result, tmp_path, table, damage):
    path = tmp_path / "out" / f"{table}.csv"
    path.write_text(damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=f"{table}.csv:"):
        sim.load_run(tmp_path / "out")
