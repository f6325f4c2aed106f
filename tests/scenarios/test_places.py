"""Disruptions as people state them: by line, span, place and time."""

import warnings

import pytest

import scenarios
from scenarios import BreakdownAt, Closure, Delay, InputError
from scenarios.files import loads, read_disruption
from scenarios.untouched import untouched

RAILWAY = """\
format: 1
stations: [Alder, Birch, Stoke-on-Wye, Dale End, Spur]
lines:
  - {between: [Alder, Birch, Stoke-on-Wye, Dale End], run: 10}
  - {between: [Birch, Spur], tracks: 1, run: 5}
trains:
  - {name: up, every: 60, count: 2, stop: 1, calls: [{at: Alder, departure: 7:00}, Birch, Dale End]}
  - {name: short, calls: [{at: Alder, departure: 7:20}, Birch]}
  - {name: fast, calls: [{at: Alder, departure: 7:30}, Dale End]}
"""
SCENARIO = loads(RAILWAY)
LINES = ("Alder-Birch", "Birch-Stoke-on-Wye", "Stoke-on-Wye-Dale End")


def blocks(lines, tracks="12"):
    return {f"{line}/{track}/1" for line in lines for track in tracks}


def read(text, scenario=SCENARIO):
    return read_disruption(text, scenario)


def refusal(text, scenario=SCENARIO):
    with pytest.raises(InputError) as caught:
        read(text, scenario)
    [fault] = caught.value.faults
    assert (fault.file, fault.line) == ("--disruption", None)
    return str(fault)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Birch-Alder", blocks(LINES[:1])),
        ("Birch – Alder", blocks(LINES[:1])),
        ("Birch-Alder/1", blocks(LINES[:1], "1")),
        ("Birch-Alder/2/1", blocks(LINES[:1], "2")),
        ("Dale End-Stoke-on-Wye/2", blocks(LINES[2:], "2")),
        ("Alder-Dale End", blocks(LINES)),
        ("Stoke-on-Wye-Alder/1", blocks(LINES[:2], "1")),
        ("Spur-Stoke-on-Wye", blocks(LINES[1:2]) | {"Birch-Spur/1/1"}),  # Only by reversing.
    ],
)
def test_lines_and_spans(name, expected):
    assert set(read(f"closure: {name}")[0].resources) == expected
    assert set(read(f"slow: {name}, factor: 2")[0].blocks) == expected
    assert set(read(f"breakdown: 5, at: {name}, from: 7:00")[0].blocks) == expected


def test_tables_have_lines_whatever_their_blocks_are_called(tmp_path):
    scenarios.save(SCENARIO, tmp_path)
    for table in tmp_path.glob("*.csv"):
        table.write_text(table.read_text().replace("Alder-Birch/", "km"))
    tables = scenarios.load(tmp_path)
    assert read("closure: Birch-Alder", tables) == (Closure(("km1/1", "km2/1")),)
    assert "Name its blocks: km1/1, km2/1." in refusal("closure: Birch-Alder/1", tables)


def test_a_line_that_is_named_by_codes_may_be_turned_round(tmp_path):
    scenarios.save(SCENARIO, tmp_path)
    for table in tmp_path.glob("*.csv"):
        table.write_text(table.read_text().replace("Alder-Birch/", "AL-BI/"))
    assert read("closure: BI-AL/2", scenarios.load(tmp_path)) == (Closure(("AL-BI/2/1",)),)


def two_ways(others, trains=""):
    """From A to C over B, and over the others."""
    return loads(
        f"format: 1\nstations: [A, B, C, {others}]\n"
        f"lines: [{{between: [A, B, C], run: 5}}, {{between: [A, {others}, C], run: 5}}]\n"
        f"trains: [{{name: t, calls: [{{at: A, departure: 7:00}}, {trains} C]}}]"
    )


def test_a_span_is_refused_only_if_another_way_is_plausible():
    assert "way: C, B, A; or C, E, D, A." in refusal("closure: C-A", two_ways("D, E"))
    assert set(read("closure: C-A", two_ways("D, E, F, G"))[0].resources) == blocks(["A-B", "B-C"])
    assert "`[A-B, B-C]`" in refusal("closure: A-C", two_ways("D, E, F, G", trains="E,"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("closure: Birch-Aldr", "Did you mean 'Birch-Alder'?"),
        ("closure: Birch-Birch", "No line leads"),
        ("closure: Birch-Alder/3", "no track '3' between 'Birch' and 'Alder'. Choose from: 1, 2."),
        ("closure: Birch-Alder, single_line: yes", "No track is open"),
        ("closure: Spur-Birch/1, single_line: yes", "No track is open"),
        ("closure: Birch-Alder/1, single_line: perhaps", "Write yes or no"),
        ("delay: 3, at: Alder-Birch", "no station 'Alder-Birch'"),
        ("delay: 3, at: Birch, visit: 2", "takes no `visit`"),
        ("delay: 3, train: fast, from: 7:00", "takes no `from`"),
        ("delay: 3", "`train` is missing"),
        ("breakdown: 3, at: Birch", "`from` is missing"),
        ("breakdown: 3, at: Birch, from: 7:00, known_at: 6:00", "takes no `known_at`"),
        ("breakdown: 3, at: Birch, from: 7:00, train: fast", "either `train` or `at`"),
        ("breakdown: 3, at: Birch#A1, from: 7:00", "is a switch"),
        ("{closure: Birch", "not valid YAML"),
        ("Birch", "no disruption"),
        (" ", "empty"),
    ],
)
def test_refusals(text, words):
    assert words in refusal(text)


def test_braces_may_be_left_out():
    text = "closure: Birch-Alder/1, from: 7:30, single_line: yes"
    expected = (Closure(("Alder-Birch/1/1",), 27000, single_line=True),)
    assert read(text) == read(f" {{{text}}}") == read(text.replace(", ", "\n")) == expected


def test_a_breakdown_by_place():
    expected = BreakdownAt(("Birch/1", "Birch/2"), 1200, 27000, "smoke", 600)
    assert read("breakdown: 20, at: Birch, from: 7:30, name: smoke, estimate: 10") == (expected,)


@pytest.mark.parametrize(
    ("times", "trains"),
    [("", ["up-1", "up-2"]), ("from: 7:11, until: 8:11", ["up-1"]), ("from: 7:12", ["up-2"])],
)
def test_a_delay_by_place_strikes_those_that_call_and_go_on(times, trains):
    assert read(f"delay: 3, at: Birch, {times}") == tuple(Delay(train, 180, "Birch") for train in trains)


def test_a_delay_by_place_counts_visits():
    calls = "{at: Birch, departure: 9:00}, Spur, Birch, Alder"
    scenario = loads(f"{RAILWAY}  - {{name: back, calls: [{calls}]}}")
    assert read("delay: 1, at: Birch, from: 9:05", scenario) == (Delay("back", 60, "Birch", 2),)


def test_a_delay_that_strikes_nobody_is_warned_of_as_it_is_read():
    with pytest.warns(UserWarning, match="<scenario>:10: .* no trains leave there between 07:11 and 08:11"):
        assert not loads(
            RAILWAY + "disruptions: [{delay: 3, at: Birch, from: 7:12, until: 8:00}]"
        ).disruptions


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("closure: Alder-Birch/2", "no train uses that track"),
        ("closure: Alder-Birch, from: 9:00", "trains enter it from 07:00 to 08:00"),
        ("closure: Alder-Birch, from: 7:31, until: 8:00", "no trains enter it between 07:30 and 08:00"),
        ("closure: Alder-Birch, from: 8:00", None),
        ("closure: Birch#A1, until: 7:10", "trains enter it from 07:10 to 08:10"),
        ("slow: Spur, factor: 2, name: leaves", "no train uses that track"),
        ("breakdown: 5, train: short, from: 7:31", "it comes after the train has finished, at 07:30"),
        ("breakdown: 5, train: short, from: 7:15", "it is over before the train starts, at 07:20"),
        ("breakdown: 6, train: short, from: 7:15", None),
        ("breakdown: 5, at: Alder-Birch, from: 8:05", None),
        ("breakdown: 5, at: Alder-Birch, from: 8:11", "trains run there from 07:00 to 08:10"),
        ("delay: 5, train: short", None),
        ("random_delay: {share: 0.1, mean: 5}", None),
    ],
)
def test_a_disruption_that_touches_no_train_is_told_why(text, why):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = untouched(SCENARIO.disrupted_by(read(text)))
    assert [warning.partition("as timetabled: ")[2] for warning in found] == ([f"{why}."] if why else [])


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("breakdown: 5, at: Birch", "The breakdown at Birch"),
        ("closure: Birch", "The closure at Birch"),
        ("closure: Birch/1", "The closure of platform 1 at Birch"),
        ("closure: Birch#A1", "The closure of the switches at Birch"),
        ("closure: Alder-Birch/1", "The closure of track 1 between Alder and Birch"),
        ("closure: [Birch-Spur, Spur]", "The closure between Birch and Spur, and at Spur"),
        ("slow: Alder-Dale End, factor: 2", "The slow running between Alder and Dale End"),
    ],
)
def test_a_warning_names_the_place_as_people_do(text, title):
    [warning] = untouched(SCENARIO.disrupted_by(read(f"{text}, from: 12:00")))
    assert warning.startswith(f"{title} touches no train")


def test_a_warning_gives_no_line_of_an_option():
    with pytest.warns(UserWarning, match="^--disruption: The delay at Birch touches no train"):
        read("delay: 3, at: Birch, from: 12:00")
