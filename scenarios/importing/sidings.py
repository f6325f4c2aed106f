"""The yards in which rolling stock spends its long layovers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from scenarios.files.layout.parts import Line, Station
from scenarios.network import Block, End, Link


def yard_of(station: Station) -> str:
    name = "yard"
    while name in station.tracks:
        name += "+"
    return f"{station.name}/{name}"


def yard_blocks(stations: Iterable[Station]) -> Iterator[Block]:
    return (Block(yard_of(station), station.name, "yard", station.crossovers) for station in stations)


def yard_links(stations: Iterable[Station], lines: Iterable[Line]) -> Iterator[Link]:
    """A yard lies at its station's quieter end. It is a dead end, so no train is routed through it."""
    joined: Mapping[tuple[str, End], int] = Counter(
        end for line in lines for end in zip(line.between, line.ends, strict=True)
    )
    for station in stations:
        end: End = "A" if joined[station.name, "A"] < joined[station.name, "B"] else "B"
        for track in station.tracks:
            yield Link(f"{station.name}/{track}", end, yard_of(station), "A")
            yield Link(yard_of(station), "A", f"{station.name}/{track}", end)
