"""Give every second of lateness its kind and its root, by the rules in docs/reference/propagation.md."""

from sim.record.delays.accounts import DelayRow, delay_rows
from sim.record.delays.day import root_names
from sim.record.delays.ledger import TIMETABLE

__all__ = ["TIMETABLE", "DelayRow", "delay_rows", "root_names"]
