"""Which train forms which, and the sidings and portions that follow."""

from collections.abc import Iterable

from scenarios.importing.turnarounds import End, infer_turnarounds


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
