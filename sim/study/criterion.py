"""The figure by which a study's combinations are compared."""

from collections.abc import Mapping, Sequence
from typing import Any

from sim.study.combinations import option_value
from sim.study.design import Study
from sim.study.variants import SCENARIO

PRICE = "missed_call"
WORDS = {"additional_delay": "additional delay", "cost": "cost"}
# What stands beside the cost, with its heading. Other studies show one only where it is not zero.
PARTS = {
    "weighted_delay": "delay",
    "cancelled_calls": "legs not run",
    "short_turns": "turns",
    "connections_missed": "connections missed",
}


def criterion(study: Study) -> str:
    """Delay alone would favour cancelling everything. And what is unavoidable differs between scenarios."""
    fixed = option_value("cancel", study.options.get("cancel", False))
    measures = fixed or "cancel" in study.vary or study.scenario.measures
    return "cost" if measures or SCENARIO in study.vary else "additional_delay"


def parts(figure: str, rows: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """Those of PARTS that say something of these rows of summary.csv."""
    return {
        name: heading
        for name, heading in PARTS.items()
        if (
            figure == "cost"
            if name == "weighted_delay"
            else any(float(r.get(f"{name}_mean") or 0) for r in rows)
        )
    }


def same_price(figure: str, row: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Costs compare only at one price for a leg that is not run."""
    return figure != "cost" or row.get(PRICE) == other.get(PRICE)
