"""The QUBO by simulated annealing, on this machine."""

import warnings
from dataclasses import dataclass

import dimod
import neal

from optimizer.configure import Count
from optimizer.qubo.annealing import Annealing


@dataclass(kw_only=True)
class Neal(Annealing):
    reads: Count = 40
    sweeps: Count = 500

    def sample(self, bqm: dimod.BinaryQuadraticModel, seed: int) -> dimod.SampleSet:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "All bqm biases are zero")  # Every read of such a part will do.
            return neal.SimulatedAnnealingSampler().sample(
                bqm, num_reads=self.reads, num_sweeps=self.sweeps, seed=seed
            )
