"""How a run is dispatched."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from optimizer.loop.policy import Policy, RerouteMode
from optimizer.solvers import DEFAULT_SOLVER

Minutes = Annotated[float, Ge(0), Le(100_000)]
Count = Annotated[int, Ge(0)]


@dataclass(frozen=True)
class Options:
    """The keywords of `simulate`, and the flags of `turnout run`."""

    solver: Any = DEFAULT_SOLVER  # A name, or a solver of the user's own.
    solver_options: dict[str, Any] = field(default_factory=dict)
    reroute: RerouteMode | None = None  # By default `best`, but `off` for the dispatching rules.
    horizon: Minutes | Literal["all"] = 60
    max_delay: Minutes | None = None
    acceptable: Annotated[float, Ge(0), Le(1e12)] = 0  # Weighted minutes.
    reroute_rounds: Count = Policy.rounds
    reroute_moves: Count = Policy.moves
    reroute_shakes: Count = Policy.shakes
    seed: int = 0
    replication: Count = 0

    def policy(self, baseline: bool) -> Policy:
        return Policy(
            reroute=self.reroute or ("off" if baseline else "best"),
            acceptable=self.acceptable * 60,
            rounds=self.reroute_rounds,
            moves=self.reroute_moves,
            shakes=self.reroute_shakes,
            max_delay=seconds(self.max_delay),
        )


def seconds(minutes: float | str | None) -> int | None:
    return None if minutes is None or isinstance(minutes, str) else round(minutes * 60)
