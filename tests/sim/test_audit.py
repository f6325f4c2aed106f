"""The audit, on runs that were worked out by hand and then damaged on purpose.

    A/1 ─┐  ┌─ L1 ──────── L2 ─┐  ┌─ B/1 ─┐
    A/2 ─┴──┴─ M1 ─ M2 ─── M3 ─┴──┼─ B/2 ─┼─ N ─ C/1 ─ Y (a yard)
          A#1                 B#1 └─ B/3 ─┘    (B/3 has no platform)

Every link works both ways, and the release is 10 s.
"""

import ast
import csv
import json
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import get_args

import pytest

import sim.audit
from scenarios import save
from scenarios.disruptions import Breakdown, Closure, Delay, RandomDisruption, Slow
from scenarios.errors import InputError
from scenarios.network import Block, Link, Network
from scenarios.scenario import Scenario
from scenarios.timetable import Step, Train
from sim.audit import Finding, audit
from sim.audit.finding import Kind
from tests.sim.test_audit_blockages import KINDS as BLOCKAGE_KINDS

BLOCKS = {
    block.name: block
    for block in [
        *(Block(name, name[0], "platform") for name in ("A/1", "A/2", "B/1", "B/2", "C/1")),
        *(Block(name) for name in ("L1", "L2", "M1", "M2", "M3", "N")),
        Block("B/3", "B", "track"),
        Block("Y", "C", "yard"),
    ]
}
MOVES = [
    *product(["A/1", "A/2"], ["L1", "M1"], [("A#1",)]),
    *product(["L2", "M3"], ["B/1", "B/2", "B/3"], [("B#1",)]),
    *product(["B/1", "B/2", "B/3"], ["N"], [()]),
    *((*move, ()) for move in [("L1", "L2"), ("M1", "M2"), ("M2", "M3"), ("N", "C/1"), ("C/1", "Y")]),
]
LINKS = {(west, east): Link(west, "B", east, "A", switches) for west, east, switches in MOVES}
LINKS |= {(east, west): Link(east, "A", west, "B", switches) for west, east, switches in MOVES}


def stop(block, seconds=30, **times):
    return Step(block, seconds, "stop", weight=1.0, **times)


LINE = Step("L1", 60), Step("L2", 60)
OUT = Train("0123", (stop("A/1", departure=100), *LINE, stop("B/1", departure=260)), "IC")
BACK = Train("back", (stop("B/1", 40), *LINE[::-1], stop("A/1")), continues="0123")
NEXT = Train("NA", (stop("A/2", departure=170), *LINE, stop("B/2")))
THROUGH = Train(
    "fast", (Step("L1", 60, arrival=0), LINE[1], Step("B/1", 20), Step("N", 60, departure=230), stop("C/1"))
)

# A train's rows are written "block entered left call due", with a dash for an empty cell.
ROWS = {
    "0123": "A/1 70 100 stop 100, L1 100 160 - 160, L2 160 220 - 220, B/1 220 260 stop 260",
    "back": "B/1 260 300 stop 300, L2 300 360 - 360, L1 360 420 - 420, A/1 420 450 stop 450",
    "NA": "A/2 140 170 stop 170, L1 170 230 - 230, L2 230 290 - 290, B/2 290 320 stop 320",
    "fast": "L1 0 60 - 60, L2 60 120 - 120, B/1 120 140 - 140, N 140 230 - 230, C/1 230 260 stop 260",
}
DETOUR = "A/1 70 100 stop 100, M1 100 140 - -, M2 140 180 - -, M3 180 220 - -, B/2 220 260 stop 260"
STUCK = "A/1 70 - stop 100"
NO_WAY = Closure(("L2", "M2"))


@pytest.fixture
def folder(tmp_path):
    """Writes a run. A train without rows of its own has those in ROWS, and with "" it never enters."""

    def write(trains, *disruptions, rows=(), links=(), delay=0, unavoidable=0, **summary):
        network = Network(BLOCKS, LINKS | {(link.source, link.target): link for link in links})
        by_name = {train.name: train for train in trains}
        save(
            Scenario("test", network, by_name, disruptions, release=10), tmp_path / "scenario", overwrite=True
        )
        stranded = {}
        with (tmp_path / "movements.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["train", "block", "entered", "left", "station", "call", "due", "extra"])
            for name, text in ({name: ROWS.get(name) for name in by_name} | dict(rows)).items():
                left = ""
                for row in filter(None, text.split(", ")):
                    block, entered, left, call, due = ("" if cell == "-" else cell for cell in row.split())
                    station = BLOCKS[block].station if block in BLOCKS else ""
                    writer.writerow([name, block, entered, left, station, call, due, "x"])
                if not left:
                    stranded[name] = "The line is closed."
        figures = {
            "format": 1,
            "trains": len(trains),
            "finished": len(trains) - len(stranded),
            "stranded": len(stranded),
            "stranded_trains": stranded,
            "weighted_delay": round(delay / 60, 6),
            "unavoidable_delay": round(unavoidable / 60, 6),
            "additional_delay": round((delay - unavoidable) / 60, 6),
        }
        (tmp_path / "summary.json").write_text(json.dumps(figures | summary))
        return tmp_path

    return write


def kinds(path):
    return {finding.kind for finding in audit(path)}


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def times(train, *moments):
    """A train's timetabled rows, with its moves at other moments."""
    rows = [row.split() for row in ROWS[train.name].split(", ")]
    spans = zip(rows, moments, moments[1:], strict=False)
    return {train.name: ", ".join(f"{row[0]} {start} {end} {row[3]} {row[4]}" for row, start, end in spans)}


def out(text):
    return {"0123": text}


@pytest.mark.parametrize("trains", [[OUT, NEXT], [OUT, BACK], [THROUGH]])
def test_a_clean_run_passes(folder, trains):
    assert audit(folder(trains)) == []


# Each case damages the clean run of OUT and NEXT: a disruption that it ignores, or an edit to a file.
DAMAGE = [
    ("unknown", ("movements.csv", "0123,L1", "123,L1")),
    ("unknown", ("movements.csv", "0123,L1", "0123,L9")),
    ("unknown", ("summary.json", "{}", '{"ghost": "Closed."}')),
    ("station", ("movements.csv", "100,A,", "100,B,")),
    ("due", ("movements.csv", "stop,260", "stop,261")),
    ("due", ("movements.csv", ",,160", ",,")),
    ("continuity", ("movements.csv", "B/1,220", "B/1,221")),
    ("route", ("movements.csv", "B,stop,260", "B,pass,260")),
    ("route", ("movements.csv", "B,stop,260", "B,,260")),
    ("route", ("movements.csv", "160,,,160", "160,,stop,160")),
    ("route", ("movements.csv", "0123,B/1", "0123,B/3")),
    ("route", ("movements.csv", "0123,B/1,220,260,B,stop,260,x\n", "")),
    ("block", ("movements.csv", "NA,B/2", "NA,B/1", "220,260", "220,281")),
    ("entry", ("movements.csv", "A/1,70", "A/1,69")),
    ("early", ("movements.csv", "220,260", "220,259")),
    ("seconds", ("movements.csv", "A/1,70", "A/1,71")),
    ("link", ("movements.csv", "0123,L1,100,160,,,160", "0123,M1,100,160,,,")),
    ("delay", Delay("0123", 1)),
    ("delay", Delay("0123", 1, at="B")),
    ("breakdown", Breakdown("0123", 1, 70)),
    ("breakdown", Breakdown("0123", 1, 130)),
    ("breakdown", Breakdown("0123", 1, 260)),
    ("slow", Slow(("L2",), 1.01, 160, 161)),
    ("slow", Slow(("A/1",), 2)),
    ("closure", Closure(("L2",), 160, 161)),
    ("closure", Closure(("A/1",))),
    ("closure", Closure(("B#1",), 290)),
    ("stranded", ("summary.json", "{}", '{"NA": "Closed."}')),
    ("count", ("summary.json", '"trains": 2', '"trains": 3')),
    ("count", ("summary.json", '"finished": 2', '"finished": 1')),
    ("count", ("summary.json", '"stranded": 0', '"stranded": 1')),
    ("figure", ("summary.json", 'weighted_delay": 0.0', 'weighted_delay": 0.00001')),
    ("figure", ("summary.json", 'unavoidable_delay": 0.0', 'unavoidable_delay": 1')),
    ("figure", ("summary.json", 'additional_delay": 0.0', 'additional_delay": -1')),
]


@pytest.mark.parametrize(("kind", "damage"), DAMAGE, ids=str)
def test_damage_is_found(folder, kind, damage):
    if isinstance(damage, tuple):
        path = folder([OUT, NEXT])
        for old, new in zip(damage[1::2], damage[2::2], strict=True):
            edit(path / damage[0], old, new)
    else:
        path = folder([OUT, NEXT], damage)
    assert kinds(path) - {"figure"} == {kind} - {"figure"}  # Most damage spoils the figures as well.
    assert kind in kinds(path)


def test_every_kind_of_fault_has_a_test():
    with_their_own = {"switch", "reversal", "continuation", "portion"}
    assert {kind for kind, _ in DAMAGE} | BLOCKAGE_KINDS | with_their_own == set(get_args(Kind))


@pytest.mark.parametrize(
    "disruption",
    [
        Closure(("L2",), 161, 230),  # One train is inside, and the next comes as it reopens.
        Slow(("L2",), 2, 161, 230),
        Breakdown("0123", 70, 0),
        Breakdown("0123", 10, 230),  # Within the slack at B.
    ],
)
def test_a_disruption_that_misses_is_no_fault(folder, disruption):
    assert audit(folder([OUT, NEXT], disruption)) == []


def test_a_block_is_held_until_its_release(folder):
    rows = times(OUT, 70, 100, 161, 221, 260) | times(NEXT, 140, 170, 231, 291, 321)
    [finding] = audit(folder([OUT, NEXT], rows=rows, delay=1))
    assert finding == Finding("block", "NA", "takes L1 at 00:02:50, which 0123 holds until 00:02:51.")
    assert str(finding) == "block: Train NA takes L1 at 00:02:50, which 0123 holds until 00:02:51."


@pytest.mark.parametrize(("start", "found"), [(180, set()), (179, {"switch"})])
def test_a_switch_is_held_until_its_release(folder, start, found):
    late = (
        f"A/1 70 {start} stop 100, M1 {start} 220 - -, M2 220 260 - -, M3 260 300 - -, B/1 300 330 stop 260"
    )
    assert kinds(folder([OUT, NEXT], rows=out(late), delay=start - 100 + 70)) == found


def test_a_yard_holds_any_number(folder):
    trains = [Train(name, (Step("Y", 100, arrival=0), stop("C/1"))) for name in "ab"]
    rows = {"a": "Y 0 100 - 100, C/1 100 130 stop 130", "b": "Y 0 140 - 100, C/1 140 170 stop 130"}
    assert audit(folder(trains, rows=rows, delay=40)) == []


def test_time_does_not_run_backwards(folder):
    assert "continuity" in kinds(folder([OUT], rows=times(OUT, 70, 100, 99, 220, 260)))
    assert "continuity" in kinds(folder([OUT], rows=out(ROWS["0123"].replace("100 160", "100 -"))))


def test_a_published_departure_binds_without_a_call(folder):
    assert kinds(folder([THROUGH], rows=times(THROUGH, 0, 60, 120, 140, 229, 260))) == {"early"}


def test_a_detour_spreads_the_timetabled_time(folder):
    assert audit(folder([OUT], rows=out(DETOUR))) == []
    assert kinds(folder([OUT], rows=out(DETOUR.replace("140", "139")))) == {"seconds"}
    assert kinds(folder([OUT], rows=out(DETOUR.replace("140 - -", "140 - 160")))) == {"due"}


def test_a_detour_takes_the_links_seconds_for_its_class(folder):
    links = [replace(LINKS["M1", "M2"], seconds=90, class_seconds={"IC": 20})]
    quick = DETOUR.replace("140", "120").replace("180", "170")  # M2 and M3 share the other 100 s.
    assert audit(folder([OUT], rows=out(quick), links=links)) == []
    assert kinds(folder([OUT], rows=out(DETOUR), links=links)) == {"seconds"}
    assert kinds(folder([replace(OUT, train_class="R")], rows=out(quick), links=links)) == {"seconds"}


@pytest.mark.parametrize(("seconds", "entered"), [(31, 70), (5, 71)])
def test_a_call_takes_the_longer_of_its_own_time_and_the_links(folder, seconds, entered):
    links = [replace(LINKS["A/1", "M1"], seconds=seconds)]
    assert kinds(folder([OUT], rows=out(DETOUR.replace("70", str(entered))), links=links)) == {"seconds"}


def test_a_station_on_the_way_keeps_its_own_time(folder):
    other = ROWS["fast"].replace("B/1 120 140 - 140", "B/3 120 140 - -")
    assert audit(folder([THROUGH], rows={"fast": other})) == []
    assert kinds(folder([THROUGH], rows={"fast": other.replace("140", "139")})) == {"seconds"}


def test_a_first_block_that_is_no_call_never_changes(folder):
    rows = "M3 0 120 - -, B/1 120 140 - 140, N 140 230 - 230, C/1 230 260 stop 260"
    assert kinds(folder([THROUGH], rows={"fast": rows})) == {"route"}


@pytest.mark.parametrize("left", ["300", "-"])
def test_a_train_ends_at_its_last_step(folder, left):
    assert "route" in kinds(folder([OUT], rows=out(f"{ROWS['0123']}, N 260 {left} - -")))


def test_a_detour_does_not_turn_on_the_spot(folder):
    rows = ROWS["0123"].replace("L2 160 220 - 220", "L2 160 180 - 220, B/3 180 200 - -, N 200 220 - -")
    findings = audit(folder([OUT], rows=out(rows)))
    assert [(finding.kind, "in N" in finding.message) for finding in findings] == [("reversal", True)]


def test_a_train_turns_where_its_timetable_does(folder):
    shunt = Train("shunt", (stop("B/1", arrival=0), Step("N", 5), stop("B/1"), Step("N", 5), stop("C/1")))
    rows = "B/1 0 30 stop 30, N 30 35 - 35, B/2 35 65 stop 65, N 65 70 - 70, C/1 70 100 stop 100"
    assert audit(folder([shunt], rows={"shunt": rows})) == []
    late = rows.replace("65 stop 65, N 65 70 - 70, C/1 70 100", "75 stop 65, N 75 80 - 70, C/1 80 110")
    second = Delay("shunt", 10, at="B", visit=2)
    assert audit(folder([shunt], second, rows={"shunt": late}, delay=20, unavoidable=20)) == []
    assert "delay" in kinds(folder([shunt], replace(second, visit=1), rows={"shunt": late}))


def test_a_train_and_its_continuation_change_platform_together(folder):
    moved = {name: ROWS[name].replace("B/1", "B/2") for name in ("0123", "back")}
    assert audit(folder([OUT, BACK], rows=moved)) == []
    assert kinds(folder([OUT, BACK], rows=out(moved["0123"]))) == {"continuation"}


def test_a_continuation_starts_as_its_stock_arrives(folder):
    rows = times(BACK, 261, 301, 361, 421, 451)
    assert kinds(folder([OUT, BACK], rows=rows, delay=2)) == {"continuation"}
    assert "continuation" in kinds(folder([OUT, BACK], NO_WAY, rows={"back": ""}))
    assert "continuation" in kinds(folder([OUT, BACK], NO_WAY, rows=out(STUCK)))


def test_a_continuation_does_not_enter_its_first_block(folder):
    assert audit(folder([OUT, BACK], Closure(("B/1",), 230), Slow(("B/1",), 3, 230))) == []


@pytest.mark.parametrize("disruption", [Delay("back", 20), Breakdown("back", 80, 200)])
def test_a_continuation_is_held_in_its_first_step(folder, disruption):
    rows = times(BACK, 260, 320, 380, 440, 470)
    assert audit(folder([OUT, BACK], disruption, rows=rows, delay=40, unavoidable=40)) == []
    assert type(disruption).__name__.lower() in kinds(folder([OUT, BACK], disruption))


@pytest.mark.parametrize(
    ("disruptions", "moments"),
    [
        ([Delay("0123", 20), Delay("0123", 10)], (100, 130, 190, 250, 280)),
        ([Delay("0123", 20, at="B")], (70, 100, 160, 220, 280)),
        ([Slow(("L1",), 1.5), Slow(("L1", "L2"), 1.1)], (70, 100, 190, 256, 286)),
        ([Breakdown("0123", 30, 130), Breakdown("0123", 30, 110)], (70, 100, 210, 270, 300)),
        ([Breakdown("0123", 20, 160)], (70, 100, 180, 240, 270)),
        ([Delay("0123", 10), Breakdown("0123", 30, 60)], (90, 120, 180, 240, 270)),
        ([Delay("0123", 20, at="B"), Breakdown("0123", 10, 255)], (70, 100, 160, 220, 285)),
    ],
)
def test_a_hindered_train_may_move_at_once_but_no_sooner(folder, disruptions, moments):
    cost = moments[1] - 100 + moments[4] - 260
    assert audit(folder([OUT], *disruptions, rows=times(OUT, *moments), delay=cost, unavoidable=cost)) == []
    for index in range(len(moments)):
        sooner = [moment - (place == index) for place, moment in enumerate(moments)]
        assert kinds(folder([OUT], *disruptions, rows=times(OUT, *sooner))) - {"figure"}


def test_a_delay_where_the_train_does_not_call_follows_it_to_another_track(folder):
    delay = Delay("fast", 40, at="B")
    other = "L1 0 60 - 60, L2 60 120 - 120, B/3 120 180 - -, N 180 240 - 230, C/1 240 270 stop 260"
    assert audit(folder([THROUGH], delay, rows={"fast": other}, delay=10, unavoidable=10)) == []
    hasty = other.replace("180", "179")
    assert kinds(folder([THROUGH], delay, rows={"fast": hasty}, delay=10, unavoidable=10)) == {"delay"}


def test_a_detour_may_beat_the_unavoidable_delay(folder):
    assert audit(folder([OUT], Slow(("L1",), 2), rows=out(DETOUR), unavoidable=50)) == []


@pytest.mark.parametrize("rows", ["", STUCK])
@pytest.mark.parametrize(
    ("closures", "found"),
    [
        ([NO_WAY], set()),
        ([Closure(("B#1",))], set()),
        ([Closure(("B/1", "B/2"))], set()),  # A stop needs a platform.
        ([Closure(("B#1",), 9000)], set()),
        ([], {"stranded"}),
        ([Closure(("B#1",), None, 9000)], {"stranded"}),
        ([Closure(("L2", "B/1"))], {"stranded"}),
    ],
)
def test_only_a_train_with_no_way_is_stranded(folder, rows, closures, found):
    assert kinds(folder([OUT], *closures, rows=out(rows))) == found


def test_a_stranded_train_must_be_reported(folder):
    assert kinds(folder([OUT], NO_WAY, rows=out(STUCK), stranded_trains={})) == {"stranded"}


def test_a_stranded_train_cannot_back_out_and_blocks_others_for_good(folder):
    trapped = out("A/1 70 100 stop 100, L1 100 - - 160")
    closure = Closure(("L2",), 110)
    assert kinds(folder([OUT, NEXT], closure, rows=trapped | {"NA": ""})) == {"stranded"}  # NA can go by M1.
    assert "block" in kinds(folder([OUT, NEXT], closure, rows=trapped))
    trapped = out("A/1 70 100 stop 100, L1 100 160 - 160, L2 160 - - 220")
    other = Train("NA", (stop("A/2", departure=170), *LINE))
    assert audit(folder([OUT, other], Closure(("B#1",)), rows=trapped | {"NA": ""})) == []


def test_stock_that_could_not_come_back_may_stay_outside(folder):
    one_way = replace(BACK, steps=(*BACK.steps[:2], Step("L1", 60)))
    outside = {"0123": "", "back": ""}
    assert audit(folder([OUT, one_way], Closure(("L1",)), rows=outside)) == []
    assert kinds(folder([OUT, BACK], Closure(("L1",)), rows=outside)) == {"stranded"}


def test_a_continuation_may_turn_to_get_away(folder):
    rows = {"back": "B/1 260 - stop 300"}
    assert audit(folder([OUT, BACK], Closure(("A#1",), 200), rows=rows)) == []
    assert kinds(folder([OUT, BACK], Closure(("L1",), 200), rows=rows)) == {"stranded"}


def test_calls_not_made_cost_nothing(folder):
    rows = out("A/1 90 120 stop 100, L1 120 - - 160")
    assert audit(folder([OUT], NO_WAY, Delay("0123", 20), rows=rows, delay=20, unavoidable=20)) == []


def refusal(path):
    with pytest.raises(InputError) as error:
        audit(path)
    return error.value.faults[0]


def test_a_missing_folder_is_refused(tmp_path):
    assert "not a folder" in refusal(tmp_path / "nowhere").cause


@pytest.mark.parametrize("name", ["summary.json", "movements.csv", "scenario/scenario.yaml"])
@pytest.mark.parametrize("content", [None, b"", b"\xff\xfe", b"[]"])
def test_a_missing_or_garbled_file_is_refused(folder, name, content):
    path = folder([OUT])
    (path / name).unlink()
    if content is not None:
        (path / name).write_bytes(content)
    assert Path(refusal(path).file) == path / name


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("movements.csv", "left", "gone", 1, "lacks left"),
        ("movements.csv", "L1,100", "L1,1.5", 3, "'entered' is '1.5'"),
        ("movements.csv", "L2,160,220,", "L2,", 4, "6 cells"),
        ("summary.json", "{}", "{", 1, "not JSON"),
        ("summary.json", '"format": 1', '"format": 2', None, "format 1"),
        ("summary.json", '"finished": 1', '"finished": "1"', None, "'finished'"),
        ("summary.json", '"stranded_trains"', '"others"', None, "'stranded_trains'"),
        ("summary.json", "0.0", "NaN", None, "'weighted_delay'"),
    ],
)
def test_a_faulty_file_is_refused_with_line_and_cause(folder, name, old, new, line, cause):
    path = folder([OUT])
    edit(path / name, old, new)
    fault = refusal(path)
    assert (Path(fault.file).name, fault.line) == (name, line)
    assert cause in fault.cause


def test_a_scenario_with_draws_to_make_is_refused(folder):
    assert "not drawn" in refusal(folder([OUT], RandomDisruption("entry", 0.5, mean=60))).cause


def test_the_audit_borrows_no_logic():
    plain = ["clock", "disruptions", "errors", "files.formulas", "network", "scenario", "timetable"]
    allowed = {"scenarios", *(f"scenarios.{name}" for name in plain)}
    for file in (Path(sim.__file__).parent / "audit").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("scenarios", "optimizer", "sim")):
                assert node.module in allowed or node.module.startswith("sim.audit."), file
                assert not {"Duty", "RouteStep", "duties_of"} & {alias.name for alias in node.names}, file
            if isinstance(node, ast.Attribute):
                assert node.attr not in ("published_departure", "duty_of"), file
                assert not ast.unparse(node).endswith("scenario.duties"), file
