"""Which runs are compared, and under which names."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.errors import InputError
from scenarios.files.faults import NOWHERE, Faults, Place
from sim.comparing.costs import train_costs
from sim.comparing.totals import totals
from sim.record.reading import load_run
from sim.record.run import Run

if TYPE_CHECKING:
    import pandas

MOST_RUNS = 8  # More would fit neither a terminal nor a page.


@dataclass(frozen=True, eq=False)
class Comparison:
    """The runs by name. Each of the others is set against the first."""

    runs: dict[str, Run] = field(repr=False)
    """Each run by its name, in the order given."""

    @cached_property
    def figures(self) -> "pandas.DataFrame":
        """A row for each figure, in the units of `Summary`, and a column for each run."""
        import pandas

        return pandas.DataFrame(totals(list(self.runs.values())), index=list(self.runs), dtype=float).T

    @cached_property
    def trains(self) -> "pandas.DataFrame":
        """Each train's share of each run's cost, in weighted minutes. It has none if stranded or unknown."""
        import pandas

        shares = {
            name: {train: cost.total for train, cost in train_costs(run).items()}
            for name, run in self.runs.items()
        }
        every = dict.fromkeys(train for run in self.runs.values() for train in run.scenario.trains)
        return pandas.DataFrame(shares, index=list(every), dtype=float)

    def __str__(self) -> str:
        from sim.comparing.account import account

        return "\n".join("\n  ".join([heading, *lines]) for heading, lines in account(self))

    def __repr__(self) -> str:
        costs = ", ".join(f"{name!r} {run.summary.cost:,.1f}" for name, run in self.runs.items())
        return f"<Comparison, with costs in weighted minutes: {costs}>"

    def _repr_html_(self) -> str:
        from sim.report import cards

        return cards.of_comparison(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page. A file that holds anything but an earlier comparison is refused."""
        from sim.comparing.page import save_page

        save_page(self, Path(path))


def compare(*runs: Run | str | os.PathLike[str], names: Sequence[str] | None = None) -> Comparison:
    """Set runs or their folders side by side. By default a run is named after its folder, or its scenario."""
    if odd := [run for run in runs if not isinstance(run, Run | str | os.PathLike)]:
        remedy = "Give each run or folder as an argument of its own."
        raise NOWHERE.error(f"A {type(odd[0]).__name__} is not a run.", remedy)
    if not 2 <= len(runs) <= MOST_RUNS:
        remedy = "Give another." if len(runs) < 2 else "Give fewer, or make a study of them."
        raise NOWHERE.error(f"A comparison takes from 2 to {MOST_RUNS} runs, and has {len(runs)}.", remedy)
    if names is not None and (isinstance(names, str) or len(names) != len(runs)):
        raise NOWHERE.error(
            f"The names do not match the {len(runs)} runs.", "Give a list, with one for each."
        )
    faults, loaded = Faults(), list[Run]()
    for run in runs:
        try:
            loaded.append(run if isinstance(run, Run) else _load(Path(run)))
        except InputError as error:
            faults.include(error)
    faults.raise_if_any()
    named: dict[str, Run] = {}
    for given, each in zip(map(str, names) if names else _names(runs), loaded, strict=True):
        name, count = given, 1
        while name in named:
            name = f"{given}#{(count := count + 1)}"
        named[name] = each
    return Comparison(named)


def _load(folder: Path) -> Run:
    if not os.path.isdir(folder):
        cause = "This is a file." if os.path.exists(folder) else "There is no such folder."
        raise Place(str(folder)).error(cause, "Give a folder that `turnout run --out` wrote.")
    if os.path.exists(folder / "study.json"):
        remedy = "Write one of its runs with `turnout rerun DIR ROW --out DIR2`, and give that."
        raise Place(str(folder)).error("This is a study's folder.", remedy)
    return load_run(folder)


def _names(runs: Sequence[Run | str | os.PathLike[str]]) -> list[str]:
    """As little of the end of each folder's path as tells it from the others."""
    paths = {n: Path(os.path.abspath(run)).parts for n, run in enumerate(runs) if not isinstance(run, Run)}

    def shortest(path: tuple[str, ...]) -> str:
        others = set(paths.values()) - {path}
        ends = (path[-n:] for n in range(1, len(path)) if all(other[-n:] != path[-n:] for other in others))
        # A folder's name need not be UTF-8, which the page is.
        return Path(*next(ends, path)).as_posix().encode(errors="replace").decode()

    return [
        run.summary.scenario if isinstance(run, Run) else shortest(paths[n]) for n, run in enumerate(runs)
    ]
