"""A run's delay, in weighted minutes, over the calls that were made."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from scenarios import Scenario
from scenarios.conditions import Conditions
from scenarios.disruptions import Closure
from scenarios.draws import definite
from scenarios.portions import Tie, TieEnd
from scenarios.timetable import Duty
from sim.engine.log import Log


def weighted_delay(logs: Iterable[Log]) -> float:
    return math.fsum(seconds for log in logs for _, seconds in _weighted(log)) / 60


def _weighted(log: Log) -> Iterator[tuple[str, float]]:
    for step, entered, left in zip(log.route, log.times, log.times[1:], strict=False):
        if step.weight:
            yield step.train, step.weight * step.lateness(entered, left)


def unavoidable_delay(scenario: Scenario, logs: Sequence[Log]) -> float:
    """The delay if each duty ran alone on its timetabled route, closures aside, but for its portions."""
    conditions, ends = Conditions(scenario, definite(scenario)), _ties_kept(scenario, logs)
    logs = [
        log
        for log in logs
        if log.duty.cuts or ends[log.duty] or any(conditions.slows(train.name) for train in log.duty.trains)
        if log.times
    ]
    ready, changed = dict[Tie, int](), True
    while changed:
        alone, changed = [], False
        for log in logs:
            duty = log.duty
            waits = [(e.leg + e.leaving, ready[e.tie]) for e in ends[duty] if not e.feeds and e.tie in ready]
            times = _alone(conditions, duty, len(duty.route), dict(sorted(waits)))
            made = log.route[len(log.times) - 2].leg + 2 if len(log.times) > 1 else 0
            alone.append(Log(duty, duty.route, times[:made]))
            for tie, feeds, leg, _ in ends[duty]:
                if feeds and ready.get(tie) != times[leg] + tie.seconds:
                    ready[tie], changed = times[leg] + tie.seconds, True
    return weighted_delay(alone)


def _ties_kept(scenario: Scenario, logs: Sequence[Log]) -> dict[Duty, list[TieEnd]]:
    """For each duty, its ends of the ties in which the train did wait for the feeder."""
    made = {
        (end.tie, end.feeds): log.times[move]
        for log in logs
        for end in scenario.ties.ends(log.duty)
        if (move := end.move(log.route)) is not None and move < len(log.times)
    }
    kept = {tie for tie, _ in made if made.get((tie, True), math.inf) <= made.get((tie, False), -math.inf)}
    return {log.duty: [end for end in scenario.ties.ends(log.duty) if end.tie in kept] for log in logs}


def _alone(conditions: Conditions, duty: Duty, steps: int, not_before: Mapping[int, int]) -> list[int]:
    """Some moves are not made before a time."""
    entry, route = conditions.entry(duty), duty.route
    times = [conditions.progress(duty.name, duty.name, max(entry, not_before.get(0, entry)), 0)]
    for index in range(steps):
        if index and route[index - 1].call == "end":  # What a turn passes on is the measure's doing.
            times[-1] = min(times[-1], (route[index].due or 0) - route[index].seconds)
        time = conditions.ready(duty, route, index, times[-1])
        if time < not_before.get(index + 1, time):
            time = conditions.progress(duty.name, route[index].train, not_before[index + 1], 0)
        times.append(time)
    return times


def closure_delays(scenario: Scenario) -> dict[str, float]:
    """What waiting for the closures would add to each train's delay, if its duty ran alone as timetabled.

    The calls beyond a closure that never ends are left out.
    """
    conditions, added = Conditions(scenario, definite(scenario)), Counter[str]()
    for duty in scenario.duties if conditions.all_closures() else ():
        times = _waiting(scenario, conditions, duty)
        for sign, own in (1, times), (-1, _alone(conditions, duty, len(times) - 1, {})):
            for train, seconds in _weighted(Log(duty, duty.route, own)):
                added[train] += sign * seconds  # type: ignore[assignment]
    return {train: seconds / 60 for train, seconds in added.items() if seconds > 1e-6}


def _waiting(scenario: Scenario, conditions: Conditions, duty: Duty) -> list[int]:
    """It waits in the last place where a plan would hold it, unless it has left that before the news."""
    route, blocks, times, held = duty.route, scenario.network.blocks, list[int](), dict[int, int]()
    while (move := len(times)) <= len(route):
        time = conditions.ready(duty, route, move - 1, times[-1]) if move else conditions.entry(duty)
        time = max(time, held.get(move, time))
        if not (closure := _closure(scenario, conditions, duty, move, time)):
            times.append(time)
            continue
        if closure.until is None:
            break
        back = move
        while (
            back
            and scenario.wait_at != "signals"
            and not (blocks[route[back - 1].block].station or route[back - 1].departs)
        ):
            back -= 1
        known = closure.start if closure.known_at is None else closure.known_at
        if back == move or (known is not None and times[back] < known):
            held[move] = closure.until
        else:
            held[back] = times[back] + closure.until - time
            del times[back:]
    return times


def _closure(scenario: Scenario, conditions: Conditions, duty: Duty, move: int, time: int) -> Closure | None:
    if move == len(duty.route):
        return None
    source, target = duty.route[move - 1].block if move else "", duty.route[move].block
    link = scenario.network.links.get((source, target))
    return (
        None if source == target else conditions.closure_at((target, *(link.switches if link else ())), time)
    )
