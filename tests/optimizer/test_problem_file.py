import pytest

from optimizer import Event, Problem, load_problem, save_problem
from scenarios import InputError
from tests.optimizer.problems import random_problem

TEXT = """{
 "format": 1, "name": "meet", "tick_seconds": 60,
 "events": [
  {"train": "a", "at": "A", "earliest": 0, "latest": 40, "weight": 1},
  {"train": "b", "at": "B", "earliest": 2, "latest": 42, "weight": 2}
 ],
 "precedences": [
  [0, 1, -30]
 ],
 "choices": [
  {"kind": "order", "first": [[0, 1, 3]], "second": [[1, 0, 4]]},
  {"kind": "line", "clashes": [[[0, 1, 0, 11], [1, 2, 1, 9]]]}
 ]
}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "problem.json"


def faults(path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_problem(path)
    return caught.value.faults


def test_a_clash_is_read_as_its_two_orders(path):
    path.write_text(TEXT)
    problem = load_problem(path)
    assert (problem.name, problem.tick_seconds, problem.events[1]) == ("meet", 60, Event("b", "B", 2, 42, 2))
    # t0 + 11 ≤ t1 + 2, or t1 + 9 ≤ t0 + 1
    assert (problem.choices[1].first, problem.choices[1].second) == (((0, 1, 9),), ((1, 0, 8),))


def test_a_saved_problem_loads_the_same(path):
    named = Problem((Event('Łódź "1"', "}", -5, 5, 0.1, due=0, priority=0),), name="Śląsk}", tick_seconds=30)
    for problem in [Problem(()), named, *map(random_problem, range(30))]:
        save_problem(problem, path)
        assert load_problem(path) == problem


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('"format": 1', '"format": 2', 1, "Format 2"),
        ('"tick_seconds": 60', '"tick_seconds": 0', 1, "tick_seconds"),
        ('"name": "meet"', '"start": [true]', 1, "start"),
        ('"weight": 1}', '"wieght": 1}', 4, "weight"),
        ('"weight": 1},', '"weight": 1}', 5, "not JSON"),
        ('"latest": 42, ', "", 5, "latest"),
        ('"earliest": 2', '"earliest": 2.5', 5, "2.5"),
        ('"earliest": 2', '"earliest": true', 5, "earliest"),
        ('"weight": 2', '"weight": -2', 5, "-2"),
        ('"weight": 2', '"weight": NaN', 5, "weight"),
        ("[0, 1, -30]", "[0, 2, -30]", 8, "no event 2"),
        ("[0, 1, -30]", "[-1, 1, -30]", 8, "no event -1"),
        ("[0, 1, -30]", "[0, 1]", 8, "[a, b, gap]"),
        (', "second": [[1, 0, 4]]', "", 11, "second"),
        (", [1, 2, 1, 9]", "", 12, "two holds"),
        ("[1, 2, 1, 9]", "[1, 2, 7, 9]", 12, "no event 7"),
    ],
)
def test_a_fault_has_its_file_line_cause_and_remedy(path, old, new, line, words):
    (fault,) = faults(path, TEXT.replace(old, new))
    assert (fault.file, fault.line) == (str(path), line)
    assert fault.remedy
    assert words in f"{fault.cause} {fault.remedy}"


def test_all_faults_are_listed_at_once(path):
    text = TEXT.replace('"weight": 1', '"weight": "x"').replace("-30", "null").replace('second"', 'other"')
    assert {fault.line for fault in faults(path, text)} == {4, 8, 11}


@pytest.mark.parametrize(
    "text", ["", "[]", "7", "{}", '{"format": 1, "events": 3}', '{"format": 1, "events": [3]}']
)
def test_what_is_no_problem_is_refused(path, text):
    assert {fault.line for fault in faults(path, text)} == {1}
