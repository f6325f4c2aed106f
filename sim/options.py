"""How a run is dispatched."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt, Le

from optimizer.loop.policy import Policy, RerouteMode
from optimizer.solvers import DEFAULT_SOLVER
from scenarios.files.faults import NOWHERE
from sim.engine.timing import Timing

Minutes = Annotated[float, Ge(0), Le(100_000)]
Count = Annotated[int, Ge(0)]
MOVES, SHAKES = 5000, 100  # The defaults of two options that now scale the routing search's work and heat.


@dataclass(frozen=True)
class Options:
    """The keywords of `simulate`, and the flags of `turnout run`."""

    solver: Any = DEFAULT_SOLVER  # A name, or a solver of the user's own.
    solver_options: dict[str, Any] = field(default_factory=dict)
    reroute: RerouteMode | None = None  # By default `best`, but `off` for the dispatching rules.
    horizon: Minutes | Literal["all"] = 60
    period: Annotated[float, Ge(1 / 60), Le(100_000)] | None = None  # Minutes between replannings.
    replan: Literal["news", "period", "both"] | None = None  # By default `both` with a period, else `news`.
    frozen: Minutes = 0
    latency: Minutes = 0
    estimate_factor: Annotated[float, Ge(0.01), Le(100)] = 1
    hindsight: bool = False
    max_delay: Minutes | None = None
    acceptable: Annotated[float, Ge(0), Le(1e12)] = 0  # Weighted minutes.
    reroute_rounds: Count = Policy.rounds
    reroute_moves: Count = MOVES
    reroute_shakes: Count = SHAKES
    seed: int = 0
    replication: Count = 0
    strict: bool = False
    effort: Annotated[float, Gt(0), Le(10_000)] = 1
    cancel: bool = False
    missed_call: Annotated[float, Ge(0), Le(1e9)] = 30  # Minutes, times the weight of the call.
    turnaround: Annotated[float, Ge(0), Le(1440)] = 5

    def __post_init__(self) -> None:
        if self.replan in ("period", "both") and self.period is None:
            raise ValueError(f"To replan on `{self.replan}`, give a period")

    def in_effect(self) -> "Options":
        """Hindsight sees the whole day at once, so the options of the rolling horizon do not apply to it."""
        if not self.hindsight:
            return self
        return replace(self, horizon="all", period=None, replan=None, frozen=0, latency=0, estimate_factor=1)

    def timing(self) -> Timing:
        period = None if self.replan == "news" else seconds(self.period)
        # Orders can only be frozen among trains that are in the plan.
        horizon = None if self.horizon == "all" else seconds(max(self.horizon, self.frozen))
        return Timing(horizon, self.replan != "period", period, seconds(self.latency) or 0)

    def policy(self, solver: object) -> Policy:
        if hasattr(solver, "route") and (
            self.frozen or self.max_delay is not None or self.reroute == "paper"
        ):
            cause = "A solver of routes is not told of `frozen`, `max_delay` or `reroute: paper`."
            raise NOWHERE.error(cause, "Leave those out, or use a solver of orders.")
        return Policy(
            reroute=self.reroute or ("off" if getattr(solver, "baseline", False) else "best"),
            acceptable=self.acceptable * 60,
            rounds=self.reroute_rounds,
            effort=self.effort * min(self.reroute_moves / MOVES, 10_000),
            heat=min(self.reroute_shakes / SHAKES, 1),
            frozen=seconds(self.frozen) or 0,
            max_delay=seconds(self.max_delay),
            strict=self.strict,
            seed=self.seed,
            cancel=self.cancel,
            measure_effort=self.effort,
            missed_call=self.missed_call * 60,
            turnaround=round(self.turnaround * 60),
        )


def seconds(minutes: float | str | None) -> int | None:
    return None if minutes is None or isinstance(minutes, str) else round(minutes * 60)
