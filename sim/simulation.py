"""One run, from a scenario to its record: in one go, or step by step."""

import copy
import gc
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from optimizer.configure import configure
from optimizer.solvers import in_use, is_paid, make_solver, name_of
from scenarios import Measure, Scenario
from scenarios.additions import additions
from scenarios.clock import clock
from scenarios.disruptions import Added, AnyDisruption
from scenarios.draws import draw
from scenarios.files.faults import NOWHERE
from scenarios.files.folders import make_empty
from scenarios.single_line import with_wrong_lines
from scenarios.validation import validate
from sim import interventions
from sim.engine.news import as_told
from sim.engine.timing import Progress
from sim.notices import warn_before_a_run, warn_of_untouched
from sim.options import Options
from sim.progress import progress_bar
from sim.record import summing
from sim.record.delays import delay_rows
from sim.record.run import Run, Summary
from sim.record.tables import frame

if TYPE_CHECKING:
    import pandas

    from sim.snapshot import Conflict

VERSION = version("turnout")


def simulate(
    scenario: Scenario,
    *,
    progress: Progress | bool | None = None,
    save_problems: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Run:
    """Run a scenario. The options are the flags of `turnout run`, and a bad one raises InputError.

    Durations among them, such as `horizon`, are minutes. `progress=True` shows a bar. A function is called
    now and then instead, with the time of day in seconds and the number of trains that have finished.
    `save_problems` is a new folder for each problem of the run.
    """
    with _collecting_seldom():  # Until the simulation is garbage, or it would count as old and linger.
        return Simulation(scenario, save_problems=save_problems, **options).finish(progress=progress)


class Simulation:
    """A run that can be paused, looked at, steered and forked. It takes the options of a run.

    It pauses once the news of a second is in, before the dispatcher decides and before trains move.
    """

    def __init__(
        self, scenario: Scenario, *, save_problems: str | os.PathLike[str] | None = None, **options: Any
    ) -> None:
        # These bring in numba, which a command that does not simulate should not wait for.
        from optimizer.routing.search import compile_search
        from sim.engine.railway import Railway
        from sim.hindsight import foreseen

        compile_search()
        self._seconds = 0.0
        self._run: Run | None = None
        self._broken = False
        with self._working():
            scenario = validate(scenario)
            self._options = chosen = configure(Options, options, "A run").in_effect()
            solver = make_solver(chosen.solver, chosen.solver_options, chosen.seed)
            self._policy = chosen.policy(solver)
            warn_before_a_run(scenario)
            folder = None if save_problems is None else make_empty(Path(save_problems))
            self._scenario, precedent = draw(scenario, chosen.seed, chosen.replication), None
            if chosen.hindsight:
                self._scenario, precedent = foreseen(self._scenario, solver, self._policy)
            self._railway = Railway(
                self._told(self._scenario), solver, self._policy, chosen.timing(), precedent
            )
            self._railway.planner.calls.folder = folder
            self._railway.agenda.run_until(self.now)

    def __repr__(self) -> str:
        return (
            f"<Simulation of {self._scenario.name!r}, {'finished' if self._run else f'at {clock(self.now)}'}>"
        )

    @property
    def now(self) -> int:
        """The time of day, in seconds after midnight."""
        return self._railway.agenda.now

    @property
    def state(self) -> "pandas.DataFrame":
        """Where each train is. `entered` is in seconds after midnight, and `late` in seconds."""
        from sim.snapshot import StateRow, state_rows

        return frame(
            StateRow, state_rows(self._scenario, self._railway.logs, self._railway.planner, self.now)
        )

    @property
    def forecast(self) -> "pandas.DataFrame":
        """When the plan has the trains within the horizon leave their remaining calls, all in seconds."""
        from sim.snapshot import ForecastRow, forecast_rows

        return frame(ForecastRow, list(forecast_rows(self._scenario, self._railway.planner)))

    def run_until(self, time: int | str) -> None:
        """Run up to a time of day: seconds after midnight, or text such as "7:35"."""
        seconds = max(asked := interventions.seconds_of(time), self._scenario.duties[0].entry)
        if seconds < self.now:
            cause = f"It is {clock(self.now)} already, so the run cannot go back to {clock(asked)}."
            raise NOWHERE.error(cause, "Give a later time, or keep a fork() of the earlier one.")
        with self._working():
            self._railway.agenda.run_until(seconds)

    def run_until_conflict(self) -> "list[Conflict]":
        """Run until the optimizer is about to be called. Returns the conflicts: none if the day is over.

        Each has the `seconds` of the wait, and its `time` in seconds after midnight.
        """
        from sim.snapshot import Conflict

        with self._working():
            waits = self._railway.run_until_conflict()
        return [Conflict.of(wait, self._railway.planner, self.now) for wait in waits]

    def add_disruptions(self, *disruptions: str | Mapping[str, object] | AnyDisruption) -> None:
        """Each is given as a file writes it, where a bare duration is minutes, or as an object, in seconds.

        With no `from`, it begins now.
        """
        added = self._next_addition()
        before = len(self._scenario.disruptions)
        self._intervene(interventions.with_disruptions(self._scenario, disruptions, added), added)
        warn_of_untouched(self._scenario.disrupted_by(self._scenario.disruptions[before:]))

    def hold(self, train: str, until: int | str, at: str | None = None) -> None:
        """Keep a train at a station, or else at its present or next call.

        `until` is seconds after midnight, or text such as "8:05".
        """
        added = self._next_addition()
        holds = list(interventions.holds(self._scenario, train, interventions.seconds_of(until), at, added))
        if all(each.name != train for duty in self._railway.planner.duties for each in duty.trains):
            raise NOWHERE.error(f"Train {train!r} is cancelled.", "Hold one that runs.")
        ahead = [hold for hold in holds if not self._railway.trains.incidents.is_past(hold)]
        if not ahead:
            cause = f"By {clock(self.now)}, {train} has left {at or 'its last call'}."
            raise NOWHERE.error(cause, "Hold it sooner, or further on.")
        self.add_disruptions(ahead[0])

    def add_measures(self, *measures: str | Mapping[str, object] | Measure) -> None:
        """Cancel, end or turn trains, as a file says it. Give turns that depend on each other in one call."""
        added = self._next_addition()
        scenario = interventions.with_measures(self._scenario, measures, added)
        # Even an attempt changes the plan, and one that fails is not recorded. So a copy goes first.
        self._copy(self._railway.planner.calls.solver)._intervene(scenario, added)
        self._intervene(scenario, added)

    def fork(self) -> "Simulation":
        """An independent copy, to try a what-if from this moment. It saves no problems."""
        solver = self._railway.planner.calls.solver
        try:
            solver = solver if is_paid(solver) else copy.deepcopy(solver)  # A service has one budget for all.
        except (TypeError, copy.Error) as error:
            remedy = "Give it a __deepcopy__, which may return the solver itself if it keeps no state."
            raise NOWHERE.error(f"The solver cannot be copied for a fork: {error}.", remedy) from error
        return self._copy(solver)

    __copy__ = fork

    def __deepcopy__(self, memo: object) -> "Simulation":
        return self.fork()

    def finish(self, *, progress: Progress | bool | None = None) -> Run:
        """Run to the end of the day. `progress` is as in `simulate`."""
        from sim.hindsight import is_bound

        if self._run:
            return self._run
        railway, options = self._railway, self._options
        with self._working(), in_use(railway.planner.calls.solver), ExitStack() as bar:
            if progress is True:
                update = bar.enter_context(progress_bar(len(self._scenario.trains), "trains"))
                railway.trains.progress = lambda time, finished: update(finished, clock(time - time % 60))
            else:
                railway.trains.progress = progress or None
            stranded = railway.run()
            bound = (
                options.hindsight
                and not stranded
                and is_bound(self._told(self._scenario), railway, self._policy)
            )
        self._run = self._record(stranded, bound)
        return self._run

    def _record(self, stranded: dict[str, str], bound: bool) -> Run:
        railway, options, planner = self._railway, self._options, self._railway.planner
        solver = planner.calls.solver
        name = name_of(options.solver)
        with self._working():
            scenario, logs = railway.as_run(self._scenario), list(railway.logs.values())
            delays = list(delay_rows(with_wrong_lines(scenario), logs))
            service = summing.service(scenario, logs, stranded, options.missed_call)
        summary = Summary(
            scenario=scenario.name,
            solver=name,
            seed=options.seed,
            **service,
            **summing.causes(delays),
            **summing.dispatching(planner.decisions),
            proven_bound=bound,
            conflicts=planner.conflicts,
            reroutes=len(planner.reroutes),
            reorders=len(planner.swaps),
            max_delay_lifted=planner.lifted,
            wall_seconds=round(self._seconds, 3),
            solver_usage=cast(Any, solver).usage() if is_paid(solver) else {},
            options=vars(replace(options, solver=name, reroute=self._policy.reroute)),
            version=VERSION,
        )
        return Run.of(scenario, summary, logs, planner, delays)

    def _told(self, scenario: Scenario) -> Scenario:
        start, factor = (
            scenario.duties[0].entry if self._options.hindsight else None,
            self._options.estimate_factor,
        )
        return scenario.disrupted_by(
            as_told(disruption, factor, start) for disruption in scenario.disruptions
        )

    def _copy(self, solver: Any) -> "Simulation":
        twin = object.__new__(type(self))
        with self._working():
            vars(twin).update(vars(self), _railway=self._railway.fork(solver))
        return twin

    def _next_addition(self) -> Added:
        if self._run:
            raise NOWHERE.error("The simulation has finished.", "Step in, or fork(), before finish().")
        if self._railway.trains.woke == self.now:  # A saved run could not repeat what comes amid their moves.
            self.run_until(self.now + 1)
        earlier = (added.number for added in additions(self._scenario) if added.time == self.now)
        return Added(self.now, max(earlier, default=0) + 1)

    def _intervene(self, scenario: Scenario, added: Added) -> None:
        with self._working():
            if not (why := self._railway.intervene(self._told(scenario), added)):
                self._scenario = scenario
                self._railway.agenda.run_until(self.now)
        if why:
            remedy = "Step in sooner, or further on. Give turns that depend on each other in one call."
            raise NOWHERE.error(f"That cannot be done: {why}.", remedy)

    @contextmanager
    def _working(self) -> Iterator[None]:
        if self._broken:
            cause = "The simulation was cut short by an error or an interrupt, in the middle of a step."
            raise NOWHERE.error(cause, "Begin a new one, or go on with a fork() from before.")
        began = time.perf_counter()
        try:
            with _collecting_seldom():
                yield
        except BaseException:
            self._broken = True
            raise
        finally:
            self._seconds += time.perf_counter() - began


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A run makes millions of small objects, and Python's default spends a third of its time on them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(2_000_000 if thresholds[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
