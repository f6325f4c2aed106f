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
    crossovers: bool = True  # Without any, no train can be turned short here.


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
    # Only a run adds these, for single-line working: some of the links, and each closure's gates on them.
    wrong_line: frozenset[tuple[str, str]] = field(default=frozenset(), repr=False)
    gates: Mapping[tuple[str, ...], tuple[str, ...]] = field(default_factory=dict, repr=False)

    def permits(self, move: tuple[str, str]) -> bool:
        """Whether there is such a link at all times."""
        return move in self.links and move not in self.wrong_line

    def gated(self, move: tuple[str, str]) -> bool:
        return any(gate in self.links[move].switches for gates in self.gates.values() for gate in gates)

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
    def groups(self) -> Mapping[str, list[str]]:
        """The blocks that each name stands for. A block's or switch's own name comes before a group's."""
        groups: dict[str, list[str]] = {}
        for name, block in self.blocks.items():
            track = name.rpartition("/")[0]
            for group in [block.station] if block.station else [track, track.rpartition("/")[0]]:
                if group and group not in self.switches:
                    groups.setdefault(group, []).append(name)
        return groups | {name: [name] for name in self.blocks}

    @cached_property
    def switches(self) -> frozenset[str]:
        return frozenset(switch for link in self.links.values() for switch in link.switches)
