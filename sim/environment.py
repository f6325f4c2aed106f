"""Dispatching as a Gymnasium environment: at each conflict, an agent says which of two trains goes first."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from optimizer.configure import configure
from optimizer.problem import Solver
from optimizer.solvers import make_solver
from optimizer.solvers.agent import Agent, Contender
from scenarios import Scenario, load
from scenarios.files.faults import NOWHERE
from sim.options import Options
from sim.record.figures import weighted_delay
from sim.record.run import Run
from sim.simulation import Simulation

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "DispatchEnv needs Gymnasium. Install the extra: pip install 'turnout[gym]'", name="gymnasium"
    ) from error

Observation = NDArray[np.float32]
FEATURES = ("weight", "comes", "late", "wait", "cost")
LARGEST = 1e9  # That a feature can be.


class DispatchEnv(gymnasium.Env[Observation, Any]):
    """An episode is one day, on timetabled routes. `horizon` (minutes) and `estimate_factor` are a run's.

    Action 0 lets the train that comes first go first, and 1 the other. The observation has a row for each:
    its weight, the minutes until it comes, the minutes that it is late, the minutes that it waits if it goes
    second, and the weighted minutes that this adds at once. Rewards add up to minus the run's `cost`.
    """

    def __init__(
        self,
        scenario: Scenario | str,
        *,
        horizon: float | Literal["all"] = 60,
        estimate_factor: float = 1,
        render_mode: None = None,
    ) -> None:
        self.action_space = gymnasium.spaces.Discrete(2)
        self.observation_space = gymnasium.spaces.Box(0, LARGEST, (2, len(FEATURES)), np.float32)
        self._scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
        self._options = {"horizon": horizon, "estimate_factor": estimate_factor}
        configure(Options, self._options, "The environment")
        self._seed: int | None = None
        self._replication = 0
        self._day: _Day | None = None
        self._over, self._paid = False, 0.0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin the day that `simulate` has with that seed. With none, begin the next replication."""
        super().reset(seed=seed)
        self._replication += 1
        if seed is not None or self._seed is None:
            self._seed, self._replication = int(self.np_random.integers(2**31)) if seed is None else seed, 0
        self._day = _Day(self._scenario, seed=self._seed, replication=self._replication, **self._options)
        self._over, self._paid = False, 0.0
        return self._observe(self._day)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """The reward is minus the weighted minutes by which the day's expected cost has grown."""
        day = self._under_way()
        if not isinstance(action, np.bool_) and action not in self.action_space:
            raise NOWHERE.error(f"{action!r} is no action.", "Give 0 or 1.")
        if day.agent.contenders:
            day.choose(int(action))
        reward, self._paid, self._over = self._paid - day.cost, day.cost, not day.agent.contenders
        observation, info = self._observe(day)
        return observation, reward, self._over, False, info

    def advice(self, solver: str | Solver = "search") -> int:
        """The action that a solver of orders takes now, such as `search`, `fcfs`, `flfs` or `timetable`."""
        agent = self._under_way().agent
        action = agent.advice(make_solver(solver)) if agent.contenders else 0
        if isinstance(action, str):
            raise NOWHERE.error(f"The solver has no advice: {action}.", "Ask another.")
        return action

    @property
    def run(self) -> Run:
        """The record of the episode, once it is over."""
        if not (self._day and self._over):
            raise NOWHERE.error("The episode is not over.", "Call step() until it has terminated.")
        return self._day.finish()

    def _under_way(self) -> "_Day":
        if not self._day or self._over:
            raise NOWHERE.error("No episode is under way.", "Call reset() first.")
        return self._day

    def _observe(self, day: "_Day") -> tuple[Observation, dict[str, Any]]:
        contenders, now = day.agent.contenders, day.now
        rows = [_features(each, now) for each in contenders] or np.zeros((2, len(FEATURES)))
        info = {"time": now, "trains": [c.train for c in contenders], "at": [c.at for c in contenders]}
        return np.clip(np.array(rows, np.float32), 0, LARGEST), info


def _features(train: Contender, now: int) -> list[float]:
    return [train.weight, *(ticks / 60 for ticks in (train.comes - now, train.late, train.wait, train.cost))]


class _Day(Simulation):
    """It stands at a conflict for the agent, or else is over."""

    def __init__(self, scenario: Scenario, **options: Any) -> None:
        self.agent = Agent()
        super().__init__(scenario, solver=self.agent, **options)
        self._given, self._actions = (scenario, options), list[int]()
        self._costs = self._play()
        with self._working():
            self.cost = next(self._costs)  # Weighted minutes: so far, and to come as far as is decided.

    def __deepcopy__(self, memo: object) -> "_Day":
        """A conflict that is half settled cannot be forked, so the day is played again."""
        twin = _Day(self._given[0], **self._given[1])
        for action in self._actions:
            twin.choose(action)
        return twin

    def choose(self, contender: int) -> None:
        self._actions.append(contender)
        with self._working():
            self.agent.choose(contender)
            self.cost = next(self._costs)

    def _play(self) -> Iterator[float]:
        railway, planner = self._railway, self._railway.planner
        while railway.run_until_conflict():
            conflict, excerpt = planner.pose()
            settled = weighted_delay(railway.logs.values()) + (conflict.cost - excerpt.cost) / 60
            self.agent.begin(excerpt.problem)
            while self.agent.contenders:
                yield settled + self.agent.cost / 60
            planner.answer(conflict, excerpt, self.agent)
        if self._scenario.measures:  # The legs that are not run have a cost too, which the record counts.
            yield self.finish().summary.cost or 0.0
        else:
            yield weighted_delay(railway.logs.values())
