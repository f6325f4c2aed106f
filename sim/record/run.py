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
    """A run's figures, as in its summary.json. One is None if the version that made the run lacked it."""

    format: int = 1
    """The version of the file's format."""
    scenario: str
    """The scenario's name."""
    solver: str
    """The solver's name."""
    seed: int
    """That of the random draws and the solver."""
    trains: int
    """The number of trains in the timetable."""
    finished: int
    """Trains that ran all that the measures left of them."""
    stranded: int
    """Trains that a lasting closure left no way to their end."""
    weighted_delay: float
    """Weighted minutes: each call's lateness times its weight, summed over the calls made."""
    unavoidable_delay: float
    """The weighted minutes that the disruptions would cost with each duty alone, closures apart."""
    additional_delay: float
    """Weighted minutes: `weighted_delay` less `unavoidable_delay`."""
    closure_delay: float | None = None
    """The weighted minutes that waiting for the closures would add, with each duty alone as timetabled."""
    cost: float | None = None
    """Weighted minutes: the delay, and the price of the legs that were not run. It is never left None."""
    cancelled_trains: int = 0
    """Trains that ran no leg. They count neither as finished nor as stranded."""
    cancelled_calls: int = 0
    """Legs that were not run. Those of a stranded train are not counted, or charged in `cost`."""
    short_turns: int = 0
    """The number of turns."""
    connections_missed: int = 0
    """The number of connections that were missed."""
    primary_minutes: float
    """Minutes, not weighted, that the disruptions caused directly."""
    knock_on_minutes: float
    """Minutes, not weighted, of waiting for other trains, their stock or their passengers."""
    proven_bound: bool
    """Of a run in hindsight: none with its `reroute` can have less delay."""
    conflicts: int
    """Waits that went to the optimizer. One that news changes, or that a period brings up, counts again."""
    solver_calls: int
    """Rows of `decisions`, but for choices of measures."""
    reroutes: int
    """Changes of plan for a train's route: the rows of `reroutes`."""
    reorders: int
    """Pairs of trains that changed places: the rows of `reorders`."""
    fallbacks: int
    """Solver calls that failed, so that the plan in hand stayed."""
    max_delay_lifted: int
    """Conflicts that could not be settled within `max_delay`."""
    saved_by_solver: float | None = None
    """Weighted minutes that the solver's answers gained, as forecast when they were given."""
    saved_by_rerouting: float | None = None
    """Weighted minutes: the rest of the decisions' gain, that of measures too. It may be negative."""
    solver_seconds: float
    """Computing time in the solver."""
    wall_seconds: float
    """Computing time of the whole run."""
    solver_usage: dict[str, Any]
    """What a paid service was used for, in jobs and seconds."""
    stranded_trains: dict[str, str]
    """Each stranded train, with the reason."""
    options: dict[str, Any]
    """The options of the run, with durations in minutes."""
    version: str
    """The version of turnout that made the run."""

    def __post_init__(self) -> None:
        if self.cost is None:
            object.__setattr__(self, "cost", self.weighted_delay)


@dataclass(frozen=True)
class Run:
    """What happened in one simulated day. Its tables are built when first asked for."""

    scenario: Scenario
    """The one that ran, with its random draws made."""
    summary: Summary
    """The figures."""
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
        """How a simulation makes its record. To get a run, use `simulate` or `load_run`."""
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
        """The rows of the timetable, with their times in seconds after midnight."""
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
        """A row for each block that each train used. Times are seconds after midnight."""
        return self._frame("movements")

    @cached_property
    def decisions(self) -> "pandas.DataFrame":
        """A row for each solver call or choice of measures. Times are seconds, and costs weighted minutes."""
        return self._frame("decisions")

    @cached_property
    def reroutes(self) -> "pandas.DataFrame":
        """A row for each change of plan for a train's route. `time` is seconds after midnight."""
        return self._frame("reroutes")

    @cached_property
    def waits(self) -> "pandas.DataFrame":
        """A row for each wait for a train or a closure, in seconds. `time` is seconds after midnight."""
        return self._frame("waits")

    @cached_property
    def reorders(self) -> "pandas.DataFrame":
        """A row for each pair of trains that changed places. `time` is seconds after midnight."""
        return self._frame("reorders")

    @cached_property
    def delays(self) -> "pandas.DataFrame":
        """A row for each change in a train's lateness, with its cause. Times and changes are seconds."""
        return self._frame("delays")

    @cached_property
    def measures(self) -> "pandas.DataFrame":
        """A row for each cancellation and turn. Times are seconds after midnight."""
        return self._frame("measures")

    @cached_property
    def timetable(self) -> "pandas.DataFrame":
        """The day as it was run, call by call. Times are HH:MM:SS, and `delay` is minutes."""
        return self._frame("timetable")

    @cached_property
    def connections(self) -> "pandas.DataFrame":
        """A row for each connection, made or missed. Times are seconds after midnight."""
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
