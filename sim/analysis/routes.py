"""A change of route in a planner's words."""

import json
from collections.abc import Sequence

from scenarios.places import listed
from sim.analysis.places import Places
from sim.analysis.words import Place
from sim.record.tables import RerouteRow

MOST_STATIONS = 3  # Named in one phrase.


def rerouted(places: Places, row: RerouteRow) -> Place:
    """What follows "rerouted", as in "to platform 2 at A, in place of platform 1"."""
    takes, leaves = json.loads(row.takes), json.loads(row.leaves)
    new, old = [b for b in takes if b not in leaves], [b for b in leaves if b not in takes]
    hover = f"{' → '.join(takes) or 'directly'}, in place of {' → '.join(leaves) or 'directly'}"
    return Place(_change(places, new, old), [hover])


def _change(places: Places, new: Sequence[str], old: Sequence[str]) -> str:
    if not new:
        return f"to leave out {places.what(old)}" if old else "over the same tracks in another order"
    ends, given_up = (list(dict.fromkeys(places.ends(block) for block in way)) for way in (new, old))
    stations, left = ([at[0] for at in way if len(at) == 1] for way in (ends, given_up))
    if others := [station for station in stations if station not in left]:
        skipped = [station for station in left if station not in stations]
        return f"by way of {_some(places, others)}" + f", in place of {_some(places, skipped)}" * bool(
            skipped
        )
    if len(ends) == 1:
        to, before = places.part(new), places.part(old)
        if not to[-1:].isdigit() or to == before:
            return f"to another track {places.near(new[0])}"
        instead = before[-1:].isdigit() and [set(at) for at in given_up] == [set(ends[0])]
        return f"to {places.what(new)}" + f", in place of {before}" * instead
    if len(stations) == len(ends):
        return f"to other tracks at {_some(places, stations)}"
    first, last = _outer(ends[0], ends[1]), _outer(ends[-1], ends[-2])
    if first and last and first != last:
        return f"to other tracks between {places.station(first)} and {places.station(last)}"
    return f"to other tracks around {places.station(first or last)}" if first or last else "to other tracks"


def _outer(ends: tuple[str, ...], inner: tuple[str, ...]) -> str:
    """The end of a place that faces away from the next one."""
    return next((end for end in ends if end not in inner), ends[0])


def _some(places: Places, stations: Sequence[str]) -> str:
    names = [places.station(station) for station in stations]
    if len(names) > MOST_STATIONS:
        names[MOST_STATIONS - 1 :] = [f"{len(names) - MOST_STATIONS + 1} other stations"]
    return listed(names)
