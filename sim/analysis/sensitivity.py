"""Which trains pass on the most harm when they are late."""

from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from scenarios import Delay, Scenario
from scenarios.files.faults import NOWHERE, suggestion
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
    """Delay each train in turn at its start, by each of the `minutes`. The options are those of `simulate`.

    Trains are ranked by the mean of what they pass on. `passed_on` and `own` are in weighted minutes.
    """
    validate(scenario)
    amounts = list(minutes) if isinstance(minutes, Iterable) else [minutes]
    if not all(isinstance(amount, Real) and 0 <= float(amount) <= 60_000 for amount in amounts):
        raise NOWHERE.error(f"{minutes!r} are no delays.", "Give minutes, such as [5, 15].")
    names = [trains] if isinstance(trains, str) else list(scenario.trains if trains is None else trains)
    for name in (name for name in names if name not in scenario.trains):
        raise NOWHERE.error(f"There is no train {name!r}.", suggestion(str(name), scenario.trains))
    base, harms = simulate(scenario, **options), []
    before = _delays(base)
    for train in names:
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
