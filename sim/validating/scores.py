"""How far the simulation and the simple forecasts are from what happened."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas

MOST = 30  # Minutes. Later than this a train has met with something that no forecast knew of.
PUNCTUAL = 5  # Minutes.
SIZES = (0, 1, 3, 6, 15)  # Minutes, at which the classes of delay begin.
FEWEST = 30  # Arrivals, for a verdict.
MODEL = "Simulation"
ON_TIME, STAYS, FIFO = "On time", "The delay stays", "First in, first out"
SHIFTED = "It changes by a constant"


class Group(NamedTuple):
    """`minutes` has `station`, `observed`, and a column for each of the `forecasts`, the simulation first."""

    name: str
    minutes: pandas.DataFrame
    forecasts: list[str]

    def errors(self) -> pandas.DataFrame:
        return self.minutes[self.forecasts].sub(self.minutes.observed, axis=0).abs()

    def scores(self) -> pandas.DataFrame:
        """A row for each forecast. One that never varies has no correlation."""
        observed, forecasts = self.minutes.observed, self.minutes[self.forecasts]
        varies = [name for name in self.forecasts if forecasts[name].nunique() > 1 and observed.nunique() > 1]
        return pandas.DataFrame(
            {
                "arrivals": len(observed),
                "error": self.errors().mean(),
                "bias": forecasts.mean() - observed.mean(),
                "correlation": forecasts[varies].corrwith(observed),
                "punctual": (forecasts <= PUNCTUAL).mean(),
                "really_punctual": (observed <= PUNCTUAL).mean(),
            },
            index=self.forecasts,
        )

    def by_station(self) -> pandas.DataFrame:
        return self._by(self.minutes.station, sort=False)

    def by_size(self) -> pandas.DataFrame:
        """By how late the trains really were."""
        names = [f"{a} to under {b} min" for a, b in pairwise(SIZES)] + [f"{SIZES[-1]} min or more"]
        return self._by(
            pandas.cut(self.minutes.observed, [*SIZES, np.inf], right=False, labels=names), sort=True
        )

    def _by(self, key: pandas.Series, *, sort: bool) -> pandas.DataFrame:
        groups = self.errors().groupby(key, sort=sort, observed=True)
        return groups.mean().assign(arrivals=groups.size())

    def verdicts(self) -> Iterator[str]:
        """In words: the whole, and then wherever the simulation is no better than a simple forecast."""
        errors = self.errors().mean()
        ours, rival = errors[MODEL], errors.drop(MODEL).idxmin()
        verdict = "better than" if round(ours, 2) < round(errors[rival], 2) else "no better than"
        yield (
            f"The simulation is out by a mean of {ours:.2f} minutes. That is {verdict} the best simple "
            f"forecast, “{rival.lower()}”, which is out by {errors[rival]:.2f}."
        )
        for table, words in (self.by_station(), "at"), (self.by_size(), "for trains that were late by"):
            table = table[table.arrivals >= FEWEST].round(2)
            if worse := list(table.index[table[MODEL] >= table[self.forecasts[1:]].min(axis=1)]):
                places = ", ".join(worse[:12]) + f" and {len(worse) - 12} more" * (len(worse) > 12)
                yield f"It is no better than a simple forecast {words} {places}."


def groups(arrivals: pandas.DataFrame) -> list[Group]:
    """Over the arrivals that were observed and simulated, but for those at entry or with none known."""
    known = arrivals[~arrivals.told].dropna(subset=["observed", "simulated", "brought"])
    late = known[["observed", "simulated", "brought"]].clip(0, MOST)
    minutes = known[["station"]].assign(**{"observed": late.observed, MODEL: late.simulated, ON_TIME: 0.0})
    entering, starting = minutes[known.enters], minutes[~known.enters]
    change = (known.observed - known.brought)[known.enters].groupby(known.station).transform("median")
    entering = (
        entering.assign(**{STAYS: late.brought, SHIFTED: (known.brought + change).clip(0, MOST)})
        if len(entering)
        else entering
    )
    starting = starting.assign(**{FIFO: late.brought[~known.enters]})
    found = ("Trains that enter from outside", entering), ("Trains that start on the railway", starting)
    return [Group(name, table, list(table.columns[2:])) for name, table in found if len(table)]
