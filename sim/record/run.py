"""A finished run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

from optimizer.forecast.swaps import Swap
from scenarios import Scenario
from scenarios.timetable import Duty
from sim.engine.log import Log
from sim.record import tables
from sim.record.delays import DelayRow
from sim.record.measures import MeasureRow, measure_rows, worked_duties
from sim.record.timetable import Call, ConnectionRow, TimetableRow, calls, connection_rows, timetable_rows

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

    from optimizer.loop.planner import Planner

TABLES: Mapping[str, Any] = {
    "movements": tables.MovementRow,
    "decisions": tables.DecisionRow,
    "reroutes": tables.RerouteRow,
    "reorders": Swap,
    "waits": tables.WaitRow,
    "delays": DelayRow,
    "measures": MeasureRow,
}
# These follow from the others, so they are written but never read back.
DERIVED: Mapping[str, Any] = {"timetable": TimetableRow, "connections": ConnectionRow}
_Kind = Literal["time_distance", "track_occupation", "delay_over_time", "propagation_tree", "energies"]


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
    # What waiting for the closures would add, with each duty alone. Earlier versions do not say.
    closure_delay: float | None = None
    cost: float | None = (
        None  # The delay, and the price of the legs that were not run. It is never left None.
    )
    cancelled_trains: int = 0  # That ran no leg. They count neither as finished nor as stranded.
    cancelled_calls: int = 0  # Legs that were not run.
    short_turns: int = 0
    connections_missed: int = 0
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

    def __post_init__(self) -> None:
        if self.cost is None:
            object.__setattr__(self, "cost", self.weighted_delay)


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
            "measures": partial(measure_rows, scenario, logs, planner.chosen),
        }
        return cls(scenario, summary, sources, {"reorders": planner.swaps, "delays": delays})

    def rows(self, table: str) -> list[Any]:
        """A table as named tuples, without pandas."""
        if table not in self._rows:
            self._rows[table] = list(self._derived(table) if table in DERIVED else self._sources[table]())
        return self._rows[table]

    def _derived(self, table: str) -> Iterable[Any]:
        if table == "timetable":
            return timetable_rows(self.calls)
        return connection_rows(self.scenario, self.calls)

    @cached_property
    def duties(self) -> tuple[Duty, ...]:
        """What each set of stock was to do, under the run's measures."""
        turnaround = round(60 * self.summary.options.get("turnaround", 0))
        return worked_duties(self.scenario, self.rows("measures"), turnaround)

    @cached_property
    def calls(self) -> list[Call]:
        """The rows of the timetable, with their times in seconds."""
        return list(calls(self.scenario, self.duties, self.rows("movements")))

    def _frame(self, table: str) -> "pandas.DataFrame":
        return tables.frame({**TABLES, **DERIVED}[table], self.rows(table))

    def lateness(self) -> dict[str, tuple[int | None, float]]:
        """For each train: the seconds that it was late at the last call it made, and its weighted minutes."""
        trains = self.scenario.trains
        found: dict[str, tuple[int | None, float]] = dict.fromkeys(trains, (None, 0.0))
        for call in self.calls:
            if call.delay is not None:
                found[call.train] = (
                    call.delay,
                    found[call.train][1] + trains[call.train].steps[call.step].weight * call.delay,
                )
        return {name: (late, seconds / 60) for name, (late, seconds) in found.items()}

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

    @cached_property
    def measures(self) -> "pandas.DataFrame":
        return self._frame("measures")

    @cached_property
    def timetable(self) -> "pandas.DataFrame":
        return self._frame("timetable")

    @cached_property
    def connections(self) -> "pandas.DataFrame":
        return self._frame("connections")

    def save(self, folder: str | Path) -> None:
        """Write the run's folder. One that holds anything but an earlier run is refused."""
        from sim.record.folder import save_run

        save_run(self, Path(folder))

    def plot(self, kind: _Kind = "time_distance", **options: Any) -> "Figure":
        """The figure that the function `kind` of `turnout.figures` draws, given its keywords.

        `start` and `until` are seconds after midnight, or text such as "7:30".
        """
        from sim.figures.kinds import plot

        return plot(self, kind, get_args(_Kind), options)

    def __repr__(self) -> str:
        s = self.summary
        outcome = f"{s.finished:,} of {s.trains:,} trains finished, cost {s.cost:,.1f} weighted minutes"
        return f"<Run of {s.scenario!r} with {s.solver}: {outcome}>"

    def _repr_html_(self) -> str:
        from sim.report import cards

        return cards.of_run(self)
