"""The QUBO by simulated annealing, on this machine."""

from dataclasses import dataclass

import dimod
import neal
from pydantic import PositiveInt

from optimizer.qubo.annealing import Annealing


@dataclass(kw_only=True)
class Neal(Annealing):
    reads: PositiveInt = 40
    sweeps: PositiveInt = 500

    def sample(self, bqm: dimod.BinaryQuadraticModel, seed: int) -> dimod.SampleSet:
        return neal.SimulatedAnnealingSampler().sample(
            bqm, num_reads=self.reads, num_sweeps=self.sweeps, seed=seed
        )
