"""The QUBO on a D-Wave quantum annealer."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import dimod
import numpy as np
from pydantic import Field

from optimizer.configure import Count, Positive
from optimizer.qubo.annealing import Annealing, SamplerFailure
from optimizer.solvers.cloud.service import MICROSECOND, Service
from scenarios.limits import MOST_PART_BITS


@dataclass(kw_only=True)
class Qpu(Service, Annealing):
    """`annealing_time` is in microseconds, and `budget` in seconds of QPU access.

    `chain_strength` is a multiple of a model's largest Ising coefficient, as each has its own scale.
    """

    bits: Annotated[int, Field(ge=8, le=MOST_PART_BITS)] = 60
    reads: Count = 100
    annealing_time: Positive = 20
    chain_strength: Positive | None = None
    budget: Positive = 10

    SAMPLER = "DWaveSampler"
    PAID = "qpu_seconds"

    def __post_init__(self) -> None:
        Annealing.__post_init__(self)
        Service.__post_init__(self)
        from optimizer.solvers.cloud.embedding import Embedder

        with self._reading_timing():
            least, most = self._sampler.properties["annealing_time_range"]
            self._most_reads(1)
        if not least <= self.annealing_time <= most:
            self.close()
            raise ValueError(f"{self._name} takes an annealing_time from {least:g} to {most:g} microseconds")
        self._embedder = Embedder(self._sampler.nodelist, self._sampler.edgelist, self.seed)

    def usage(self) -> dict[str, object]:
        return {**super().usage(), "embeddings": self._embedder.searches}

    def sample(self, bqm: dimod.BinaryQuadraticModel, seed: int) -> dimod.SampleSet:
        from dwave.embedding import EmbeddedStructure, unembed_sampleset

        self._afford(self._seconds(bqm.num_variables, self.reads))  # Spare the search if the budget is gone.
        chains = self._embedder.chains(bqm)
        qubits = [qubit for chain in chains.values() for qubit in chain]
        batches = self._batches(len(qubits))
        self._afford(sum(self._seconds(len(qubits), reads) for reads in batches))

        ising = bqm.change_vartype(dimod.SPIN, inplace=False)
        largest = max(map(abs, [*ising.linear.values(), *ising.quadratic.values()])) or 1
        structure = EmbeddedStructure(self._embedder.graph.subgraph(qubits).edges, chains)
        embedded = structure.embed_bqm(ising, self.chain_strength and self.chain_strength * largest)
        send = partial(self._sampler.sample, embedded, annealing_time=self.annealing_time, label="turnout")
        jobs = [self._job(partial(send, num_reads=n), self._seconds(len(qubits), n)) for n in batches]

        raw = dimod.concatenate([samples for samples, _ in jobs])
        samples = unembed_sampleset(raw, chains, ising, chain_break_fraction=True)
        breaks = np.average(samples.record.chain_break_fraction, weights=samples.record.num_occurrences)
        samples.info["details"] = {
            "remote_solver": self._name,
            "qubits": len(qubits),
            "longest_chain": max(map(len, chains.values())),
            "chain_breaks": float(breaks),
            self.PAID: sum(seconds for _, seconds in jobs),
        }
        return samples.change_vartype(dimod.BINARY)

    def _seconds(self, qubits: int, reads: int) -> float:
        """The access time of a job, by the solver's own timing model."""
        estimate = self._sampler.solver.estimate_qpu_access_time
        return float(estimate(qubits, num_reads=reads, annealing_time=self.annealing_time)) * MICROSECOND

    def _most_reads(self, qubits: int) -> int:
        """For one job, under the solver's caps on its time and its reads."""
        properties = self._sampler.properties
        cap = 0.95 * properties["problem_run_duration_range"][1] * MICROSECOND  # The model is an estimate.
        setup = self._seconds(qubits, 0)
        return min(int((cap - setup) / (self._seconds(qubits, 1) - setup)), properties["num_reads_range"][1])

    def _batches(self, qubits: int) -> list[int]:
        """The reads of each job."""
        if (most := self._most_reads(qubits)) < 1:
            raise SamplerFailure("one read takes longer than the QPU allows for a job")
        return [min(most, self.reads - done) for done in range(0, self.reads, most)]
