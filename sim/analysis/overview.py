"""What happened, what the dispatcher did and what it cost. The account and the report share these words."""

from collections import Counter

from scenarios.disruptions import Breakdown, Delay
from scenarios.draws import definite
from sim.analysis import blockages
from sim.analysis.places import Places
from sim.analysis.savings import gains
from sim.analysis.service import for_passengers, percent_punctual, track_waits
from sim.analysis.words import Line, TrainName, lasting, plural, rough, split, times, weighted
from sim.record.run import Run, Summary

PUNCTUAL = 3  # Minutes, and one of the thresholds of punctuality.
MOST_IN_ORDER = 6  # More disruptions than these are cut short, so the gravest come first.


def happened(run: Run) -> list[Line]:
    """A line for each disruption."""
    places, disruptions = Places(run.scenario), definite(run.scenario)
    if len(disruptions) > MOST_IN_ORDER:
        disruptions.sort(key=lambda d: (1, -d.seconds) if isinstance(d, Delay | Breakdown) else (0, 0))
    return [places.happening(disruption) for disruption in disruptions]


def dispatched(run: Run) -> list[Line]:
    """What was done, in counts of trains, and the weighted minutes that it was forecast to save."""
    s, waits = run.summary, track_waits(run)
    held = {wait.train for wait in waits}
    connecting = {wait.train for wait in filter(for_passengers(run), run.rows("waits"))}
    in_all = lasting(sum(wait.seconds for wait in waits)) + " in all" * (len(waits) > 1)
    whose = "their" if len(held) > 1 else "its"
    deeds = [
        *blockages.done(run),
        held and f"held {plural(len(held), 'train')} until {whose} way was clear, for {in_all}",
        connecting and f"held {plural(len(connecting), 'train')} for connecting passengers",
        s.reorders and f"changed the order of trains {times(s.reorders)}",
        s.reroutes and f"gave a train another track or platform {times(s.reroutes)}",
        s.solver_calls and _asked(s),
        s.max_delay_lifted
        and f"could not keep the limit on delay, and lifted it {times(s.max_delay_lifted)}",
        *gains(run),
    ]
    return [(deed,) for deed in deeds if isinstance(deed, str) and deed]


def _asked(s: Summary) -> str:
    took = "under 0.1" if s.solver_seconds < 0.1 else rough(s.solver_seconds)
    return f"asked the solver ({s.solver}) for a better plan {times(s.solver_calls)}, which took {took} s"


def cost(run: Run) -> list[Line]:
    """How the trains fared, and the cost in weighted minutes."""
    s, connections = run.summary, len(run.scenario.connections)
    lines = [
        *[f"{plural(s.stranded, 'train')} {'was' if s.stranded == 1 else 'were'} stranded"]
        * bool(s.stranded),
        *[f"{plural(s.cancelled_trains, 'train')} did not run at all"] * bool(s.cancelled_trains),
        *_punctual(run),
        *[f"{s.connections_missed:,} of {plural(connections, 'connection')} missed"] * bool(connections),
        *blockages.cost(run),
        *_delay(run),
        *blockages.waiting(run),
    ]
    if s.options.get("hindsight"):
        lines.append(
            f"the run was made in hindsight, and is a proven bound: none with --reroute "
            f"{s.options['reroute']} can have less delay"
            if s.proven_bound
            else "the run was made in hindsight: it is a yardstick, but not proven to be the best"
        )
    return [_finished(run), *((line,) for line in lines)]


def _finished(run: Run) -> Line:
    s = run.summary
    late = +Counter(
        {t: seconds or 0 for t, (seconds, _) in run.lateness().items() if t not in s.stranded_trains}
    )
    finished = f"{s.finished:,} of {plural(s.trains, 'train')} finished"
    if cut := {call.train for call in run.calls if call.status in ("ends", "starts", "restarts")}:
        finished += f" ({len(cut):,} cut short or split)"
    if not late:
        return (finished + ", on time" * bool(s.finished),)
    [(worst, seconds)] = late.most_common(1)
    which = "the latest" if len(late) > 1 else "that"
    return (
        f"{finished}, {len(late):,} of them late: {which} was ",
        TrainName(worst),
        f", by {lasting(seconds)}",
    )


def _punctual(run: Run) -> list[str]:
    shares, s = percent_punctual(run), run.summary
    if not shares or not (s.cost or s.stranded):
        return []
    cancelled = ", counting cancelled ones as late" * bool(s.cancelled_calls)
    return [f"{shares[PUNCTUAL]}% of arrivals were at most {PUNCTUAL} min late{cancelled}"]


def _delay(run: Run) -> list[str]:
    """A closure forces delay that the figures count as additional, so they are not told beside one."""
    s = run.summary
    if not s.weighted_delay:
        return []
    delay = f"the delay came to {weighted(s.weighted_delay)}"
    alone, rest = split(s.weighted_delay, s.unavoidable_delay)
    if not blockages.closures(run):
        return [f"{delay}: {alone} unavoidable and {rest} additional"]
    if s.unavoidable_delay:
        return [f"{delay}, of which {alone} would arise with each train alone and no closure"]
    return [] if s.cancelled_calls else [delay]  # The line on the cost has it.
