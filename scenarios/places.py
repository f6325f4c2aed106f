"""Blocks and switches as a planner says them, found from the links, since names need follow no pattern."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from scenarios.network import End, Network

NEARLY_ALL = 0.8  # The share of stations that must have a word for it to tell nothing.
MOST_SPOTS = 3  # Named in one phrase.
ENDS: tuple[End, End] = "A", "B"

Ends = tuple[str, ...]  # One station, or the two ends of a line. An end is empty where the network stops.


class Spot(NamedTuple):
    """A station or a line, or a part of one."""

    ends: Ends
    part: str = ""  # Such as "platform 2". Empty for the whole.
    preposition: str = "on"


class Gazetteer:
    """Words for the places of a network."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._ends: dict[str, Ends] = {}

    def station(self, name: str) -> str:
        """The name without any word that nearly all stations share."""
        return self._short.get(name, name)

    def of(self, resources: Iterable[str]) -> str:
        """As a label: "between A and B", "on track 2 between A and B", "platform 2 at A" or "at A"."""
        spots = self._spots(resources)
        return _few([self._where(s) if len(s.ends) == 2 else self._part(s) for s in spots])

    def where(self, resources: Iterable[str]) -> str:
        """To follow a verb: "between A and B", "on platform 2 at A" or "at the switches at A"."""
        return _few([self._where(spot) for spot in self._spots(resources)], "in ")

    def what(self, resources: Iterable[str]) -> str:
        """As a noun: "the line between A and B", "platform 2 at A" or "A"."""
        return _few([self._what(spot) for spot in self._spots(resources)])

    def near(self, resource: str) -> str:
        """Its station or line, whichever the track: "at A" or "between A and B"."""
        ends = self._spots([resource])[0].ends
        return self._whole(ends) if ends else f"at {resource}"

    def part(self, resources: Iterable[str]) -> str:
        """Such as "platform 2", if they make up just one part of a station or a line."""
        spots = self._spots(resources)
        return spots[0].part if len(spots) == 1 else ""

    def after_noun(self, resources: Iterable[str]) -> str:
        """To follow a word such as "closure": "between A and B" or "of platform 2 at A"."""
        names = list(resources)
        return f"of {self.what(names)}" if any(s.part for s in self._spots(names)) else self.where(names)

    def ends(self, block: str) -> Ends:
        """A block's station, or else the nearest station beyond each of its ends, by their full names."""
        if block not in self._ends:
            station = self._network.blocks[block].station
            self._ends[block] = (
                (station,) if station else (self._beyond(block, "A"), self._beyond(block, "B"))
            )
        return self._ends[block]

    def _whole(self, ends: Ends) -> str:
        names = [self.station(end) for end in dict.fromkeys(ends) if end]
        if len(ends) == 1:
            return f"at {names[0]}"
        if len(names) == 2:
            return f"between {names[0]} and {names[1]}"
        return f"outside {names[0]}" if names else "away from any station"

    def _part(self, spot: Spot) -> str:
        return f"{spot.part} {self._whole(spot.ends)}".strip() if spot.ends else spot.part

    def _where(self, spot: Spot) -> str:
        return f"{spot.preposition} {self._part(spot)}" if spot.part else self._part(spot)

    def _what(self, spot: Spot) -> str:
        if spot.part:
            return self._part(spot)
        return self.station(spot.ends[0]) if len(spot.ends) == 1 else f"the line {self._part(spot)}"

    def _spots(self, resources: Iterable[str]) -> list[Spot]:
        blocks, switches, unknown = defaultdict[frozenset[str], list[str]](list), list[Ends](), list[Spot]()
        for name in dict.fromkeys(resources):
            if name in self._network.blocks:
                blocks[_key(self.ends(name))].append(name)
            elif name in self._switch_ends:
                switches.append(self._switch_ends[name])
            elif (before_gate := name.removesuffix("#wrong-line")) in self._network.blocks:
                switches.append(self.ends(before_gate))
            else:
                unknown.append(Spot((), name, "at"))
        spots = [self._spot(some) for some in blocks.values()]
        whole = {_key(spot.ends) for spot in spots if not spot.part}
        spots += [Spot(e, "the switches", "at") for e in dict.fromkeys(switches) if _key(e) not in whole]
        return _joined(spots) + unknown

    def _spot(self, given: list[str]) -> Spot:
        ends, blocks = self.ends(given[0]), self._network.blocks
        if len(ends) == 2:
            part = _part_of(self._tracks(ends), given, "track")
            return Spot(ends, part or "part of the line" * self._bypassed(given, ends))
        own = self._network.station_blocks[ends[0]]
        if all(block.name in given for block in own if block.kind != "yard") and (
            len(own) == len(given) or any(blocks[name].kind != "yard" for name in given)
        ):
            return Spot(ends)
        kinds = {blocks[name].kind for name in given}
        if kinds == {"yard"}:
            return Spot(ends, "the sidings", "in")
        noun = "platform" if kinds == {"platform"} else "track"
        return Spot(ends, _part_of([[block.name] for block in own], given, noun))

    def _tracks(self, ends: Ends) -> list[list[str]]:
        """The blocks of each track of a line."""
        left, tracks = dict.fromkeys(self._lines[_key(ends)]), []
        while left:
            track = [left.popitem()[0]]
            for block in track:  # It grows meanwhile.
                for other, _ in (*self._next[block, "A"], *self._next[block, "B"]):
                    if other in left:
                        del left[other]
                        track.append(other)
            tracks.append(track)
        return tracks[::-1]

    def _bypassed(self, given: list[str], ends: Ends) -> bool:
        """Whether a way is left from end to end, as where the tracks meet at a junction."""
        free, blocks = set(self._lines[_key(ends)]).difference(given), self._network.blocks
        beside = {b: {other for end in ENDS for other, _ in self._next[b, end]} for b in free}
        first, last = ({b for b in free if any(blocks[o].station == at for o in beside[b])} for at in ends)
        reached = list(first)
        for block in reached:  # It grows meanwhile.
            reached += (beside[block] & free).difference(reached)
        return all(ends) and ends[0] != ends[1] and not last.isdisjoint(reached)

    def _beyond(self, block: str, end: End) -> str:
        queue, seen = deque([(block, end)]), {block}
        while queue:
            for other, far_end in self._next[queue.popleft()]:
                if station := self._network.blocks[other].station:
                    return station
                if other not in seen:
                    seen.add(other)
                    queue.append((other, far_end))
        return ""

    @cached_property
    def _next(self) -> dict[tuple[str, End], list[tuple[str, End]]]:
        """What adjoins each end of a block, with that block's far end. The usual ways come first."""
        found = defaultdict[tuple[str, End], list[tuple[str, End]]](list)
        other: dict[End, End] = {"A": "B", "B": "A"}
        for link in sorted(self._network.links.values(), key=lambda link: not link.usual):
            found[link.source, link.leaves_by].append((link.target, other[link.enters_by]))
            found[link.target, link.enters_by].append((link.source, other[link.leaves_by]))
        return found

    @cached_property
    def _lines(self) -> dict[frozenset[str], list[str]]:
        lines = defaultdict(list)
        for name, block in self._network.blocks.items():
            if not block.station:
                lines[_key(self.ends(name))].append(name)
        return lines

    @cached_property
    def _switch_ends(self) -> dict[str, Ends]:
        """A switch belongs to the station that most of its moves touch, or else to their line."""
        touched = defaultdict[str, Counter[Ends]](Counter)
        for link in self._network.links.values():
            for switch in link.switches:
                touched[switch].update((self.ends(link.source), self.ends(link.target)))
        return {name: min(seen, key=lambda e: (len(e), -seen[e])) for name, seen in touched.items()}

    @cached_property
    def _short(self) -> dict[str, str]:
        names = {name: name for name in self._network.station_blocks}
        words = Counter(word for name in names for word in dict.fromkeys(name.split()))
        for word, count in words.most_common():
            if count < max(3, NEARLY_ALL * len(names)):
                break
            without = {
                name: " ".join(w for w in short.split() if w != word).strip(" ,-–:")
                for name, short in names.items()
            }
            # "Stop 1" and "Stop A" need their word.
            wordy = all(sum(map(str.isalpha, short)) > 1 for short in without.values())
            if wordy and len(set(without.values())) == len(names):
                names = without
        return names


def _key(ends: Ends) -> frozenset[str]:
    """The same for both directions of a line, and never that of a station."""
    return frozenset(ends if len(ends) == 1 else (*ends, "\n"))


def _part_of(tracks: Sequence[Sequence[str]], given: Sequence[str], noun: str) -> str:
    """Those of the tracks that have any of the given blocks, by their numbers if the names hold any."""
    touched = [index for index, track in enumerate(tracks) if not set(track).isdisjoint(given)]
    if len(touched) == len(tracks):
        return ""
    for numbers in _numberings(tracks):
        own = [numbers[index] for index in touched]
        if all(numbers.count(n) == 1 and len(n) <= 4 and n.isalnum() for n in own):
            return f"{noun}{'s' * (len(own) > 1)} {listed(sorted(own, key=lambda n: (len(n), n)))}"
    return f"one {noun}" if len(touched) == 1 else f"{len(touched)} {noun}s"


def _numberings(tracks: Sequence[Sequence[str]]) -> Iterator[list[str]]:
    """A track's number ends the names of all its blocks, or comes before the block's own number."""
    for position in (-2, -1):
        parts = [{("", "", *name.split("/")[1:])[position] for name in track} for track in tracks]
        yield [part.pop() if len(part) == 1 else "" for part in parts]


def _joined(spots: list[Spot]) -> list[Spot]:
    """Two lines that run on from each other are one, and take in the station between them."""
    for first in spots:
        for middle in filter(None, first.ends if len(first.ends) == 2 else ()):
            lines = [spot for spot in spots if len(spot.ends) == 2 and middle in spot.ends]
            far = [end for line in lines for end in line.ends if end != middle]
            if len(lines) == len(set(far)) == len(far) == 2 and all(far) and lines[0].part == lines[1].part:
                both = lines[0]._replace(ends=tuple(far if lines[0].ends[1] == middle else far[::-1]))
                rest = (spot for spot in spots if spot != lines[1] and spot.ends != (middle,))
                return _joined([both if spot == lines[0] else spot for spot in rest])
    return spots


def _few(phrases: list[str], before_rest: str = "") -> str:
    if len(phrases) > MOST_SPOTS:
        phrases = [*phrases[: MOST_SPOTS - 1], f"{before_rest}{len(phrases) - MOST_SPOTS + 1} other places"]
    # The comma keeps "between A and B" apart from what follows.
    return (
        f"{', '.join(phrases[:-1])}, and {phrases[-1]}"
        if " and " in "".join(phrases[:-1])
        else listed(phrases)
    )


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)
