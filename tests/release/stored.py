"""Reading files without turnout, to see what it makes of them."""

import csv
import json
from pathlib import Path

RUN_TABLES = ("movements", "decisions", "reroutes", "reorders", "waits", "delays")


def read_json(path):
    return json.loads(Path(path).read_bytes())


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def columns(path):
    with open(path, encoding="utf-8", newline="") as file:
        return set(next(csv.reader(file)))


def within(old, new):
    """`new`, less the keys that were added since `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: within(old[key], new[key]) for key in new if key in old}
    return new


def assert_same_cells(stored, written):
    old, new = rows(stored), rows(written)
    assert old
    assert [within(old[0], row) for row in new] == old
