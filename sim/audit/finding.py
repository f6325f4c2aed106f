"""What the audit reports."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "unknown",  # A train or block that the scenario does not have.
    "station",  # The `station` column is wrong.
    "due",  # The `due` column is wrong.
    "continuity",  # A train is in two blocks at once, or in none.
    "link",  # A move that the network does not permit.
    "continuation",  # A train does not start when and where its stock arrives.
    "portion",  # A train that divides or joins does not wait for the other, or runs without its stock.
    "block",  # Two trains hold one block.
    "switch",  # Two trains hold one switch.
    "route",  # The calls, or the first or last block, are not the timetable's.
    "reversal",  # A train turns where the timetable does not.
    "entry",  # A train enters the network before its time.
    "early",  # A train leaves before it is due.
    "seconds",  # A train spends less than the least time in a block.
    "delay",  # This and the next three: a disruption of that kind was not obeyed.
    "breakdown",
    "slow",
    "closure",
    "measure",  # A stated measure is missing, or there is one that nobody could have chosen.
    "cancelled",  # A leg is run that a measure cancels.
    "unrun",  # A train is ended where no measure ends it.
    "stock",  # A leg is run without stock, or stock is in two places, or a leg has two sets.
    "turn",  # A train is turned short where it cannot be.
    "turnaround",  # Stock leaves too soon after a measure has ended its train.
    "wrong-line",  # A train runs on the wrong line where or when it may not.
    "timetable",  # This and the next: a table does not say what the movements do.
    "connection",
    "stranded",  # A train is stranded without cause, or the summary names the wrong trains.
    "count",  # One of the summary's counts is wrong.
    "figure",  # One of the summary's delay figures, or its cost, is wrong.
]


@dataclass(frozen=True)
class Finding:
    """One way in which a run breaks the model."""

    kind: Kind
    train: str  # Empty if the fault is the whole run's.
    message: str

    def __str__(self) -> str:
        subject = f"Train {self.train} " if self.train else ""
        return f"{self.kind}: {subject}{self.message}"
