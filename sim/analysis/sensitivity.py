"""Which trains pass on the most harm when they are late."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from scenarios import Delay, Scenario
from scenarios.errors import Fault, InputError
from scenarios.validation import validate
from sim.record.run import Run
from sim.record.tables import frame
from sim.simulation import simulate

if TYPE_CHECKING:
    import pandas


class Harm(NamedTuple):
    """Each figure is the difference from the run without the delay."""

    train: str
    minutes: float
    passed_on: float  # The other trains' weighted minutes of delay.
    own: float
    trains_delayed: int  # Others that are later for it.
    stranded: int


def sensitivity(
    scenario: Scenario,
    minutes: Iterable[float] | float = (5, 15),
    trains: Iterable[str] | None = None,
    **options: Any,
) -> "pandas.DataFrame":
    """Delay each train in turn at its start, by each amount. The options are those of `simulate`.

    Trains are ranked by the mean of what they pass on.
    """
    validate(scenario)
    amounts = [minutes] if isinstance(minutes, int | float) else list(minutes)
    if not all(isinstance(amount, int | float) and 0 <= amount <= 60_000 for amount in amounts):
        raise InputError(Fault("", None, f"{minutes!r} are no delays.", "Give minutes, such as [5, 15]."))
    base, harms = simulate(scenario, **options), []
    before = _delays(base)
    for train in [trains] if isinstance(trains, str) else scenario.trains if trains is None else trains:
        for amount in amounts:
            delay = Delay(train, round(60 * amount))
            run = simulate(scenario.disrupted_by([*scenario.disruptions, delay]), **options)
            more = {name: round(late - before[name], 6) for name, late in _delays(run).items()}
            own, stranded = more.pop(train), run.summary.stranded - base.summary.stranded
            harms.append(
                Harm(
                    train,
                    amount,
                    round(sum(more.values()), 6),
                    own,
                    sum(m > 0 for m in more.values()),
                    stranded,
                )
            )
    table = frame(Harm, harms)
    table.insert(
        0,
        "rank",
        table.groupby("train").passed_on.transform("mean").rank(method="dense", ascending=False).astype(int),
    )
    return table.sort_values(["rank", "train", "minutes"], ignore_index=True)


def _delays(run: Run) -> dict[str, float]:
    return {train: minutes for train, (_, minutes) in run.lateness().items()}
