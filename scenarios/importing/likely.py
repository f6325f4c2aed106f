"""The railway that an engineer would guess: the fewest tracks, with guesses added as overrides."""

import math
from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from scenarios.clock import HOUR
from scenarios.files.layout.parts import Line
from scenarios.importing.doubling import DOUBLED, Verdict, verdicts
from scenarios.importing.inference import Railway
from scenarios.importing.itineraries import Itinerary
from scenarios.importing.line_tracks import MOST_BLOCKS
from scenarios.importing.line_use import LineUse, line_uses
from scenarios.importing.overrides import DOUBLE, Overrides
from scenarios.importing.plain_halts import plain_halts, spaced_crossovers
from scenarios.importing.published import Notes

# A block's running time is the headway that it allows. Main lines are signalled for about three minutes,
LONGEST_BLOCK = 180
SHORTEST_BLOCK = 60  # the closest metros for little over one,
HEADWAY_USED = 0.75  # and a timetable leaves some room between its closest trains.


def likely_railway(
    fewest: Railway, itineraries: Sequence[Itinerary], known: Overrides, release: int, notes: Notes
) -> Railway:
    """What `known` states is left as it is. The halts get new tracks, so `fewest` is of no use afterwards."""
    guesses = _Guesses(fewest, itineraries, known, release, notes)
    guesses.double_lines()
    guesses.signal_lines()
    guesses.widen_stations()
    guesses.remove_crossovers()
    return Railway(itineraries, guesses.overrides, release)


class _Guesses:
    def __init__(
        self, fewest: Railway, itineraries: Sequence[Itinerary], known: Overrides, release: int, notes: Notes
    ) -> None:
        self._itineraries, self._known, self._release, self._notes = itineraries, known, release, notes
        self._stations, self._lines = fewest.stations, dict(fewest.lines)
        self._uses = line_uses(itineraries, release)
        stated = {pair for pair, line in self._lines.items() if line.between in known.tracks}
        self._verdicts = verdicts(self._lines, self._uses, itineraries, stated)
        self.overrides = own = copy(known)
        own.tracks, own.blocks, own.stations = dict(known.tracks), dict(known.blocks), dict(known.stations)
        own.without_crossovers = set(known.without_crossovers)

    def double_lines(self) -> None:
        for verdict in Verdict:
            for pair in (pair for pair, own in self._verdicts.items() if own is verdict):
                line = self._lines[pair]
                self._notes.add(verdict.value, line.name)
                if verdict in DOUBLED and len(line.tracks) == 1:
                    self.overrides.tracks[line.between] = DOUBLE
                    self._lines[pair] = replace(line, tracks=DOUBLE)

    def signal_lines(self) -> None:
        for pair, line in self._lines.items():
            if len(line.tracks) > 1 and line.between not in self._known.blocks:
                blocks = self.overrides.blocks[line.between] = _blocks(line, self._uses[pair])
                if blocks > line.blocks:
                    finding = "More blocks than the timetable needs, a guess, for a usual headway"
                    self._notes.add(finding, f"{line.name}: {blocks}")

    def widen_stations(self) -> None:
        """Where double track ends, a train can stand clear of the one that comes the other way."""
        ends = Counter(name for line in self._lines.values() if len(line.tracks) > 1 for name in line.between)
        sure = {
            name for pair, own in self._verdicts.items() if own in (Verdict.MEETS, *DOUBLED) for name in pair
        }
        for name, station in self._stations.items():
            if name in sure and ends[name] == len(station.tracks) == 1 and name not in self._known.stations:
                self._notes.add("A second station track, likely, as a double line ends there", name)
                self.overrides.stations[name] = ["1", "2"]

    def remove_crossovers(self) -> None:
        plain = plain_halts(self._lines, self._itineraries, self._release)
        plain = {name for name in plain if name not in self._known.stations} - self._known.with_crossovers
        kept = spaced_crossovers(plain, self._uses)
        for name in self._stations:
            if name in plain and name not in self._known.without_crossovers:
                if name in kept:
                    self._notes.add("Crossovers, a guess, as there would be none for a long way", name)
                else:
                    self._notes.add("No crossovers, likely, as no train turns or overtakes there", name)
                    self.overrides.without_crossovers.add(name)


def _blocks(line: Line, use: LineUse) -> int:
    if use.headway >= HOUR:  # So quiet a line is usually worked from station to station.
        return line.blocks
    seconds = min(LONGEST_BLOCK, max(SHORTEST_BLOCK, HEADWAY_USED * use.headway))
    return max(line.blocks, min(MOST_BLOCKS, math.ceil(use.seconds / seconds)))
