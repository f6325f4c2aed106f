"""The least seconds of each stop and each run, where a train leaves them unsaid."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from scenarios.clock import duration
from scenarios.files.faults import Faults
from scenarios.files.layout.parts import Call
from scenarios.files.layout.paths import Leg, lengths


def share(seconds: int, weights: Sequence[int]) -> list[int]:
    """Whole parts in proportion to the weights, which add up exactly."""
    total = sum(weights)
    marks = [seconds * mark // total for mark in accumulate(weights, initial=0)]
    return [after - before for before, after in pairwise(marks)]


def stop_seconds(call: Call) -> int:
    if call.stop is not None:
        return call.stop
    if call.arrival is not None and call.departure is not None:
        return max(call.departure - call.arrival, 0)
    return 0


def run_seconds(calls: Sequence[Call], legs: Sequence[Leg], faults: Faults) -> list[int]:
    """For each leg: its call's `run`, or else its lines', or else its share of the published time."""
    runs = [_stated(call, leg) for call, leg in zip(calls[1:], legs, strict=True)]
    timed = [index for index, call in enumerate(calls) if (call.arrival, call.departure) != (None, None)]
    for first, last in pairwise(timed):
        if not (unstated := [index for index in range(first, last) if runs[index] is None]):
            continue
        start, end = calls[first], calls[last]
        leaves = (
            start.departure if start.departure is not None else (start.arrival or 0) + stop_seconds(start)
        )
        arrives = end.arrival if end.arrival is not None else (end.departure or 0) - stop_seconds(end)
        spoken_for = sum(map(stop_seconds, calls[first + 1 : last])) + sum(
            run or 0 for run in runs[first:last]
        )
        left = arrives - leaves - spoken_for
        # Times that run backwards are reported with the other checks that both forms share.
        if left < 0 and min(_times(end)) >= max(_times(start)):
            cause = (
                f"The stops and runs from {start.at!r} to {end.at!r} overrun the times by {duration(-left)}."
            )
            faults.add(end.place, cause, "Allow more time, or give each call its `run`.")
        hop_lengths = iter(lengths([hop for index in unstated for hop in legs[index]]))
        weights = [sum(next(hop_lengths) for _ in legs[index]) for index in unstated]
        for index, seconds in zip(unstated, share(max(left, 0), weights), strict=True):
            runs[index] = seconds
    for (before, call), run in zip(pairwise(calls), runs, strict=True):
        if run is None:
            cause = f"Nothing says how long the train takes from {before.at!r} to {call.at!r}."
            faults.add(call.place, cause, "Give `run` here or on the line, or give both calls a time.")
    return [run or 0 for run in runs]


def _stated(call: Call, leg: Leg) -> int | None:
    if call.run is not None:
        return call.run
    runs = [hop.line.run for hop in leg if hop.line.run is not None]
    return sum(runs) if len(runs) == len(leg) else None


def _times(call: Call) -> list[int]:
    return [time for time in (call.arrival, call.departure) if time is not None]
