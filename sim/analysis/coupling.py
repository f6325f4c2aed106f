"""Trains that divide or join: the waits that are for no track, and the portions left without stock."""

from collections.abc import Callable

from scenarios.portions import OUTSIDE
from sim.record.run import Run
from sim.record.tables import WaitRow


def for_stock(run: Run) -> Callable[[WaitRow], bool]:
    """Tells a wait for a portion, or for the train that brings one, from one for a track that it holds."""
    trains = run.scenario.trains
    used = {(row.train, row.block) for row in (run.rows("movements") if run.scenario.ties.all else ())}

    def tells(wait: WaitRow) -> bool:
        if not (other := trains.get(wait.waited_for)):
            return False
        if wait.block:
            return other.joins == wait.train and wait.resource == wait.block
        host = trains.get(trains[wait.train].divides_from)
        # Where the host starts, the wait is booked to the train that brings the stock of both.
        brings = host is not None and other.name in (host.name, host.continues)
        return brings and (other.name, wait.resource) not in used

    return tells


def orphans(run: Run) -> dict[str, str]:
    """Each portion whose train the measures keep from coming, with that train."""
    return {
        tie.train: tie.feeder
        for tie in run.scenario.ties.all
        if tie.leaves == OUTSIDE
        and all(duty.in_route(tie.feeder, tie.arrives) is None for duty in run.duties)
    }
