"""Broken files are refused, with each fault's file, line and cause."""

import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

import scenarios
from scenarios import InputError
from scenarios.files import loads

LAYOUT = """\
format: 1
release: 30s
stations: [Alder, Birch, Cedar]
lines:
  - {between: [Alder, Birch, Cedar]}
trains:
  - name: out
    calls:
      - {at: Alder, departure: 7:00}
      - {at: Birch, arrival: 7:10}
  - name: back
    continues: out
    calls:
      - {at: Birch, departure: 7:20}
      - {at: Alder, run: 10}
disruptions:
  - {delay: 5, train: out, at: Birch}
  - {slow: Alder-Birch, factor: 2, from: 7:00, until: 8:00}
  - {random_delay: {share: 0.5, mean: 5}}
"""
TABLES = {
    "scenario.yaml": "format: 1\ntables: .\n",
    "blocks.csv": "block,station,kind\nA1,A,platform\nL,,line\nB1,B,platform\n",
    "links.csv": "from,leaves_by,to,enters_by,switches,seconds_IC\nA1,B,L,A,w,\nL,B,B1,A,,\nB1,A,L,B,,\n",
    "trains.csv": "train,class,weight,continues\nT,IC,2,\nU,,,T\n",
    "steps.csv": "train,block,seconds,call,arrival,departure,weight\n"
    "T,A1,0,stop,,7:00,\nT,L,60,,,,\nT,B1,30,stop,,,\nU,B1,90,stop,,,\nU,L,61,,,,\n",
}


def faults_of(load, source):
    with pytest.raises(InputError) as caught:
        load(source)
    return caught.value.faults


def write_tables(folder, file="", old="", new=""):
    for name, text in TABLES.items():
        (folder / name).write_text(text.replace(old, new, 1) if name == file else text)
    return folder


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("format: 1", "format: 2\nnovelty: yes", 1, "upgrade"),
        ("format: 1", "", 2, "`format` is missing"),
        ("release: 30s", "relaese: 30s", 2, "Did you mean 'release'?"),
        ("release: 30s", "release: 0", 2, "at least 1s"),
        ("release: 30s", "release: 30s\nrelease: 1", 3, "twice"),
        ("release: 30s", "\trelease: 30s", 2, "not valid YAML"),
        ("Cedar]\n", "Cedar, Birch]\n", 3, "'Birch' twice"),
        ("Cedar]}", "Ceder]}", 5, "Did you mean 'Cedar'?"),
        ("Cedar]}", "Birch]}", 5, "to itself"),
        ("Cedar]}", "Cedar], tracks: {1: forward}}", 15, "No line leads"),
        ("name: out\n", "name: out\n    weight: -1\n", 8, "at least 0"),
        ("name: back\n", "name: back\n    every: 10\n", 12, "`count` or `until`"),
        ("Alder, departure", "Alder, run: 1, departure", 9, "first call"),
        ("arrival: 7:10", "arrival: 6:50", 10, "backwards"),
        ("arrival: 7:10", "arrival: 710", 10, "time of day"),
        ("arrival: 7:10", "arrival: 7:10, track: 3", 10, "no track '3'"),
        ("arrival: 7:10", "arrival: 7:10, line_track: 2", 10, "no line track '2'"),
        ("continues: out", "continues: oot", 11, "Did you mean 'out'?"),
        ("Birch, departure: 7:20", "Cedar, departure: 7:20", 14, "ends in 'Birch/1'"),
        ("departure: 7:20", "departure: 7:05", 14, "runs until 07:10"),
        ("{at: Alder, run: 10}", "Alder", 15, "how long"),
        ("train: out", "train: outt", 17, "Did you mean 'out'?"),
        ("delay: 5,", "dealy: 5,", 17, "Did you mean 'delay'?"),
        ("at: Birch}", "at: Cedar}", 17, "on the route"),
        ("at: Birch}", "at: Birch, visit: 2}", 17, "no visit 2"),
        ("slow: Alder-Birch", "slow: Alder#B1", 18, "is a switch"),
        ("slow: Alder-Birch", "slow: Alder-Brich", 18, "Did you mean 'Alder-Birch'?"),
        ("factor: 2", "factor: 0.5", 18, "from 1"),
        ("until: 8:00", "until: 7:00", 18, "not later"),
        ("share: 0.5", "share: 50", 19, "from 0 to 1"),
        ("mean: 5}", "mean: 5}, class: IC", 19, "class 'IC'"),
        ("mean: 5", "mean: 5, shape: 2", 19, "takes no `shape`"),
    ],
)
def test_one_slip_gives_one_fault(old, new, line, words):
    (fault,) = faults_of(loads, LAYOUT.replace(old, new, 1))
    assert fault.line == line
    assert words in str(fault)


def test_all_faults_come_together():
    text = LAYOUT.replace("30s", "soon").replace("7:10", "6:10").replace("train: out", "train: in")
    assert [fault.line for fault in faults_of(loads, text)] == [2, 10, 17]


def test_a_steps_weight_defaults_to_its_trains_at_calls(tmp_path):
    assert [step.weight for step in scenarios.load(write_tables(tmp_path)).trains["T"].steps] == [2, 0, 2]


@pytest.mark.parametrize(
    ("file", "old", "new", "place", "words"),
    [
        ("blocks.csv", "L,,line", "L,A,line", "blocks.csv:3", "has a station"),
        ("blocks.csv", "B1,B,", "B1,,", "blocks.csv:4", "has no station"),
        ("blocks.csv", "L,,line", "L,,line\nL,,line", "blocks.csv:4", "twice"),
        ("links.csv", "L,B,B1,A,,\n", "", "steps.csv:4", "No link leads from 'L' to 'B1'"),
        ("links.csv", "w,\n", "w,\nA1,A,L,B,,\n", "links.csv:3", "second link"),
        ("links.csv", "w,\n", "w,\nL,A,L,B,,\n", "links.csv:3", "to itself"),
        ("links.csv", ",w,", ",B1,", "links.csv:2", "name of a block"),
        ("trains.csv", "weight", "wieght", "trains.csv:1", "Did you mean 'weight'?"),
        ("trains.csv", "2,\n", "2,U\n", "trains.csv:2", "cycle: T, U, T"),
        ("trains.csv", "U,,,T", "U,,,T\nV,,,T", "trains.csv:4", "both continue"),
        ("trains.csv", "U,,,T", "U,,,T\nT,,,", "trains.csv:4", "twice"),
        ("trains.csv", "T,IC,2,\nU,,,T\n", "", "trains.csv:None", "no trains"),
        ("steps.csv", "T,L,60", "T,LL,60", "steps.csv:3", "Did you mean 'L'?"),
        ("steps.csv", "T,L,60", "TT,L,60", "steps.csv:3", "Did you mean 'T'?"),
        ("steps.csv", "T,L,60", "T,L,-60", "steps.csv:3", "whole number"),
        ("steps.csv", "7:00", "", "trains.csv:2", "Nothing says when"),
        ("steps.csv", "7:00,", "7:00,1,5", "steps.csv:2", "under no column"),
        ("steps.csv", "30,stop,,", "30,stop,6:59,", "steps.csv:4", "backwards"),
        ("steps.csv", "U,B1,90,stop,,,\n", "", "steps.csv:5", "starts in 'L'"),
    ],
)
def test_faults_in_tables(tmp_path, file, old, new, place, words):
    faults = faults_of(scenarios.load, write_tables(tmp_path, file, old, new))
    assert place in [f"{Path(fault.file).name}:{fault.line}" for fault in faults if words in str(fault)]


def test_files_that_cannot_be_read(tmp_path):
    assert "Did you mean 'metro'?" in str(faults_of(scenarios.load, "metor")[0])
    (write_tables(tmp_path) / "links.csv").unlink()
    (tmp_path / "blocks.csv").write_bytes("block,station,kind\nŁ,,line".encode("cp1250"))
    blocks, links = faults_of(scenarios.load, tmp_path)
    assert (blocks.line, "UTF-8" in blocks.cause, "cannot be read" in links.cause) == (2, True, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("just words", "not a scenario"),
        ("format: 1", "no railway"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: " + "[" * 100 + "]" * 100, "nested"),
        ("a: &a [*a]", "refers to nothing"),
        ("k0: &k0 x\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(40)), "Aliases"),
    ],
    ids=range(7),
)
def test_documents_that_are_no_scenario(text, words):
    assert words in str(faults_of(loads, text)[0])


def test_damaged_files_load_or_are_refused():
    rng = random.Random(0)
    words = list(re.finditer(r"\w+(:\d\d)?", LAYOUT))
    spare = [word[0] for word in words] + [
        "",
        "[]",
        "{}",
        "[[a]]",
        "{a: b}",
        "-1",
        "nan",
        "pass",
        "via",
        "every",
    ]
    for _ in range(500):
        text = LAYOUT
        for word in sorted(rng.sample(words, 2), key=lambda word: -word.start()):
            text = text[: word.start()] + rng.choice(spare) + text[word.end() :]
        with suppress(InputError):
            assert loads(text).duties
