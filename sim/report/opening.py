"""The moment of a run that tells most, at which its replay opens."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from statistics import median_low

from scenarios.disruptions import Delay
from scenarios.draws import definite
from sim.analysis.stretches import Stretch
from sim.record.run import Run

MEASURE = 3600  # A train that is turned or ended short tells as much as one that is so many seconds late.


def opening(run: Run, whole: Sequence[Stretch], start: int, until: int) -> int:
    """When most is amiss, and if possible while a closure, slow section or breakdown is there to be seen."""
    lasting = [
        (start if d.start is None else d.start, until if d.until is None else d.until)
        for d in definite(run.scenario)
        if not isinstance(d, Delay)
    ]
    troubles, causes = Counter[int](), Counter[int]()
    for first, last, weight in _troubles(run, whole, until):
        troubles.update({first: weight})
        troubles.update({last: -weight})
    causes.update(first for first, _ in lasting)
    causes.subtract(last for _, last in lasting)
    times = sorted({start, until, *troubles, *causes})
    totals = [accumulate([changes[time] for time in times]) for changes in (causes, troubles)]
    spans = [
        (cause > 0 and trouble > 0, trouble, cause > 0, -((first + last) // 2))
        for (first, last), cause, trouble in zip(pairwise(times), *totals, strict=False)
        if start <= first and last <= until and (cause or trouble)
    ]
    if spans:
        return -max(spans)[-1]
    return min(max(start, median_low([row.entered for row in run.rows("movements")] or [0])), until)


def _troubles(run: Run, whole: Sequence[Stretch], until: int) -> Iterator[tuple[int, int, int]]:
    """From when to when each train is late, held or cut short, and the seconds that this weighs."""
    for wait in run.rows("waits"):
        if wait.block:
            yield wait.time - wait.seconds, wait.time, wait.seconds
    for stretch in whole:
        last = stretch.rows[-1]
        left = until if last.left is None else last.left
        yield from ((row.time, max(row.time, left), row.seconds) for row in stretch.delays)
        if stretch.cut or last.left is None:
            yield last.entered, left, MEASURE
