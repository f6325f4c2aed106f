"""The figures of a summary that follow from what the trains and the dispatcher did."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from optimizer.loop.decision import Decision, Outcome
from scenarios import Scenario
from sim.engine.log import Log
from sim.record.delays import DelayRow
from sim.record.figures import closure_delays, unavoidable_delay, weighted_delay
from sim.record.tables import movement_rows
from sim.record.timetable import calls, connection_rows


def service(
    scenario: Scenario, logs: Sequence[Log], stranded: Mapping[str, str], missed_call: float
) -> dict[str, Any]:
    """What was run, and what that cost."""
    delay, unavoidable, duties = (
        weighted_delay(logs),
        unavoidable_delay(scenario, logs),
        [log.duty for log in logs],
    )
    changed = [duty for duty in duties if duty.cuts]
    legs = [weight for duty in changed for weight in duty.legs_run()]
    timetabled = [weight for duty in changed for weight in scenario.duty_of[duty.name].legs_run()]
    running = {
        part.train
        for duty in duties
        for part in duty.parts
        if part.first < part.last or len(scenario.trains[part.train].steps) == 1
    }
    day = list(calls(scenario, duties, movement_rows(scenario, logs))) if scenario.connections else []
    return {
        "trains": len(scenario.trains),
        "finished": len(running - stranded.keys()),
        "stranded": len(stranded),
        "stranded_trains": stranded,
        "weighted_delay": _rounded(delay),
        "unavoidable_delay": _rounded(unavoidable),
        "additional_delay": _rounded(delay - unavoidable),
        "closure_delay": _rounded(math.fsum(closure_delays(scenario).values())),
        "cost": _rounded(delay + missed_call * (math.fsum(timetabled) - math.fsum(legs))),
        "cancelled_trains": len(scenario.trains.keys() - running - stranded.keys()),
        "cancelled_calls": len(timetabled) - len(legs),
        "short_turns": sum(bool(cut.into) for duty in changed for cut in duty.cuts),
        "connections_missed": sum(row.status == "missed" for row in connection_rows(scenario, day)),
    }


def causes(delays: Sequence[DelayRow]) -> dict[str, Any]:
    def minutes(*kinds: str) -> float:
        return _rounded(sum(row.seconds for row in delays if row.kind in kinds) / 60)

    return {"primary_minutes": minutes("primary"), "knock_on_minutes": minutes("knock-on", "connection")}


def dispatching(decisions: Sequence[Decision]) -> dict[str, Any]:
    gain = math.fsum(decision.cost_before - decision.cost_after for decision in decisions)
    saved, calls = math.fsum(decision.saved for decision in decisions), [d for d in decisions if d.by_solver]
    return {
        "solver_calls": len(calls),
        "fallbacks": sum(decision.outcome is Outcome.FALLBACK for decision in decisions),
        "saved_by_solver": _rounded(saved / 60),
        "saved_by_rerouting": _rounded((gain - saved) / 60),
        "solver_seconds": round(sum(decision.seconds for decision in calls), 3),
    }


def _rounded(minutes: float) -> float:
    return round(minutes, 6) + 0.0
