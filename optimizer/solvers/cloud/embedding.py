"""Map a model's bits to chains of a QPU's qubits."""

from collections.abc import Iterable
from typing import cast

import dimod
import minorminer
import networkx as nx

from optimizer.qubo.annealing import SamplerFailure

Chains = dict[int, list[int]]
SMALLEST_PATCH = 300
NEVER = 10**6  # Seconds. Only work limits the search, so that it repeats.


class Embedder:
    """Embeddings depend only on the graph and the seed, so each graph is tried once."""

    def __init__(self, qubits: Iterable[int], couplers: Iterable[tuple[int, int]], seed: int) -> None:
        self.graph = nx.Graph()
        self.graph.add_nodes_from(qubits)
        self.graph.add_edges_from(couplers)
        self._outwards, self._seed = _from_the_middle(self.graph), seed % 2**31
        self._found: dict[tuple[int, tuple[tuple[int, int], ...]], Chains] = {}

    @property
    def searches(self) -> int:
        return len(self._found)

    def chains(self, bqm: dimod.BinaryQuadraticModel) -> Chains:
        couplers = cast(Iterable[tuple[int, int]], bqm.quadratic)
        bits, pairs = bqm.num_variables, tuple(sorted((min(pair), max(pair)) for pair in couplers))
        if (bits, pairs) not in self._found:
            self._found[bits, pairs] = self._search(bits, pairs)
        if not (chains := self._found[bits, pairs]):
            raise SamplerFailure(f"no embedding was found for {bits} bits and {len(pairs)} couplers")
        return chains

    def _search(self, bits: int, pairs: tuple[tuple[int, int], ...]) -> Chains:
        if bits > len(self._outwards) or len(pairs) > self.graph.number_of_edges():
            return {}
        source = nx.empty_graph(bits)
        source.add_edges_from(pairs)
        # The search takes time in proportion to the target, so try a patch of the chip before all of it.
        size = max(SMALLEST_PATCH, 3 * bits + len(pairs))
        while True:
            patch = set(self._outwards[:size])
            target = [(a, b) for a in self._outwards[:size] for b in self.graph[a] if a < b and b in patch]
            chains = minorminer.find_embedding(
                source,
                target,
                random_seed=self._seed,
                tries=1,
                max_no_improvement=5,
                chainlength_patience=1,
                timeout=NEVER,
            )
            if chains or size >= len(self._outwards):
                return chains
            size *= 3


def _from_the_middle(graph: nx.Graph) -> list[int]:
    """The connected qubits, by distance from one that is near the middle of the chip."""
    corner = min(max(nx.connected_components(graph), key=len))
    distances: list[dict[int, int]] = []
    for _ in range(4):
        distances.append(nx.single_source_shortest_path_length(graph, corner))
        corner = max(distances[0], key=lambda qubit: min(away[qubit] for away in distances))
    middle = min(distances[0], key=lambda qubit: sum(away[qubit] ** 2 for away in distances))
    return list(nx.single_source_shortest_path_length(graph, middle))
