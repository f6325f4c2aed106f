"""What a study is, and which run each of its rows stands for."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from optimizer.solvers.named import looking_in
from scenarios import Scenario
from scenarios.files.faults import NOWHERE, Place
from scenarios.limits import MOST_RUNS
from sim.record.run import Run
from sim.simulation import simulate
from sim.study.combinations import Combination, Grid
from sim.study.numbers import AnyDisruption
from sim.study.variants import Variant


@dataclass(frozen=True)
class Study:
    """The keys of a study file, whose bare durations are minutes. It is checked when it is loaded or run."""

    scenario: Scenario
    """The railway and its trains."""
    vary: Mapping[str, Any] = field(default_factory=dict)
    """Each option with its values. Every combination of them is run."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those that are the same in every run."""
    replications: int = 1
    """How many random days each combination meets."""
    seed: int = 0
    """That of the random draws and the solvers."""
    disruptions: Sequence[AnyDisruption] = ()
    """Added to the scenario's own. These are objects, so their times are seconds."""
    hindsight: bool = False
    """Whether to add runs that know every disruption from the start, as yardsticks."""
    name: str = "study"
    """What reports call it."""
    description: str = ""
    """A line for reports."""
    # Where each key and value was written, by its path, such as ("vary", "horizon", 0).
    _places: Mapping[tuple[str | int, ...], Place] = field(default_factory=dict, repr=False, compare=False)
    _sizes: tuple[int, ...] = field(default=(), repr=False, compare=False)  # As in a Variant.
    _folder: Path | None = field(default=None, repr=False, compare=False)  # Where solvers' modules may be.
    # The options that each solver named by its module takes. With them, checking the study imports none.
    _takes: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False, compare=False)

    @property
    def base(self) -> Variant:
        """The study's own scenario with its disruptions, before anything is varied."""
        sizes = (
            self._sizes if sum(self._sizes) == len(self.disruptions) else ()
        )  # They may have been replaced.
        return Variant("", self.scenario, tuple(self.disruptions), sizes)

    def place_of(self, *path: str | int) -> Place:
        """The file and line of a key, for the message of a fault."""
        while path and path not in self._places:
            path = path[:-1]
        return self._places.get(path, NOWHERE)

    @cached_property
    def grid(self) -> Grid:
        """The checked values of each fixed and varied option."""
        return Grid(self)

    @cached_property
    def combinations(self) -> list[Combination]:
        """Each setting of the varied options. Raises InputError, with every fault, if it cannot run."""
        for key, least in ("replications", 1), ("seed", 0):
            if type(value := getattr(self, key)) is not int or value < least:
                remedy = f"Give a whole number of at least {least}."
                raise self.place_of(key).error(f"`{key}` cannot be {value!r}.", remedy)
        if self.hindsight not in (True, False) or not isinstance(self.disruptions, Sequence):
            raise NOWHERE.error(
                "The study cannot run.", "Give `hindsight` as a bool, and `disruptions` as a list."
            )
        if (runs := len(self.grid) * self.replications) > MOST_RUNS:
            raise self.place_of("replications").error(
                f"The study has {runs:,} runs, and the most is {MOST_RUNS:,}.",
                "Vary less, or take fewer replications.",
            )
        return self.grid.combinations()

    @property
    def rows(self) -> range:
        """Rows go replication by replication, so they keep their numbers when more are added."""
        return range(1, len(self.combinations) * self.replications + 1)

    def run(self, row: int) -> Run:
        """One row alone, with its full record."""
        if row not in self.rows:
            raise NOWHERE.error(f"The study has no row {row!r}.", f"Give one from 1 to {len(self.rows)}.")
        replication, index = divmod(int(row) - 1, len(self.combinations))
        combination = self.combinations[index]
        # A user's own solver may keep state, which must not pass from one run to the next.
        options = deepcopy(combination.options)
        with looking_in(self._folder):
            return simulate(combination.day(), seed=self.seed, replication=replication, **options)

    def __repr__(self) -> str:
        varied = ", ".join(map(str, self.vary)) if isinstance(self.vary, Mapping) else ""
        return f"<Study {self.name!r}: varies {varied or 'nothing'}; replications: {self.replications}>"

    def _repr_html_(self) -> str:
        from sim.report import cards

        return cards.of_study(self)
