"""The fewest tracks between two stations, and then the fewest blocks, that keep their trains apart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from scenarios.files.layout.parts import Direction, Line
from scenarios.files.layout.tracks import Hop
from scenarios.importing.itineraries import Halt

MOST_BLOCKS = 30
SHORTEST_BLOCK = 15  # Seconds, for the median train.


class Passage(NamedTuple):
    origin: Halt
    goal: Halt

    def marks(self, blocks: int) -> list[int]:
        """When it enters each block, and leaves the last."""
        start, seconds = self.origin.leaves, self.goal.enters - self.origin.leaves
        return [start + seconds * number // blocks for number in range(blocks + 1)]


def fit_line(
    line: Line,
    passages: Sequence[Passage],
    release: int,
    tracks: Mapping[str, Direction] | None,
    blocks: int | None,
) -> Line:
    """The line with its tracks and blocks, unless these are given. Each passage gets its track."""
    passages = sorted(passages, key=lambda passage: passage.origin.leaves)
    traffic = _Traffic(line, passages, release)
    seconds = sorted(passage.goal.enters - passage.origin.leaves for passage in passages)
    most = blocks or max(1, min(MOST_BLOCKS, seconds[len(seconds) // 2] // SHORTEST_BLOCK))
    goal = traffic.place(most, tracks).worth
    placing = next(
        p for count in range(blocks or 1, most + 1) if (p := traffic.place(count, tracks)).worth <= goal
    )
    for passage, track in zip(passages, placing.taken, strict=True):
        passage.origin.line_track = track
    return placing.line


class _Placing(NamedTuple):
    line: Line
    taken: list[str]
    worth: tuple[int, int, int]  # Clashes, tracks and trains off their own side: the fewer the better.


class _Traffic:
    def __init__(self, line: Line, passages: Sequence[Passage], release: int) -> None:
        self._line, self._passages, self._release = line, passages, release
        self._forward = [passage.origin.station == line.between[0] for passage in passages]
        self._together: list[tuple[int, int]] = []  # Pairs that are on the line at once.
        present: list[int] = []
        for index, passage in enumerate(passages):
            present = [
                other for other in present if passages[other].goal.enters + release > passage.origin.leaves
            ]
            self._together += [(other, index) for other in present]
            present.append(index)

    def _clashes(self, blocks: int) -> list[list[int]]:
        """For each passage, those that it cannot share a track with."""
        clashes: list[list[int]] = [[] for _ in self._passages]
        for first, second in self._together:
            frees, takes = self._passages[first].marks(blocks)[1:], self._passages[second].marks(blocks)
            if self._forward[first] != self._forward[second] or any(
                a + self._release > b for a, b in zip(frees, takes, strict=False)
            ):
                clashes[first].append(second)
                clashes[second].append(first)
        return clashes

    def place(self, blocks: int, stated: Mapping[str, Direction] | None) -> _Placing:
        """Each train takes its direction's own track if it can, else any that is free, else a new one."""
        clashes = self._clashes(blocks)
        tracks: dict[str, Direction] = dict(stated or dict.fromkeys("12" if any(clashes) else "1", "both"))
        hops = {way: Hop(replace(self._line, tracks=tracks), way) for way in (True, False)}
        taken: dict[int, str] = {}

        def free(index: int, track: str) -> bool:
            return all(taken.get(other) != track for other in clashes[index])

        for index, forward in enumerate(self._forward):
            if free(index, own := hops[forward].tracks[0]):
                taken[index] = own
        displaced, unsolved = [index for index in range(len(clashes)) if index not in taken], 0
        for index in displaced:
            hop = hops[self._forward[index]]
            first, *others = options = list(tracks)
            if stated:  # The directions' own tracks are tried first, as they are when tracks are inferred.
                options = [track for track in (first, *others[-1:], *others[:-1]) if track in hop.tracks]
            track = next((track for track in options if free(index, track)), None)
            if track is None:
                track = hop.tracks[0] if stated else str(len(tracks) + 1)
                unsolved += bool(stated)
                tracks.setdefault(track, "both")
            taken[index] = track
        if not stated and len(tracks) > 1:
            for track in tracks:
                ways = {self._forward[index] for index in taken if taken[index] == track}
                tracks[track] = "both" if len(ways) != 1 else "forward" if True in ways else "backward"
            # The extra tracks lie between the two directions' own.
            names = {old: str(number) for number, old in enumerate(["1", *list(tracks)[2:], "2"], 1)}
            tracks = {new: tracks[old] for old, new in names.items()}
            taken = {index: names[track] for index, track in taken.items()}
        line = replace(self._line, tracks=tracks, blocks=blocks)
        return _Placing(
            line, [taken[index] for index in range(len(clashes))], (unsolved, len(tracks), len(displaced))
        )
