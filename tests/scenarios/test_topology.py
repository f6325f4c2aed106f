"""Ways that no train could take, and delays at a station that a train both passes and calls at."""

import pytest

import scenarios
import sim
from scenarios.disruptions import Delay
from tests.scenarios.test_inference import imported, lines, stations
from tests.sim.helpers import audited


def mapped(**places):
    """From kilometres east and north."""
    return {name: (north / 111.2, east / 111.2) for name, (east, north) in places.items()}


LOOP = mapped(A=(0, 0), B=(6, 0), C=(10, 3), D=(10, -3), E=(13, 0))


@pytest.mark.parametrize("positions", [LOOP, None])
@pytest.mark.parametrize(
    "text",
    [
        "A 7:00, B 7:06, C 7:11, D 7:18, B 7:23, A 7:29",
        "B 7:00, C 7:05, D 7:12, B 7:17",
        "A 7:00, B 7:06, C 7:11, E 7:15, D 7:19, B 7:24, A 7:30",
    ],
)
def test_a_train_goes_round_a_balloon_loop(text, positions):
    assert stations(imported(text, positions=positions), "t0") == "".join(filter(str.isalpha, text))


def test_a_long_thin_loop_is_closed_at_its_neck():
    positions = mapped(A=(0, 0), B=(2, 0), C=(4, 1.5), D=(6, 1.5), E=(7, -0.5))
    result = imported("A 7:00, B 7:03, C 7:07, D 7:11, E 7:15, B 7:20, A 7:23", positions=positions)
    assert stations(result, "t0") == "ABCDEBA"


@pytest.mark.parametrize("positions", [mapped(A=(0, 0), B=(5, 0), C=(10, 0), D=(15, 0)), None])
def test_a_train_that_returns_without_stopping_keeps_to_its_line(positions):
    assert (
        stations(imported("A 7:00, B 7:05, C 7:10, D 7:15, A 7:26", positions=positions), "t0") == "ABCDCBA"
    )


BRANCH = mapped(A=(0, 0), B=(4, 0), C=(6, 0), D=(8, 0), E=(14, 0), H=(5, 10))
MAIN = "A 7:00, B 7:04, C 7:07, D 7:10, E 7:16"


@pytest.mark.parametrize("positions", [BRANCH, None])
def test_a_branch_leaves_where_the_times_say(positions):
    result = imported(MAIN, "D 8:00, H 8:10", "A 9:00, B 9:04, H 9:19", positions=positions)
    assert [stations(result, train) for train in ("t1", "t2")] == ["DH", "ABCDH"]


def test_a_branch_stays_where_the_times_agree_with_the_map():
    result = imported(MAIN, "D 8:00, H 8:15", "A 9:00, B 9:04, H 9:14", positions=BRANCH)
    assert [stations(result, train) for train in ("t1", "t2")] == ["DCBH", "ABH"]


SPUR = mapped(A=(0, 0), B=(15, 0), S=(15.4, 3), Q=(16, 6), T=(16.6, 3), C=(17, 0), D=(32, 0))
EXPRESS = "A 9:00, D 9:20"


@pytest.mark.parametrize(
    "locals_",
    [
        ("A 7:00, B 7:12, Q 7:18", "D 7:00, C 7:12, Q 7:18"),
        ("A 7:00, B 7:12, S 7:15, Q 7:18", "D 7:00, C 7:12, T 7:15, Q 7:18"),
        ("A 7:00, B 7:12, Q 7:18-7:24, C 7:30, D 7:42",),
    ],
)
def test_an_express_keeps_out_of_a_terminus(locals_):
    assert stations(imported(EXPRESS, *locals_, positions=SPUR), "t0") == "ABCD"


def test_an_express_follows_a_horseshoe_that_others_run_through():
    result = imported(EXPRESS, "A 7:00, B 7:12, Q 7:18-7:19, C 7:25, D 7:37", positions=SPUR)
    assert stations(result, "t0") == "ABQCD"


def test_an_express_runs_through_a_station_where_two_services_meet_end_on():
    positions = mapped(A=(0, 0), B=(10, 0), C=(20, 3))
    assert (
        len(lines(imported("A 7:00, B 7:10", "C 7:00, B 7:10", "A 8:00, C 8:16", positions=positions))) == 2
    )


@pytest.fixture(scope="module")
def there_and_back():
    return imported("A 7:00, B 7:10, C 7:20", "A 8:00, C 8:16-8:20, B 8:29-8:30, A 8:40").scenario


@pytest.mark.parametrize(
    ("entry", "visit"),
    [
        ({"delay": 5, "train": "t1"}, 2),
        ({"delay": 5, "train": "t1", "visit": 1}, 1),
        ({"hold": "t1", "until": "9:00"}, 2),
    ],
)
def test_a_delay_at_a_station_means_the_first_call_and_is_saved_so(there_and_back, tmp_path, entry, visit):
    scenario = there_and_back.with_disruptions({**entry, "at": "B"})
    assert scenario.disruptions[0].visit == visit
    assert scenarios.load(scenarios.save(scenario, tmp_path)).disruptions == scenario.disruptions


def test_a_run_that_was_saved_without_its_first_visit_keeps_its_meaning(there_and_back, tmp_path):
    run = audited(sim.simulate(there_and_back.with_disruptions(Delay("t1", 300, "B"))))
    run.save(tmp_path)
    file = tmp_path / "scenario" / "scenario.yaml"
    text = file.read_text()
    assert "visit: 1" in text
    file.write_text(text.replace(", visit: 1", "").replace("visit: 1", ""))
    assert scenarios.load(file).disruptions == run.scenario.disruptions
    assert not sim.audit(tmp_path)
