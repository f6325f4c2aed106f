"""The blocks that people mean by a station, a line, a span of several lines, or a track of those."""

import re
from collections.abc import Iterator
from itertools import pairwise

from scenarios.files.faults import Faults, Place, nearest
from scenarios.files.ways import Ways
from scenarios.limits import MOST_NAME_LENGTH
from scenarios.scenario import Scenario

_DASH = re.compile("[-–—]")
_MOST_LISTED = 5


class Locations:
    """Lines are followed only in a `sound` scenario, which is one that has no fault."""

    def __init__(self, scenario: Scenario, sound: bool, faults: Faults) -> None:
        self._network, self._sound, self._faults = scenario.network, sound, faults
        self._stations, self._ways = scenario.network.station_blocks, Ways(scenario)
        self.groups = scenario.network.groups

    def between(self, name: str, place: Place) -> list[str]:
        """For a name that is no group's: two stations, and perhaps a track. Nothing after a fault."""
        readings = [(a, b, track) for a, b, track in _readings(name) if {a, b} <= self._stations.keys()]
        if not readings:
            if blocks := self._turned_round(name):
                return blocks
            known = [*self.groups, *sorted(self._network.switches)]
            self._faults.unknown(place, "block, line, station or switch", name, self._respelt(name) or known)
            return []
        if not self._sound:
            return []
        ways = [(way, track) for a, b, track in readings if a != b for way in self._ways.plausible(a, b)]
        ways = [(way, track) for way, track in ways if len(way) == 2] or ways
        if not ways:
            cause = "No line leads from {!r} to {!r}.".format(*readings[0])
            self._faults.add(place, cause, "Name two stations that the railway joins.")
            return []
        if len(ways) > 1:
            listed = "; or ".join(", ".join(way) for way, _ in ways[:_MOST_LISTED])
            first = ways[0][0]
            lines = ", ".join(f"{a}-{b}" for a, b in pairwise(first[:4])) + ", ..." * (len(first) > 4)
            cause = f"{name!r} may mean more than one way: {listed}."
            self._faults.add(place, cause, f"List the lines or shorter spans of one, such as `[{lines}]`.")
            return []
        way, track = ways[0]
        blocks = [block for a, b in pairwise(way) for block in self._line(a, b, track, place)]
        if not blocks and not track:
            self._faults.add(place, f"No block lies on {name!r}.", "Name a station, a block or a switch.")
        return blocks

    def _line(self, one: str, other: str, track: str, place: Place) -> list[str]:
        blocks = self._ways.line(one, other)
        if not track:
            return blocks
        line = re.compile(rf"(?:{re.escape(f'{one}-{other}')}|{re.escape(f'{other}-{one}')})[^/]*/(.+)")
        tails = {block: match[1] for block in blocks if (match := line.fullmatch(block))}
        if own := [block for block, tail in tails.items() if f"{tail}/".startswith(f"{track}/")]:
            return own
        known = dict.fromkeys(tail.partition("/")[0] for tail in tails.values())
        remedy = (
            f"Choose from: {', '.join(known)}." if known else f"Name its blocks: {', '.join(blocks[:16])}."
        )
        self._faults.add(place, f"There is no track {track!r} between {one!r} and {other!r}.", remedy)
        return []

    def _turned_round(self, name: str) -> list[str]:
        """Tables may name a line by its stations' codes."""
        for a, b, track in _readings(name):
            blocks = self.groups.get(f"{b}-{a}" + (f"/{track}" if track else ""), [])
            if blocks and not self._network.blocks[blocks[0]].station:
                return blocks
        return []

    def _respelt(self, name: str) -> list[str]:
        """The name with one misspelt station put right, as the nearest line's name may be another line's."""
        for a, b, track in _readings(name):
            if a in self._stations or b in self._stations:
                one, other = (s if s in self._stations else nearest(s, self._stations) for s in (a, b))
                if one and other and one != other:
                    return [f"{one}-{other}" + (f"/{track}" if track else "")]
        return []


def _readings(name: str) -> Iterator[tuple[str, str, str]]:
    """Each way to take it as FIRST-SECOND or FIRST-SECOND/TRACK, since names may hold hyphens and slashes."""
    if len(name) <= 4 * MOST_NAME_LENGTH:
        for cuts in range(min(2, name.count("/")), -1, -1):
            line, *track = name.rsplit("/", cuts)
            for dash in _DASH.finditer(line):
                yield line[: dash.start()].strip(), line[dash.end() :].strip(), "/".join(track).strip()
