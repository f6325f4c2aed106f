import gzip
import random
from contextlib import suppress
from dataclasses import replace

import pytest

import optimizer
from optimizer import displib
from optimizer.displib import Component, Operation, Problem
from scenarios import InputError, limits
from tests.optimizer.displib.small import crossing, line, plan, tangle
from tests.test_damaged_files import damaged

TEXT = """\
{"trains": [[{"successors": []}],
 [{"successors": [1], "start_ub": 7},
  {"min_duration": 5, "resources": [{"resource": "Łódź", "release_time": 2}], "successors": [2]},
  {"start_lb": 3, "successors": []}]],
 "objective": [{"type": "op_delay", "train": 1, "operation": 2, "coeff": 4}]}
"""
SECOND = Operation((1,), start_ub=7), Operation((2,), 0, None, 5, (("Łódź", 2),)), Operation((), start_lb=3)
PROBLEM = Problem(((Operation(()),), SECOND), (Component(1, 2, coeff=4),), "p")


@pytest.fixture
def load(tmp_path):
    def read(data, reader=optimizer.load_problem):
        (tmp_path / "p.json").write_bytes(data.encode() if isinstance(data, str) else data)
        return reader(tmp_path / "p.json")

    return read


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_it_is_known_by_its_content(load, pack, encoding):
    assert load(pack(TEXT.replace("\n", "\r\n").encode(encoding))) == PROBLEM


def test_what_comes_twice_counts_once_with_the_larger_release(load):
    text = TEXT.replace("2}]", '2}, {"resource": "Łódź", "release_time": 1}]').replace("[1]", "[1, 1]")
    assert load(text) == PROBLEM


@pytest.mark.parametrize("name", ["p.json", "p.json.gz"])
def test_what_is_saved_is_read_again(tmp_path, name):
    for seed in range(10):
        optimizer.save_problem(tangle(seed), tmp_path / name)
        assert optimizer.load_problem(tmp_path / name) == replace(tangle(seed), name="p")
    displib.save_solution(solution := plan(4, (0, 1, 0), (0, 0, 0)), tmp_path / name)
    assert displib.load_solution(tmp_path / name) == solution
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b" if name.endswith(".gz") else b"{")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (": 5", ": 1.5", "Train 1, operation 1: `min_duration` is 1.5"),
        (": 5", ": true", "Train 1, operation 1: `min_duration` is True"),
        (": 5", ': "5"', "Train 1, operation 1: `min_duration` is '5'"),
        (": 7", ": -1", "Train 1, operation 0: `start_ub` is -1"),
        (": 3", ": 100000000001", "Train 1, operation 2: `start_lb` is 100000000001"),
        (": 5", ": 99999999999", "add up to 100,000,000,001"),
        (": 4", ": 1000000001", "for train 1, operation 2, `coeff` is 1000000001"),
        ("2}]", "null}]", "Train 1, operation 1: `release_time` is None"),
        ('"Łódź"', "7", "Train 1, operation 1: the resource 7 is not a name"),
        ('"release_time"', '"release"', "operation 1: a resource has the unknown key 'release'"),
        ("min_duration", "min_durations", "Did you mean 'min_duration'?"),
        ('"start_ub": 7', '"start_ub": 7, "start_ub": 8', "operation 0 has the key 'start_ub' twice"),
        ('"successors": [1], ', "", "Train 1, operation 0 has no 'successors'"),
        ("[1]", "1", "Train 1, operation 0: `successors` is not a list"),
        ("[2]", "[1]", "Train 1, operation 1: the successor 1 is not a later operation"),
        ("[2]", "[3]", "Train 1, operation 1: the successor 3 is not a later operation"),
        ("[1]", "[2]", "Train 1, operation 1: no operation leads to it"),
        ("[2]", "[]", "Train 1, operation 1: it has no successors"),
        ('[{"successors": []}]', "[]", "Train 0 has no operations"),
        ('[{"successors": []}]', "{}", "Train 0 is not a list"),
        ('"train": 1', '"train": 2', "Component 0 of the objective: there is no train 2"),
        ('"operation": 2', '"operation": 3', "train 1 has no operation 3"),
        ("op_delay", "delay", "has the type 'delay'"),
        ('"objective"', '"goal"', "The problem has no 'objective'"),
        (": 5,", ": 5", "p.json:3: This is not JSON"),
        (": 5", ": " + "[" * 100_000, "nested too deep"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_placed_and_explained(load, old, new, words):
    with pytest.raises(InputError) as error:
        load(TEXT.replace(old, new, 1))
    assert words in str(error.value)
    assert all(fault.file.endswith("p.json") and fault.remedy for fault in error.value.faults)


def test_a_latest_start_may_be_any_size(load):
    assert load(TEXT.replace(": 7", f": {10**30}")).trains[1][0].start_ub == 10**30


@pytest.mark.parametrize(
    ("limit", "count"), [("MOST_TRAINS", 2), ("MOST_OPERATIONS", 4), ("MOST_ENTRIES", 4)]
)
def test_limits_on_size(load, monkeypatch, limit, count):
    monkeypatch.setattr(limits, limit, count)
    assert load(TEXT) == PROBLEM
    monkeypatch.setattr(limits, limit, count - 1)
    with pytest.raises(InputError, match=f"the most is {count - 1}"):
        load(TEXT)


def test_unpacking_is_bounded_and_checked(load, monkeypatch):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", limits.MB)
    with pytest.raises(InputError, match="Unpacked, the file is larger than the limit of 1 MB"):
        load(gzip.compress(TEXT.encode() + b" " * limits.MB))
    with pytest.raises(InputError, match="cannot be unpacked"):
        load(gzip.compress(TEXT.encode())[:-20])


@pytest.mark.parametrize(
    ("train", "words"),
    [
        (line((1.5, "a")), "Train 0, operation 0: `min_duration` is 1.5"),
        (line((1, "a", "a")), "the resource 'a' comes twice"),
        ((Operation((), resources=("track",)),), "`resources` is not pairs"),
        (({"successors": []},), "is not an operation"),
    ],
)
def test_a_problem_from_python_is_checked_too(train, words):
    with pytest.raises(InputError, match=words):
        optimizer.solve(Problem((train,)))


def test_a_damaged_file_gives_a_result_or_a_message(load, tmp_path):
    solution = b'{"objective_value": 3,\n"events": [\n{"time": 0, "train": 0, "operation": 0}\n]}'
    outcomes = []
    for seed in range(300):
        with suppress(InputError):
            outcomes.append(load(damaged(TEXT.encode(), random.Random(seed))))
        with suppress(InputError):
            read = load(damaged(solution, random.Random(seed)), displib.load_solution)
            assert not displib.verify(crossing(), read)
    assert 0 < len(outcomes) < 150
