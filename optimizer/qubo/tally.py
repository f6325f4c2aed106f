"""What is reported of the models that one solve sampled."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from statistics import fmean
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

MOST_ENERGIES = 200  # Different ones kept for the figure.


class Tally:
    def __init__(self) -> None:
        self.models = self.reads = self.feasible = 0
        self._largest: dict[str, Any] = {}
        self._extras: dict[str, list[Any]] = defaultdict(list)

    def add(
        self,
        bqm: dimod.BinaryQuadraticModel,
        energies: NDArray[np.float64],
        feasible: NDArray[np.bool_],
        counts: NDArray[np.int64],
        extras: Mapping[str, Any],
    ) -> None:
        self.models += 1
        self.reads += int(counts.sum())
        self.feasible += int(counts[feasible].sum())
        for key, value in extras.items():
            self._extras[key].append(value)
        if len(energies) and bqm.num_variables > self._largest.get("bits", 0):
            reads: Counter[tuple[float, bool]] = Counter()
            for energy, ok, count in zip(energies.tolist(), feasible.tolist(), counts.tolist(), strict=True):
                reads[round(energy, 6), ok] += count
            self._largest = {
                "bits": bqm.num_variables,
                "couplers": bqm.num_interactions,
                "best_energy": min(reads)[0],
                "energies": [[*read, reads[read]] for read in sorted(reads)[:MOST_ENERGIES]],
            }

    def details(self) -> dict[str, Any]:
        """Sizes and energies are the largest model's, as those of different models do not compare."""
        extras = {
            key: sum(values)
            if key.endswith("_seconds")
            else fmean(values)
            if key == "chain_breaks"
            else max(values)
            for key, values in self._extras.items()
        }
        share = {"feasible_share": round(self.feasible / self.reads, 4)} if self.reads else {}
        return {"models": self.models, "reads": self.reads, **share, **extras, **self._largest}
