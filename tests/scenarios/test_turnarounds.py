"""Which train forms which, and the sidings and portions that follow."""

from collections.abc import Iterable

import pytest

import scenarios
import sim
from scenarios.conflicts import timetable_conflicts
from scenarios.importing.imported import MARGINS, infer
from scenarios.importing.published import Published, Transfer
from scenarios.importing.turnarounds import End, infer_turnarounds
from tests.scenarios.test_inference import stations, trip
from tests.sim.helpers import audited


def ends(prefix: str, minutes: Iterable[float], neighbour: str = "A", train_class: str = "") -> list[End]:
    return [End(f"{prefix}{minute}", "B", round(60 * minute), neighbour, train_class) for minute in minutes]


def test_trains_leave_in_the_order_that_they_came() -> None:
    turns = infer_turnarounds(ends("in", [0, 10]), ends("out", [15, 25]), 180)
    assert turns == {"out15": "in0", "out25": "in10"}


def test_a_train_needs_time_to_turn() -> None:
    assert infer_turnarounds(ends("in", [0]), ends("out", [2, 30]), 180) == {"out30": "in0"}


def test_a_regular_turn_a_little_below_the_least_does_not_slip() -> None:
    hours = range(0, 300, 60)
    turns = infer_turnarounds(ends("in", hours), ends("out", (hour + 2 for hour in hours)), 180)
    assert turns == {f"out{hour + 2}": f"in{hour}" for hour in hours}


def test_a_spare_set_waits_for_the_evening_and_makes_no_other_turn_slip() -> None:
    hours = range(60, 600, 60)
    turns = infer_turnarounds(ends("in", [30, *hours]), ends("out", [*(h + 10 for h in hours), 580]), 180)
    assert turns == {"out580": "in30"} | {f"out{hour + 10}": f"in{hour}" for hour in hours}


def test_stock_keeps_to_its_class_and_line() -> None:
    arrivals = ends("fast", [0], "A", "IC") + ends("slow", [2], "A", "R") + ends("branch", [4], "C", "R")
    departures = ends("branch", [10], "C", "R") + ends("slow", [12], "A", "R") + ends("fast", [14], "A", "IC")
    turns = {"branch10": "branch4", "slow12": "slow2", "fast14": "fast0"}
    assert infer_turnarounds(arrivals, departures, 180) == turns


def test_classes_share_stock_only_on_one_line_and_if_they_must() -> None:
    fast = ends("in", [0], "A", "IC")
    assert infer_turnarounds(fast, ends("out", [10], "A", "R"), 180) == {"out10": "in0"}
    assert not infer_turnarounds(fast, ends("out", [10], "C", "R"), 180)
    assert not infer_turnarounds(fast, ends("out", [10], "A", "R") + ends("early", [-60], "A", "IC"), 180)


def test_a_forbidden_pair_is_not_made() -> None:
    turns = infer_turnarounds(ends("in", [0]), ends("out", [10, 20]), 180, [("in0", "out10")])
    assert turns == {"out20": "in0"}


def test_a_busy_terminus_wastes_no_stock() -> None:
    turns = infer_turnarounds(ends("in", range(1000)), ends("out", range(5, 1005)), 300)
    assert turns == {f"out{minute + 5}": f"in{minute}" for minute in range(1000)}


def imported(trips, vehicles="", overrides=None, turnarounds=True, **published):
    """`vehicles` has a letter for each trip, or a space. The result runs to time."""
    trips = [
        trip(name, text, vehicle.strip())
        for (name, text), vehicle in zip(trips.items(), vehicles.ljust(len(trips)), strict=True)
    ]
    result = infer(
        Published("test", "a test", trips, **published), overrides, MARGINS, turnarounds=turnarounds
    )
    assert timetable_conflicts(result.scenario) == []
    assert audited(sim.simulate(result.scenario, solver="fcfs")).summary.weighted_delay == 0
    return result


def ties(result):
    return {
        f"{train.name} {key} {other}"
        for train in result.scenario.trains.values()
        for key in ("continues", "divides_from", "joins")
        if (other := getattr(train, key))
    }


def late_at_end(result, train, minutes):
    disturbed = result.scenario.disrupted_by([scenarios.Delay(train, 60 * minutes)])
    calls = audited(sim.simulate(disturbed, solver="fcfs")).calls
    return {call.train: round(call.delay / 60) for call in calls}


SHUTTLE = {"down": "A 7:00, B 7:20", "up": "B 7:26, A 7:46", "late": "B 7:50, A 8:10"}


def test_delay_passes_through_an_inferred_turnaround():
    result = imported(SHUTTLE)
    assert result.notes["Turnarounds inferred, as the timetable states none"] == [
        "down forms up at B, 07:20 to 07:26"
    ]
    assert late_at_end(result, "down", 10)["up"] == 5
    assert not ties(imported(SHUTTLE, turnarounds=False))


def test_stated_vehicles_and_changes_of_train_are_believed():
    assert ties(imported(SHUTTLE, "xyx")) == {"late continues down"}
    change = Transfer("B", ["down"], ["up"], by_trip=True)
    assert ties(imported(SHUTTLE, transfers=[change])) == {"late continues down"}


@pytest.mark.parametrize("vehicles", ["", "xyyx"])
def test_a_long_layover_leaves_the_platform_free(vehicles, tmp_path):
    trips = {
        "in": "A 7:00, B 7:20",
        "down": "A 9:00, B 9:20",
        "up": "B 9:30, A 9:50",
        "out": "B 17:00, A 17:20",
    }
    result = imported(trips, vehicles)
    scenario = scenarios.load(result.save(tmp_path))
    assert [block.kind for block in scenario.network.station_blocks["B"]] == ["platform", "yard"]
    assert scenario.trains["in"].steps[-1].block == scenario.trains["out"].steps[0].block == "B/yard"
    assert late_at_end(result, "in", 60)["out"] == 0
    assert late_at_end(result, "in", 600)["out"] > 20


def overrides(tmp_path, entry):
    (path := tmp_path / "known.yaml").write_text(f"format: 1\nturnarounds: [{entry}]\n")
    return path


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("{from: down, to: late}", {"late continues down"}),
        ("{from: down, to: up, allowed: no}", {"late continues down"}),
        ("{to: up, allowed: no}", {"late continues down"}),
        ("{from: down, allowed: no}", set()),
    ],
)
def test_overrides_state_and_forbid_turnarounds(tmp_path, entry, expected):
    assert ties(imported(SHUTTLE, overrides=overrides(tmp_path, entry))) == expected


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{from: dwon, to: up}", "'down'"),
        ("{from: down}", "`to` is missing"),
        ("{from: up, to: down}", "does not start where"),
        ("{from: down, to: up}, {to: up, allowed: no}", "both stated and forbidden"),
    ],
)
def test_a_bad_turnaround_is_named(tmp_path, entry, words):
    with pytest.raises(scenarios.InputError, match=words):
        imported(SHUTTLE, overrides=overrides(tmp_path, entry))


def test_links_outrank_vehicles():
    trips = SHUTTLE | {"other": "C 7:00, B 7:15"}
    result = imported(trips, "xx", links=[("down", "late"), ("other", "up")])
    assert ties(result) == {"late continues down", "up continues other"}


DIVIDING = {"trunk": "A 7:00, B 7:20", "north": "B 7:25, C 7:40", "south": "B 7:27, D 7:40"}
JOINING = {"north": "C 8:00, B 8:15", "south": "D 8:00, B 8:18", "trunk": "B 8:25, A 8:45"}


def test_a_vehicle_divides_and_joins_again():
    result = imported(DIVIDING | {f"{name}2": text for name, text in JOINING.items()}, "x" * 6)
    assert ties(result) == {
        *("north continues trunk", "south divides_from trunk", "north2 continues north"),
        *("south2 continues south", "trunk2 continues north2", "south2 joins trunk2"),
    }
    assert not any("not passed on" in finding for finding in result.notes)
    assert late_at_end(result, "trunk", 15)["south"] == 9


def test_links_lead_to_several_trips_and_from_several():
    divided = imported(DIVIDING, links=[("trunk", "north"), ("trunk", "south")])
    assert ties(divided) == {"north continues trunk", "south divides_from trunk"}
    joined = imported(JOINING, links=[("north", "trunk"), ("south", "trunk")])
    assert ties(joined) == {"trunk continues north", "south joins trunk"}
    assert late_at_end(joined, "south", 15)["trunk"] == 9


def test_a_portion_of_a_vehicle_leaves_and_joins_in_mid_route():
    trips = {"main": "A 7:00, B 7:20-7:25, C 7:40", "branch": "B 7:28, D 7:40"}
    trips |= {"branch2": "D 7:50, B 8:05", "main2": "C 7:55, B 8:10-8:15, A 8:35"}
    assert ties(imported(trips, "xxxx")) == {
        *(
            "branch divides_from main",
            "branch2 continues branch",
            "main2 continues main",
            "branch2 joins main2",
        )
    }


def test_trips_with_the_same_times_are_one_train_until_they_divide():
    result = imported(
        {"one": "A 7:00, B 7:10, C 7:20-7:24, D 7:36", "other": "A 7:00, B 7:10, C 7:20-7:27, E 7:39"}
    )
    assert (ties(result), stations(result, "other")) == ({"other divides_from one"}, "CE")
    assert late_at_end(result, "one", 15)["other"] == 9


def test_trips_join_and_may_divide_again():
    result = imported(
        {"one": "A 7:00, C 7:10-7:20, D 7:40-7:45, E 7:55", "two": "B 7:00, C 7:15-7:20, D 7:40-7:48, F 7:55"}
    )
    assert ties(result) == {"two joins one", "two (2) divides_from one"}


def test_a_trip_that_never_runs_alone_hands_its_stock_to_the_train_that_carries_it():
    trips = {"short": "A 7:00, B 7:20", "long": "A 7:00, B 7:20-7:25, C 7:40", "back": "B 7:40, A 8:00"}
    result = imported(trips, "x x")
    assert (set(result.scenario.trains), ties(result)) == ({"long", "back"}, {"back divides_from long"})


def test_one_wrong_time_does_not_part_coupled_trips():
    one, two = (f"A 7:00, B 7:10, C {time}, D 7:30, E 7:40-7:45" for time in ("7:20", "7:21"))
    assert ties(imported({"one": f"{one}, F 7:55", "two": f"{two}, G 7:55"})) == {"two divides_from one"}


def test_trains_may_have_the_same_times_by_chance():
    assert not ties(
        imported({"one": "A 7:00, C 7:05, D 7:08, E 7:15", "two": "B 7:00, C 7:05, D 7:08, F 7:15"})
    )
    assert not ties(
        imported({"one": "A 7:00, B 7:05, C 7:10, D 7:15", "two": "A 7:00, B 7:05, C 7:10, E 7:15"}, "xy")
    )
