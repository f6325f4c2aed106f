"""A finished run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import mul
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer.forecast.swaps import Swap
from scenarios import Scenario
from sim.engine.log import Log
from sim.record import tables
from sim.record.delays import DelayRow

if TYPE_CHECKING:
    import pandas

    from optimizer.loop.planner import Planner

TABLES: Mapping[str, Any] = {
    "movements": tables.MovementRow,
    "decisions": tables.DecisionRow,
    "reroutes": tables.RerouteRow,
    "reorders": Swap,
    "waits": tables.WaitRow,
    "delays": DelayRow,
}


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Delays are in weighted minutes."""

    format: int = 1
    scenario: str
    solver: str
    seed: int
    trains: int
    finished: int
    stranded: int
    weighted_delay: float
    unavoidable_delay: float
    additional_delay: float
    primary_minutes: float  # These two are not weighted.
    knock_on_minutes: float
    proven_bound: bool  # Of a run in hindsight: none with its `reroute` can have less delay.
    conflicts: int
    solver_calls: int
    reroutes: int
    reorders: int
    fallbacks: int
    max_delay_lifted: int
    # What the decisions gained, as forecast when they were made. Runs of earlier versions do not say.
    saved_by_solver: float | None = None
    saved_by_rerouting: float | None = None
    solver_seconds: float
    wall_seconds: float
    solver_usage: dict[str, Any]  # What a paid service was used for.
    stranded_trains: dict[str, str]  # Each with the reason.
    options: dict[str, Any]
    version: str


@dataclass(frozen=True)
class Run:
    """`scenario` is the one that ran, with its random draws made. Tables are built when first asked for."""

    scenario: Scenario
    summary: Summary
    _sources: Mapping[str, Callable[[], Iterable[Any]]] = field(repr=False)
    _rows: dict[str, list[Any]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        summary: Summary,
        logs: Sequence[Log],
        planner: "Planner",
        delays: list[DelayRow],
    ) -> "Run":
        sources: dict[str, Callable[[], Iterable[Any]]] = {
            "movements": partial(tables.movement_rows, scenario, logs),
            "decisions": partial(tables.decision_rows, planner.decisions),
            "reroutes": partial(tables.reroute_rows, planner.reroutes),
            "waits": partial(tables.wait_rows, scenario, logs),
        }
        return cls(scenario, summary, sources, {"reorders": planner.swaps, "delays": delays})

    def rows(self, table: str) -> list[Any]:
        """A table as named tuples, without pandas."""
        if table not in self._rows:
            self._rows[table] = list(self._sources[table]())
        return self._rows[table]

    def _frame(self, table: str) -> "pandas.DataFrame":
        return tables.frame(TABLES[table], self.rows(table))

    def lateness(self) -> dict[str, tuple[int | None, float]]:
        """For each train: the seconds that it was late at the last call it made, and its weighted minutes."""
        calls: dict[str, list[int]] = {name: [] for name in self.scenario.trains}
        for row in self.rows("movements"):
            if row.call and row.left is not None:
                calls[row.train].append(row.left - row.due)
        found = {}
        for name, late in calls.items():
            weights = (step.weight for step in self.scenario.trains[name].steps if step.call)
            found[name] = late[-1] if late else None, sum(map(mul, weights, late)) / 60
        return found

    @cached_property
    def movements(self) -> "pandas.DataFrame":
        return self._frame("movements")

    @cached_property
    def decisions(self) -> "pandas.DataFrame":
        return self._frame("decisions")

    @cached_property
    def reroutes(self) -> "pandas.DataFrame":
        return self._frame("reroutes")

    @cached_property
    def waits(self) -> "pandas.DataFrame":
        return self._frame("waits")

    @cached_property
    def reorders(self) -> "pandas.DataFrame":
        return self._frame("reorders")

    @cached_property
    def delays(self) -> "pandas.DataFrame":
        return self._frame("delays")

    def save(self, folder: str | Path) -> None:
        """Write the run's folder. One that holds anything but an earlier run is refused."""
        from sim.record.folder import save_run

        save_run(self, Path(folder))
