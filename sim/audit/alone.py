"""How late each set of stock would be with the railway to itself, but for the portions that it waits for."""

from collections.abc import Iterator, Mapping, Sequence

from sim.audit.duties import Duties, Part
from sim.audit.folder import Run
from sim.audit.hindrances import NO_SETBACK, Hindrances
from sim.audit.ties import Tie
from sim.audit.timetable import Stage, Timetable

Place = tuple[Part, int]  # With one of its train's steps.
Waits = Mapping[tuple[Part, int | None], int]  # Until when a part waits in a step, or outside the network.


def delays_alone(
    run: Run, timetable: Timetable, duties: Duties, hindrances: Hindrances, ties: Sequence[Tie]
) -> dict[Place, int]:
    """The delay in each step of each part."""
    waits: Waits = {}
    # Two duties may feed each other, so no order of them will do. Each round settles at least one more tie.
    for _ in range(len(ties) + 1):
        entered, late = {}, {}
        for duty in filter(None, duties.by_stock):
            for place, time, delay in _run_alone(run, timetable, duty, hindrances, waits):
                entered[place], late[place] = time, delay
        before, waits = waits, _waits(ties, entered)
        if waits == before:
            break
    return late


def _waits(ties: Sequence[Tie], entered: Mapping[Place, int]) -> Waits:
    waits: dict[tuple[Part, int | None], int] = {}
    for tie in ties:
        if tie.bringer and tie.waiter:
            place, time = (tie.waiter, tie.leaves), entered[tie.bringer, tie.arrives] + tie.seconds
            waits[place] = max(time, waits.get(place, time))
    return waits


def _run_alone(
    run: Run, timetable: Timetable, duty: Sequence[Part], hindrances: Hindrances, waits: Waits
) -> Iterator[tuple[Place, int, int]]:
    """Each step of a duty, with when it is entered and its delay."""
    stock, ended = duty[0].stock, False
    time = hindrances.at_entry(stock).end(timetable.entries[stock])
    time = hindrances.work(stock, stock, max(time, waits.get((duty[0], None), time)))
    for part in duty:
        route = _by_turning_platforms(run, part)
        setbacks = hindrances.setbacks(part, route)
        if ended and route[0].due is not None:  # A turn passes no delay on, as that is the measure's doing.
            time = min(time, route[0].due - route[0].seconds)
        ended = route[-1].call == "end"
        for index, stage in enumerate(route):
            place, entered = (part, part.first + index), time
            seconds = hindrances.slowed(part, index, stage, entered)
            time = hindrances.ready(part, stage, entered, seconds, setbacks.get(index, NO_SETBACK))
            if time < waits.get(place, time):
                time = hindrances.work(stock, part.train, waits[place])
            yield place, entered, stage.delay(entered, time)


def _by_turning_platforms(run: Run, part: Part) -> Sequence[Stage]:
    """A part's route from and to the platforms where its stock turns, with the links' seconds for those."""
    route, blocks = list(part.route), [stage.block for stage in part.route]
    for index, turn in (0, part.turned_by), (-1, part.ended_by):
        if turn and turn.platform:
            blocks[index] = turn.platform
    for index, stage in enumerate(part.route[:-1]):
        move = blocks[index], blocks[index + 1]
        if move != (stage.block, part.route[index + 1].block) and (
            link := run.scenario.network.links.get(move)
        ):
            seconds = link.seconds_for(run.scenario.trains[part.train].train_class)
            if seconds is not None:
                route[index] = stage._replace(seconds=max(seconds, stage.seconds) if stage.call else seconds)
    return route
