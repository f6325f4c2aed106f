"""How long rolling stock stands where it passes from one train to another, and where."""

from collections.abc import Sequence

from scenarios.clock import clock
from scenarios.importing.circulation import Circulation
from scenarios.importing.itineraries import Halt, Itinerary, Margins
from scenarios.importing.links import Link
from scenarios.importing.published import Notes

LONGEST_LAYOVER = 45 * 60  # At a platform. Two shunts are not worth it for less.
AT_PLATFORM = 3 * 60  # To empty a train before it goes to a siding, or to fill one that has come out.


def hand_over(
    itineraries: Sequence[Itinerary], stock: Circulation, margins: Margins, notes: Notes, *, sidings: bool
) -> None:
    """Tie the itineraries together, and time the halts at which they meet."""
    named = {itinerary.service.name: itinerary for itinerary in itineraries}
    for link in stock.turns:
        before, after = named[link.before], named[link.after]
        end, start = before.halts[-1], after.halts[0]
        if sidings and _is_long(link) and end.leaves + 2 * AT_PLATFORM < start.enters:
            _leave(end, max(end.leaves, link.arrival + AT_PLATFORM), margins)
            _enter(start, min(start.enters, link.departure - AT_PLATFORM), margins)
            after.stabled, after.siding_seconds = before, min(margins.turnaround, start.enters - end.leaves)
            case = f"{link.before} at {link.station}, {clock(end.leaves)} to {clock(start.enters)}"
            notes.add("Rolling stock put in a siding, as its layover is long", case)
        else:
            # The stock changes trains as it is due to arrive, so that the whole layover is the turnaround's.
            _leave(end, link.arrival, margins)
            _enter(start, link.arrival, margins)
            after.continues = before
    for link in stock.divisions:
        portion = named[link.after]
        portion.divides_from = named[link.before]
        _enter(portion.halts[0], link.departure - AT_PLATFORM if _is_long(link) else link.arrival, margins)
    for link in stock.joinings:
        portion = named[link.before]
        portion.joins = named[link.after]
        _leave(portion.halts[-1], min(link.departure, link.arrival + margins.turnaround), margins)


def _is_long(link: Link) -> bool:
    return link.departure - link.arrival > LONGEST_LAYOVER


def _leave(end: Halt, time: int, margins: Margins) -> None:
    assert end.call
    end.call, end.leaves = end.call._replace(departure=time), time
    end.seconds = margins.stop(time - end.call.arrival)


def _enter(start: Halt, time: int, margins: Margins) -> None:
    assert start.call
    start.call, start.enters = start.call._replace(arrival=time), time
    start.seconds = min(margins.turnaround, margins.stop(start.leaves - time))
