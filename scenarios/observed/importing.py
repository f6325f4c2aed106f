"""A scenario of the usual day, with the least times and entry delays that the records show."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from scenarios.clock import clock, duration
from scenarios.conflicts import timetable_conflicts
from scenarios.disruptions import RandomDisruption
from scenarios.files.layout.timing import share
from scenarios.importing.imported import Imported, Tracks, infer
from scenarios.importing.itineraries import Margins
from scenarios.importing.published import Published, Trip, Visit
from scenarios.observed import fit
from scenarios.observed.fitting import fit_times
from scenarios.observed.meets import meets
from scenarios.observed.records import Record, Records
from scenarios.observed.stock import Stock
from scenarios.scenario import Scenario
from scenarios.timetable import Step, Train

QUANTILES = 200  # So many values stand for the entry delays at one station.


def from_records(
    records: Records, overrides: Path | None, margins: Margins, *, tracks: Tracks, turnarounds: bool
) -> Imported:
    day, fitted = usual_day(records), fit_times(records, margins)
    trains, notes = records.days[day], records.notes
    least, seen = fit.Fit(fitted), meets(records) if tracks == "likely" else {}
    formed = Stock(least, margins.turnaround).formations(trains) if turnarounds else {}
    if turnarounds and all(train.enters for train in trains):
        notes.add(
            "No turnarounds, as a planned arrival at its first call has each train enter from outside",
            str(day),
        )
    published = Published(
        Path(records.name).stem,
        f"the records {records.name}, as planned for {day}",
        [Trip(t.name, [Visit(*call[:3]) for call in t.calls], t.train_class) for t in trains],
        notes=notes,
        links=[(before, after) for after, before in formed.items()],
        all_linked=True,
        tracks={pair: each.tracks for pair, each in seen.items() if each.tracks},
    )
    imported = infer(published, overrides, margins, tracks=tracks, turnarounds=turnarounds)
    scenario = _with_entries(_retimed(imported.scenario, least), records, trains)
    for train in scenario.trains.values():
        if formed.get(train.name) == train.continues:
            notes.add(
                "Turnarounds inferred, as the records state none", f"{train.continues} forms {train.name}"
            )
    for c in timetable_conflicts(scenario):
        case = f"{c.first} and {c.second} at {clock(c.time)} in {c.resource}, by {duration(c.seconds)}"
        notes.add("Conflicts at the fitted least times, which the dispatcher settles", case)
    inferred = [
        f"the usual day: {day}, of {len(records.days):,} from {min(records.days)} to {max(records.days)}",
        *(line for line in imported.inferred if not line.startswith("least ")),
        f"least times: {len(fitted):,} fitted to how late trains recover, as {fit.FILE} lists",
        *_entries_told(scenario),
    ]
    return fit.Fitted(scenario, inferred, notes.cases, imported.tracks, fitted)


def usual_day(records: Records) -> date:
    """The one that has most trains in common with the others, each counted by how alike the two days are."""
    numbers: dict[object, int] = {}
    plans = {
        day: frozenset(numbers.setdefault(train.as_planned().calls, len(numbers)) for train in trains)
        for day, trains in records.days.items()
    }
    days = Counter(plans.values())
    scores = {a: sum(count * len(a & b) ** 2 / len(a | b) for b, count in days.items()) for a in days}
    return max(plans, key=lambda day: scores[plans[day]])


def _retimed(scenario: Scenario, least: fit.Fit) -> Scenario:
    trains = dict(scenario.trains)
    for duty in scenario.duties:
        steps = [step for train in duty.trains for step in train.steps]
        for key, span in fit.spans(scenario, duty):
            if (seconds := least.seconds(key)) is not None:
                for at, part in zip(span, share(seconds, _weights([steps[at] for at in span])), strict=True):
                    steps[at] = replace(steps[at], seconds=part)
        for train in duty.trains:
            trains[train.name] = replace(train, steps=tuple(steps[: len(train.steps)]))
            del steps[: len(train.steps)]
    return replace(scenario, trains=trains)


def _weights(steps: Sequence[Step]) -> list[int]:
    seconds = [step.seconds for step in steps]
    return seconds if any(seconds) else [*seconds[:-1], 1]


def _with_entries(scenario: Scenario, records: Records, usual: Sequence[Record]) -> Scenario:
    """A random disruption picks trains by class, so those that enter at one station get one of their own."""
    delays: dict[str, list[int]] = defaultdict(list)
    for train in (train for day in records.days.values() for train in day):
        if train.entry_delay is not None:
            delays[_entry_class(train)].append(train.entry_delay)
    entering = {
        t.name: _entering(scenario.trains[t.name], t) for t in usual if t.enters and t.name in scenario.trains
    }
    disruptions = []
    for name in sorted({train.train_class for train in entering.values()}):
        if late := sorted(delay for delay in delays[name] if delay > 0):
            count = min(len(late), QUANTILES)
            observations = tuple(late[(2 * n + 1) * len(late) // (2 * count)] for n in range(count))
            part = round(len(late) / len(delays[name]), 4)
            disruptions.append(
                RandomDisruption("entry", part, "observed", observations=observations, train_class=name)
            )
    return replace(scenario, trains={**scenario.trains, **entering}, disruptions=tuple(disruptions))


def _entry_class(train: Record) -> str:
    return f"{train.train_class} {fit.ENTERING}{train.calls[0].station}".strip()


def _entering(train: Train, record: Record) -> Train:
    """Its delay is that of leaving its first call, so it gains nothing back there."""
    first, call = train.steps[0], record.calls[0]
    steps = replace(first, seconds=call.leaves - call.arrives), *train.steps[1:]
    return replace(train, steps=steps, train_class=_entry_class(record))


def _entries_told(scenario: Scenario) -> Iterator[str]:
    for each in scenario.disruptions:
        if isinstance(each, RandomDisruption):
            mean = duration(round(sum(each.observations) / len(each.observations)))
            yield f"entry delays: {each.share:.0%} of the trains {each.train_class}, by a mean of {mean}"
