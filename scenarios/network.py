"""Blocks, and the links that permit moves between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Kind = Literal["line", "platform", "track", "yard"]
End = Literal["A", "B"]


@dataclass(frozen=True, slots=True)
class Block:
    """A piece of track that holds one train, or any number if it is a yard."""

    name: str
    station: str = ""  # Empty for a line block.
    kind: Kind = "line"


@dataclass(frozen=True, slots=True)
class Link:
    """A permitted move from one end of a block to one end of another."""

    source: str
    leaves_by: End
    target: str
    enters_by: End
    switches: tuple[str, ...] = ()
    usual: bool = True
    seconds: int | None = None  # Spent in `source` by a train whose timetable lacks this move.
    class_seconds: Mapping[str, int] = field(default_factory=dict)

    def uses(self, resources: frozenset[str]) -> bool:
        """Whether the move enters any of these blocks and switches."""
        return self.target in resources or not resources.isdisjoint(self.switches)

    def seconds_for(self, train_class: str) -> int | None:
        return self.class_seconds.get(train_class, self.seconds)


@dataclass(frozen=True)
class Network:
    """Blocks by name, and links by (source, target). No switch has the name of a block."""

    blocks: Mapping[str, Block]
    links: Mapping[tuple[str, str], Link]

    def __hash__(self) -> int:
        return hash((len(self.blocks), len(self.links)))

    @cached_property
    def links_from(self) -> Mapping[str, list[Link]]:
        links: dict[str, list[Link]] = {name: [] for name in self.blocks}
        for link in self.links.values():
            links[link.source].append(link)
        return links

    @cached_property
    def station_blocks(self) -> Mapping[str, list[Block]]:
        stations: dict[str, list[Block]] = {}
        for block in self.blocks.values():
            if block.station:
                stations.setdefault(block.station, []).append(block)
        return stations

    @cached_property
    def switches(self) -> frozenset[str]:
        return frozenset(switch for link in self.links.values() for switch in link.switches)
