"""Places, numbers and trains as a planner says them."""

from dataclasses import replace
from itertools import pairwise

import pytest

import sim
from scenarios import Closure
from scenarios.files import loads
from scenarios.network import Block, Link, Network
from scenarios.places import Gazetteer
from sim.analysis import blockages, words
from sim.analysis.account import account
from sim.analysis.places import Places
from sim.analysis.routes import rerouted
from sim.analysis.stretches import Portion
from sim.record.tables import RerouteRow
from sim.report import page
from tests.sim.helpers import scenario_text

LINE = """
    stations: [Ash Rail, Bay Rail, Cove Rail, Dun Rail]
    lines: [{between: [Ash Rail, Bay Rail, Cove Rail, Dun Rail], run: 10}]
    trains:
      - {name: "101", calls: [{at: Ash Rail, departure: 0:10}, {at: Bay Rail, departure: 0:20}, Cove Rail]}
"""
AB, BC = "Ash Rail-Bay Rail", "Bay Rail-Cove Rail"


@pytest.fixture(scope="module")
def places():
    return Places(loads(scenario_text(LINE)))


@pytest.mark.parametrize(
    ("resources", "label"),
    [
        ([f"{AB}/1/1", f"{AB}/2/1"], "between Ash and Bay"),
        ([f"{AB}/2/1"], "on track 2 between Ash and Bay"),
        ([f"{BC}/1/1", "Bay Rail/1", f"{AB}/1/1"], "on track 1 between Ash and Cove"),
        (["Bay Rail/2"], "platform 2 at Bay"),
        (["Bay Rail/1", "Bay Rail/2"], "at Bay"),
        (["Bay_Rail#A1", "Bay_Rail#B1"], "the switches at Bay"),
        (["Bay Rail/1#wrong-line"], "the switches at Bay"),
    ],
)
def test_places(places, resources, label):
    assert places.of(resources) == label


def gazetteer(*rows):
    """A capital is a station, and no name tells where its block is."""
    blocks = {n: Block(n, n, "platform") if n[0].isupper() else Block(n) for row in rows for n in row}
    moves = (move for row in rows for move in pairwise(row))
    return Gazetteer(Network(blocks, {(a, b): Link(a, "B", b, "A") for a, b in moves}))


def test_places_come_from_the_links():
    places = gazetteer("xAabB", "AcB", "BdjC", "BejC")
    assert [places.of(names) for names in ("x", "b", "bc", "d", "j")] == [
        "outside A",
        "on one track between A and B",
        "between A and B",
        "on part of the line between B and C",
        "between B and C",
    ]


@pytest.mark.parametrize("names", [["Stop 1", "Stop 2", "Stop 3"], ["Ely", *(f"Ely {n}o" for n in "NSEW")]])
def test_a_shared_word_stays_if_the_names_need_it(names):
    assert list(map(gazetteer(names).station, names)) == names


def test_a_closure_is_named_by_its_place(places):
    closure = Closure(("Bay Rail/2",))
    assert places.disruption(closure) == "the closure of platform 2 at Bay"
    assert places.disruption(replace(closure, name="flood")) == "flood"


@pytest.mark.parametrize(
    ("leaves", "takes", "told"),
    [
        ('["Bay Rail/1"]', '["Bay Rail/2"]', "to platform 2 at Bay, in place of platform 1"),
        ('["Bay Rail/1", "Dun Rail/1"]', '["Bay Rail/2", "Dun Rail/2"]', "to other tracks at Bay and Dun"),
        ('["Bay Rail/1"]', '["Dun Rail/1"]', "by way of Dun, in place of Bay"),
    ],
)
def test_reroutes(places, leaves, takes, told):
    assert rerouted(places, RerouteRow(0, "101", leaves, takes)) == told


def test_rounding():
    assert list(map(words.lasting, (150, 3590, 6935))) == ["2 min 30 s", "1 h", "1 h 56 min"]
    assert list(map(words.rough, (9.66667, 1570.25))) == ["9.7", "1,570"]
    assert words.split(110.8, 34.4) == ("34", "77")
    assert words.moment(30 * 3600 + 59) == "06:00 the next day"


def test_block_names_stay_in_the_tables_and_on_hover():
    run = sim.simulate(loads(scenario_text(LINE, f"closure: {BC}, from: 0:05, until: 2:00")))
    told = dict(account(run))
    assert told["What happened"] == ["the line between Bay and Cove closed from 00:05 until 02:00"]
    assert told["Who was held"] == [
        "train 101 for 1 h 40 min at Bay until 02:00, waiting for the closure between Bay and Cove"
    ]
    assert "Rail" not in str(told) and f"{BC}/1/1" in run.rows("waits")[0].waited_for
    html = page(run, [])
    assert f'title="{BC}/1/1, {BC}/2/1">The line between Bay and Cove<' in html
    parts = "What happened", "What the dispatcher did", "What it cost", "Details"
    assert sorted(parts, key=lambda part: html.index(f"<h2>{part}")) == list(parts)


def test_a_move_without_a_leg_is_no_cancellation(monkeypatch):
    run = sim.simulate(loads(scenario_text(LINE)))
    lost = {"101": [Portion(0, 1, True), Portion(1, 4, False)]}  # The first step alone has a call.
    monkeypatch.setattr("sim.analysis.stretches.portions", lambda _: lost)
    assert not list(blockages.cancellations(run))
