"""What the dispatcher's decisions were forecast to gain."""

from sim.analysis import blockages
from sim.analysis.words import rough
from sim.record.run import Run, Summary


def gains(run: Run) -> list[str]:
    """The savings in weighted minutes, and what they leave out: to avert a stranding only adds cost."""
    s, measures = run.summary, blockages.chose_measures(run)
    lines = savings(s, measures=measures)
    if lines and blockages.may_strand(run) and (measures or (s.saved_by_rerouting or 0) < 0):
        lines[0] += f", {blockages.UNPRICED}"
    return lines


def savings(s: Summary, *, measures: bool = False) -> list[str]:
    """Who gained how many weighted minutes.

    There is no line without a decision, for a run that did not record it, or for hindsight, which starts from
    another run's plan. With `measures`, some were chosen, and their gain is in that of rerouting.
    """
    if s.options.get("hindsight"):
        return []
    if s.saved_by_solver is None or s.saved_by_rerouting is None or not (s.solver_calls or measures):
        return []
    parts = [f"the solver {_saved(s.saved_by_solver)}"]
    if measures:
        means = "rerouting, " * (s.options.get("reroute") != "off") + "turns and cancellations"
        return [f"as forecast at each decision, {parts[0]}, and {means} {_saved(s.saved_by_rerouting)}"]
    # A solver that chooses its own routes has the credit for them.
    if s.saved_by_rerouting or (s.options.get("reroute") != "off" and not s.reroutes):
        parts.append(f"rerouting {_saved(s.saved_by_rerouting)}")
    return [f"as forecast at each decision, {' and '.join(parts)}"]


def _saved(minutes: float) -> str:
    if not minutes:
        return "saved nothing"
    amount = rough(abs(minutes))
    amount = "less than 0.1" if amount == "0" else amount
    return f"{'saved' if minutes > 0 else 'cost'} {amount} weighted minute" + "s" * (amount != "1")
