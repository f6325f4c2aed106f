"""Due times and least seconds on a leg that a train ran by another route."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from scenarios.network import Network
from sim.audit.timetable import Stage


def detour(
    planned: Sequence[Stage], blocks: Sequence[str], train_class: str, network: Network, *, complete: bool
) -> list[Stage]:
    """The stages of a leg run over `blocks`, without the waypoint that closes it.

    `planned` has both waypoints. So has `blocks` if the leg is `complete`: otherwise it ends where
    the train was stranded.
    """
    opening, inner = planned[0], planned[1:-1]
    stages = [opening._replace(block=blocks[0])]
    stages += _recognise(inner, blocks[1:-1] if complete else blocks[1:], opening.leg, network)

    timetabled: dict[tuple[str, str], int] = {}
    for stage, onward in pairwise(planned):
        move = stage.block, onward.block
        timetabled[move] = min(stage.seconds, timetabled.get(move, stage.seconds))
    given: list[int | None] = [None] * len(stages)
    for index, move in enumerate(pairwise(blocks)):
        link = network.links.get(move)
        given[index] = timetabled.get(move, link.seconds_for(train_class) if link else None)

    first = opening.seconds if given[0] is None else given[0]
    if opening.call:
        first = max(first, opening.seconds)
    # How the time was spread over a leg that was never completed is unknown, so nothing is asked there.
    rest = _spread(inner, stages[1:], given[1:]) if complete else [seconds or 0 for seconds in given[1:]]
    return [stage._replace(seconds=seconds) for stage, seconds in zip(stages, [first, *rest], strict=True)]


def _recognise(
    planned: Sequence[Stage], blocks: Sequence[str], leg: int, network: Network
) -> Iterator[Stage]:
    """The timetable's stage for each block that it has on this leg, and a bare one for any other."""
    passed = -1
    for block in blocks:
        if places := [index for index, stage in enumerate(planned) if stage.block == block]:
            passed = next((index for index in places if index > passed), places[-1])
            yield planned[passed]
        else:
            yield Stage(block, network.blocks[block].station, leg)


def _spread(planned: Sequence[Stage], used: Sequence[Stage], given: Sequence[int | None]) -> list[int]:
    """Give the stages without seconds even shares of what is left of their stretch's timetabled time."""
    shared = _shared_stations(planned, used)
    spare: Counter[int] = Counter()
    for stretch, stage in zip(_stretches(planned, shared), planned, strict=True):
        spare[stretch] += stage.seconds
    places = list(zip(_stretches(used, shared), given, strict=True))
    for stretch, seconds in places:
        spare[stretch] -= seconds or 0
    sharers = Counter(stretch for stretch, seconds in places if seconds is None)
    # Rounding down accepts the odd seconds wherever the run put them.
    return [
        max(spare[stretch], 0) // sharers[stretch] if seconds is None else seconds
        for stretch, seconds in places
    ]


def _shared_stations(planned: Sequence[Stage], used: Sequence[Stage]) -> list[str]:
    """The stations that both routes pass, in order."""
    ahead = [station for station, _ in groupby(stage.station for stage in planned) if station]
    shared = []
    for station, _ in groupby(stage.station for stage in used):
        if station in ahead:
            shared.append(station)
            ahead = ahead[ahead.index(station) + 1 :]
    return shared


def _stretches(stages: Sequence[Stage], shared: Sequence[str]) -> Iterator[int]:
    """Each stage's stretch: odd numbers in the shared stations, and even ones between them."""
    passed = 0
    for station, visit in groupby(stage.station for stage in stages):
        inside = passed < len(shared) and station == shared[passed]
        yield from [2 * passed + inside] * len(list(visit))
        passed += inside
