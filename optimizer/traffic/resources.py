"""The blocks and switches that need an order, by number, and the ties between portions."""

from collections import defaultdict

from scenarios.network import Network
from scenarios.scenario import Scenario
from scenarios.timetable import Route

Uses = tuple[tuple[int, int], ...]


class Resources:
    """A yard is none, as it takes any number of trains. A tie is like a switch whose order is fixed."""

    def __init__(self, scenario: Scenario) -> None:
        network, release = scenario.network, scenario.release
        contended = _contended_switches(network)
        blocks = [name for name, block in network.blocks.items() if block.kind != "yard"]
        self.names = [*blocks, *sorted(contended)]
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.held: dict[str, Uses] = dict.fromkeys(network.blocks, ())  # By a train in each block.
        self.held.update({name: ((self.numbers[name], release),) for name in blocks})
        self.crossed: dict[tuple[str, str], Uses] = {}  # For a moment, on each link that has any.
        if contended:
            self.extend(network, release)
        self.ties = {tie: number for number, tie in enumerate(scenario.ties.all, len(self.names))}
        # For each, the block or switch to name as the place of a wait.
        self.places = self.names + [scenario.trains[t.train].steps[max(0, t.leaves)].block for t in self.ties]
        self.names = self.names + [f"turnout tie {tie.feeder} to {tie.train}" for tie in self.ties]

    def extend(self, network: Network, release: int) -> None:
        """Take in the network's links. A link's mirror image makes no more switches contended."""
        for move, link in network.links.items():
            if switches := dict.fromkeys(self.numbers[s] for s in link.switches if s in self.numbers):
                self.crossed[move] = tuple((number, release) for number in switches)

    def taken(self, route: Route, index: int) -> Uses:
        """What a train takes as it enters this step of its route, and does not hold already."""
        before, block = route[index - 1].block if index else "", route[index].block
        return () if before == block else self.held[block] + self.crossed.get((before, block), ())


def _contended_switches(network: Network) -> set[str]:
    """A switch needs no order if all moves over it also use one block, or one other switch."""
    moves: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for move, link in network.links.items():
        for switch in link.switches:
            moves[switch].add(move)
    contended = set()
    for switch, over in moves.items():
        move = min(over)
        by_block = any(network.blocks[b].kind != "yard" and all(b in other for other in over) for b in move)
        by_switch = any(
            over < moves[other] or (over == moves[other] and other < switch)
            for other in network.links[move].switches
        )
        if not by_block and not by_switch:
            contended.add(switch)
    return contended
