"""What became of each train, which decides how much it stands out, and the words for what befell it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scenarios import Breakdown, Delay
from sim.analysis.places import Places
from sim.figures import style
from sim.record.delays import root_names
from sim.record.run import Run
from sim.record.tables import MovementRow

LEAST = 60  # Seconds that count as late.


class Fate(NamedTuple):
    """They differ in weight or in their marks as well as in hue, so that they read in grey."""

    name: str
    colour: str
    width: float  # Of its line, in points.


DISRUPTED = Fate("Disrupted", style.VERMILION, 2.8)
CHANGED = Fate("Turned or cut short", "#2DB88E", 1.8)
LATE = Fate("Late", style.NAVY, 1.4)
ON_TIME = Fate("On time", "#B4B4B4", 0.7)
FATES = DISRUPTED, LATE, CHANGED, ON_TIME


class Fates:
    def __init__(self, run: Run) -> None:
        own = {name for d, name in root_names(run.scenario).items() if isinstance(d, Delay | Breakdown)}
        self.blows = [
            r for r in run.rows("delays") if r.kind == "primary" and r.root in own and r.seconds > 0
        ]
        self._disrupted = {row.train for row in self.blows}
        self._delays = defaultdict(list)
        for delay in run.rows("delays"):
            self._delays[delay.train].append(delay)
        self._changed = {name for row in run.rows("measures") for name in (row.train, row.into)}

    def of(self, train: str, rows: Sequence[MovementRow]) -> Fate:
        """As far as these movements show it: a train that is late only elsewhere is on time here."""
        late = self.lateness(rows) >= LEAST or any(row.left is None for row in rows)
        if late and train in self._disrupted:
            return DISRUPTED
        return CHANGED if train in self._changed else LATE if late else ON_TIME

    def lateness(self, rows: Iterable[MovementRow]) -> int:
        """The most seconds by which any of these movements was late."""
        return max(map(self._late, rows), default=0)

    def _late(self, row: MovementRow) -> int:
        time = row.entered if row.call == "end" or row.left is None else row.left
        if row.due is None:  # Off its route, a train is as late as its losses make it.
            return sum(delay.seconds for delay in self._delays[row.train] if delay.time <= time)
        return time - row.due


def root_words(run: Run) -> dict[str, str]:
    """What to call each root of delay. Those that would sound alike keep their names."""
    places = Places(run.scenario)
    words = {
        name: d.name or places.disruption(d).removeprefix("the ")
        for d, name in root_names(run.scenario).items()
    }
    uses = Counter(words.values())
    return {name: said if uses[said] == 1 else name for name, said in words.items()}
