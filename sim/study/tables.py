"""runs.csv and summary.csv, each made in one pass over the journal."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import get_type_hints

from scenarios.files.folders import staged
from sim.record.folder import write_csv
from sim.record.run import Summary
from sim.study.design import Study
from sim.study.journal import Journal, Record

# Those that came later are last in both tables, so that no column moves.
SAVINGS = "saved_by_solver", "saved_by_rerouting"
_LATER = {
    **dict.fromkeys((*SAVINGS, "cost"), float),
    **dict.fromkeys(("cancelled_calls", "short_turns", "connections_missed", "cancelled_trains"), int),
    "closure_delay": float,
}
_RELEASED = {
    name: kind
    for name, kind in get_type_hints(Summary).items()
    if kind in (int, float, bool) and name not in ("format", "seed", *_LATER)
}
FIGURES = _RELEASED | _LATER
_RECORDED = *_RELEASED, "error", *_LATER
_COUNTS = "runs", "failures", "stranded_runs", "pairs", "bound"
_ESTIMATES = "mean", "low", "high", "diff", "diff_low", "diff_high"


@dataclass(slots=True)
class Sample:
    """A running mean and spread, by Welford's method."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        step = value - self.mean
        self.mean += step / self.count
        self.squares += step * (value - self.mean)

    def estimate(self) -> tuple[float | None, ...]:
        """The mean and the ends of its 95% Student interval, as far as there are values for them."""
        from scipy.special import stdtrit

        if self.count < 2:
            return _rounded(self.mean) if self.count else None, None, None
        half = float(stdtrit(self.count - 1, 0.975)) * math.sqrt(self.squares / (self.count - 1) / self.count)
        return _rounded(self.mean), _rounded(self.mean - half), _rounded(self.mean + half)


class _Tally:
    """One combination's figures, and their differences from the first combination's."""

    def __init__(self) -> None:
        self._runs = self._failures = self._stranded = self._pairs = self._proven = 0
        self._values: dict[str, Sample] = defaultdict(Sample)
        self._differences: dict[str, Sample] = defaultdict(Sample)

    def add(self, record: Record, first: Record) -> None:
        self._runs += 1
        self._failures += "error" in record
        self._stranded += bool(record.get("stranded"))
        self._pairs += "error" not in record and "error" not in first
        self._proven += bool(record.get("proven_bound"))
        for name in FIGURES.keys() & record.keys():
            self._values[name].add(record[name])
            if name in first:
                self._differences[name].add(record[name] - first[name])

    def cells(self) -> Iterator[object]:
        yield from (self._runs, self._failures, self._stranded, self._pairs, self._proven == self._runs)
        for name in FIGURES:
            yield from self._values[name].estimate()
            yield from self._differences[name].estimate()


def write_tables(study: Study, journal: Journal, folder: Path) -> None:
    combinations, varied = study.combinations, study.grid.columns
    tallies = [_Tally() for _ in combinations]

    def runs() -> Iterator[list[object]]:
        for row in study.rows:
            replication, index = divmod(row - 1, len(combinations))
            record = journal[row]
            if index == 0:
                first = record
            tallies[index].add(record, first)
            yield [row, index + 1, *combinations[index].labels, replication, *map(record.get, _RECORDED)]

    estimates = [f"{name}_{estimate}" for name in FIGURES for estimate in _ESTIMATES]
    summary = ([i + 1, *c.labels, *tallies[i].cells()] for i, c in enumerate(combinations))
    with staged(folder, last="summary.csv") as draft:
        header = ["row", "combination", *varied, "replication", *_RECORDED]
        write_csv(draft / "runs.csv", header, runs())
        write_csv(draft / "summary.csv", ["combination", *varied, *_COUNTS, *estimates], summary)


def _rounded(value: float) -> float:
    return round(value, 6) + 0.0  # Never -0.0.
