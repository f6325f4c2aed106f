"""Which routes are wanted, and the class of the trains on each."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from scenarios.files.faults import Faults, Place
from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.feed import REPEATED_ID, Feed

# An extended route type that is not listed is of the kind of its hundred.
_RAIL = {
    0: "tram", 1: "metro", 2: "rail", 5: "tram", 12: "monorail",
    100: "rail", 101: "high-speed", 102: "long-distance", 103: "inter-regional", 105: "sleeper",
    106: "regional", 107: "tourist", 108: "shuttle", 109: "suburban", 300: "suburban",
    400: "metro", 405: "monorail", 500: "metro", 600: "metro", 900: "tram",
}  # fmt: skip
_OTHER = {
    3: "buses", 4: "ferries", 6: "aerial lifts", 7: "funiculars", 11: "trolleybuses",
    200: "coaches", 700: "buses", 800: "trolleybuses", 1000: "ferries", 1100: "flights",
    1200: "ferries", 1300: "aerial lifts", 1400: "funiculars", 1500: "taxis",
}  # fmt: skip
_REPLACEMENT = 110  # It is numbered with the railways, but what replaces a train is as a rule a bus.
_REPLACING = re.compile(
    r"^(?:bus|coach|autocar)$|^(?:sev|zka)(?![a-z])|\((?:bus|sev|zka)\)"
    r"|(?:rail|train|tram|bus) replacement|replacement (?:bus|coach)|shuttle bus|bus (?:shuttle|bridge)"
    r"|ersatzverkehr|ersatzbus|(?:bus|car) de (?:substitution|remplacement)|bus sostitutiv|vervangend vervoer"
    r"|komunikacja zastępcza|zastępcza komunikacja|náhradní autobusová|ersättningsbuss|buss for tog|pótlóbusz"
)
_FEW_ROUTES = 12
_SHORT_NAME = 30


class Route(NamedTuple):
    train_class: str
    agency: str  # Its name.
    left_out: str  # Why, or nothing if the route is wanted.


def read_routes(feed: Feed, routes: Collection[str], agencies: Collection[str]) -> dict[str, Route]:
    companies = _by_id(feed, "agency.txt", "", "agency_id agency_name")
    rows = _by_id(feed, "routes.txt", "route_id route_type", "agency_id route_short_name route_long_name")
    only = next(iter(companies)) if len(companies) == 1 else ""  # A lone agency need not be named.
    owners = {key: row[1] or only for key, row in rows.items()}
    companies = {owner: [""] for owner in owners.values() if owner} | companies

    faults = Faults()
    names = {key: row[2:] for key, row in rows.items()}
    chosen_routes = _chosen("route", routes, names, feed.place("routes.txt"), faults)
    chosen_agencies = _chosen("agency", agencies, companies, feed.place("agency.txt"), faults)
    faults.raise_if_any()

    few = sum(bool(_kind(row[0], _RAIL)) for row in rows.values()) <= _FEW_ROUTES
    found = {}
    for key, (code, _, short, long) in rows.items():
        kind, why = _kind(code, _RAIL), ""
        if not kind:
            why = f"they are {_kind(code, _OTHER) or f'of the unknown route type {code[:20]!r}'}"
        elif key not in chosen_routes and _replaces_trains(code, short, long):
            why = "they are buses that replace trains"
        elif agencies and owners[key] not in chosen_agencies:
            why = "they belong to other agencies"
        elif routes and key not in chosen_routes:
            why = "they are on other routes"
        train_class = short or (long if few and len(long) <= _SHORT_NAME else "") or kind
        found[key] = Route(values.words(train_class), companies.get(owners[key], [""])[0], why)
    return found


def _replaces_trains(code: str, *names: str) -> bool:
    """Many feeds give such a bus the type of the railway, and say what it is only in its name."""
    return values.whole(code) == _REPLACEMENT or any(_REPLACING.search(_folded(name)) for name in names)


def _by_id(feed: Feed, name: str, required: str, optional: str) -> dict[str, list[str]]:
    rows: dict[str, list[str]] = {}
    for line, (key, *cells) in feed.rows(name, required, optional):
        if rows.setdefault(key, cells) != cells:
            feed.note(REPEATED_ID, name, line, key)
        feed.limit(len(rows), "rows", name, line)
    return rows


def _kind(text: str, kinds: Mapping[int, str]) -> str:
    code = values.whole(text)
    if code is None:
        return ""
    return kinds.get(code) or kinds.get(code - code % 100 if code >= 100 else code, "")


def _chosen(
    what: str, wanted: Collection[str], names: Mapping[str, Sequence[str]], place: Place, faults: Faults
) -> set[str]:
    """The ids of all that have a wanted id or name."""
    chosen = set()
    for word in wanted:
        folded = _folded(word)
        matches = {key for key, own in names.items() if folded and folded in map(_folded, [key, *own])}
        if not matches:
            known = dict.fromkeys(name for key, own in names.items() for name in [*own, key] if name)
            faults.unknown(place, what, word, known, " in the feed")
        chosen |= matches
    return chosen


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", values.words(name)).casefold()
