"""A few lines cannot ask for more than the limits, and the manual states them."""

import re
from pathlib import Path

import pytest

import optimizer
import scenarios
import sim
from optimizer import Event, Problem
from optimizer.problem import Choice
from optimizer.qubo.grids import full_grid
from optimizer.qubo.sizes import compact_sizes, paper_sizes
from scenarios import InputError, limits
from tests.optimizer.problems import random_problem

TRAIN = "{name: t, calls: [{at: S0, departure: 7:00}, S1]}"


def railway(stations=2, tracks=2, line="blocks: 1", trains=(TRAIN,)):
    """The stations are on line 2, the line is on line 3, and the trains begin on line 5."""
    names = [f"S{number}" for number in range(stations)]
    return (
        f"format: 1\nstations: {{{', '.join(f'{name}: {{tracks: {tracks}}}' for name in names)}}}\n"
        f"lines: [{{between: [{', '.join(names)}], run: 5, {line}}}]\ntrains:\n"
    ) + "".join(f"  - {train}\n" for train in trains)


def repeated(name, last="S1"):
    return f"{{name: {name}, every: 1, count: 10000, calls: [{{at: S0, departure: 7:00}}, {last}]}}"


def aliases(value, levels):
    rows = (f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(levels))
    return f"a0: &a0 {value}\n" + "".join(rows)


STAR = (
    f"format: 1\nstations: {{S0: {{tracks: 100}}, {', '.join(f'S{n}: ' for n in range(1, 31))}}}\nlines: ["
    + ", ".join(f"{{between: [S0, S{n}], tracks: 100}}" for n in range(1, 31))
    + "]"
)
SCENARIOS = {
    "nesting": ("format: 1\nname: " + "[" * 60, 2, "nested more than 50 deep"),
    "aliases": (aliases("x", 9), 7, "Aliases repeat more than 1,000,000 values"),
    "aliases of long text": (aliases("x" * 100_000, 4), 4, "Aliases repeat more than"),
    "tracks": (railway(tracks=101), 2, "from 1 to 100"),
    "blocks of a line": (railway(line="blocks: 1001"), 3, "from 1 to 1000"),
    "repeats": (railway(trains=[repeated("t").replace("10000", "10001")]), 5, "from 1 to 10000"),
    "name": (railway(trains=[repeated("t" * 501)]), 5, "501 characters, and the most is 500"),
    "station blocks": (railway(5001, 100), 2, "blocks to 500,100, and the most is 500,000"),
    "line blocks": (railway(7, line="tracks: 100, blocks: 1000"), 3, "blocks to 600,014"),
    "links": (railway(200, 100, "tracks: 100"), 3, "links to 2,010,000, and the most is 2,000,000"),
    "switches": (STAR, 3, "switches along all links"),
    "trains": (railway(trains=[repeated(f"t{n}") for n in range(99)]), 15, "trains to 110,000"),
    "steps": (railway(3, line="blocks: 1000", trains=[repeated("t", "S2")]), 5, "steps to 20,030,000"),
}


def refusal(read, path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read(path)
    fault = caught.value.faults[0]
    assert fault.file == str(path) and fault.remedy
    return fault


@pytest.mark.parametrize(("text", "line", "words"), SCENARIOS.values(), ids=SCENARIOS)
def test_a_scenario_past_a_limit(text, line, words, tmp_path):
    fault = refusal(scenarios.load, tmp_path / "scenario.yaml", text)
    assert (fault.line, words in str(fault)) == (line, True), fault


@pytest.mark.parametrize("name", scenarios.bundled())
@pytest.mark.parametrize("limit", ["MOST_BLOCKS", "MOST_LINKS", "MOST_SWITCHES", "MOST_TRAINS", "MOST_STEPS"])
def test_a_layout_is_counted_exactly(name, limit, monkeypatch):
    scenario = scenarios.load(name)
    count = {
        "MOST_BLOCKS": len(scenario.network.blocks),
        "MOST_LINKS": len(scenario.network.links),
        "MOST_SWITCHES": sum(len(link.switches) for link in scenario.network.links.values()),
        "MOST_TRAINS": len(scenario.trains),
        "MOST_STEPS": sum(len(train.steps) for train in scenario.trains.values()),
    }[limit]
    monkeypatch.setattr(limits, limit, count - 1)
    with pytest.raises(InputError, match=f" to {count:,}, "):
        scenarios.load(name)


def test_a_problem_nested_too_deeply(tmp_path):
    fault = refusal(optimizer.load_problem, tmp_path / "problem.json", '{\n"events": ' + "[" * 100_000)
    assert (fault.line, fault.cause) == (2, "Values are nested more than 50 deep.")


def wide(window, precedences=(), choices=()):
    return Problem((Event("t", "", 0, window, 1),) * 4, precedences, choices)


CLASH = Choice.of_clashes("", [((0, 0, 1, 1), (2, 0, 3, 1))])
MODELS = {
    "compact times": ("compact", wide(10**9), "1,000,000 bits"),
    "compact precedences": ("compact", wide(200_000, ((0, 1, 1),) * 60), "10,000,000 couplers"),
    "compact orders": (
        "compact",
        wide(200_000, (), (Choice("", ((0, 1, 1),), ((1, 0, 1),)),)),
        "1,000,000 bits",
    ),
    "paper times": ("paper", wide(3000), "10,000,000 couplers"),
    "paper precedences": ("paper", wide(2000, ((0, 1, 1), (2, 3, 1))), "10,000,000 couplers"),
    "paper clash": ("paper", wide(400, ((0, 1, 1), (2, 3, 1)), (CLASH,)), "10,000,000 couplers"),
}


@pytest.mark.parametrize(("encoding", "problem", "words"), MODELS.values(), ids=MODELS)
def test_a_model_past_a_limit(encoding, problem, words):
    with pytest.raises(InputError, match=f"over {words}. Use longer ticks"):
        optimizer.encode(problem, encoding=encoding)


@pytest.mark.parametrize(("encoding", "sizes"), [("compact", compact_sizes), ("paper", paper_sizes)])
def test_no_model_is_larger_than_was_counted(encoding, sizes):
    for problem in map(random_problem, range(20)):
        bits, couplers = map(sum, zip(*sizes(problem, full_grid(problem)), strict=True))
        model = optimizer.encode(problem, encoding=encoding)
        assert model.num_variables <= bits and model.num_interactions <= couplers


def test_an_annealer_past_its_bits():
    with pytest.raises(InputError, match="bits"):
        optimizer.solve(random_problem(0), "neal", solver_options={"bits": limits.MOST_PART_BITS + 1})


def test_a_study_past_its_runs(tmp_path):
    numbers = list(range(1, 1002))
    text = f"format: 1\nscenario: paper\nvary: {{horizon: {numbers}, solver.probes: {numbers}}}"
    fault = refusal(sim.load_study, tmp_path / "study.yaml", text)
    assert fault.line and fault.cause == "The study has 1,002,001 runs, and the most is 1,000,000."


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[1] / "docs" / "reference" / "limits.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| ([\d,]+)( MB)? \| `(\w+)` \|", page)
    stated = {name: int(number.replace(",", "")) * (limits.MB if unit else 1) for number, unit, name in rows}
    assert stated == {name: value for name, value in vars(limits).items() if name.startswith("MOST_")}
