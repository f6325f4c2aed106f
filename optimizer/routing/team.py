"""Searches side by side, within a limit on work or time. Now and then they share their best plans."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from optimizer.plan.plan import Plan
from optimizer.routing.first_plan import first_plan
from optimizer.routing.search import Search, scale_of
from optimizer.routing.tuning import TUNING

SLICE = 40_000  # Of work between two looks at the clock: some milliseconds.
GLANCE = 0.05  # Seconds between two looks for news. On Windows no signal ends a wait.


class Team:
    """`plan` has its trains, and no routes yet. `work` is each worker's. One of the limits must be finite."""

    def __init__(
        self,
        plan: Plan,
        *,
        work: float = math.inf,
        seconds: float = math.inf,
        workers: int = 1,
        seed: int = 0,
    ) -> None:
        self._plan, self._work, self._seconds, self._workers, self._seed = plan, work, seconds, workers, seed
        self._searches: list[Search] = []
        self._stop = threading.Event()
        self._began = 0.0
        self.interrupted = self.proven = False

    def run(self, progress: Callable[[float, float], None] | None = None) -> Plan | None:
        """The best plan, or None if none is found. Ctrl-C ends the search, and sets `interrupted`."""
        self._began, told = time.perf_counter(), math.inf
        with ThreadPoolExecutor(self._workers + 1) as pool:
            try:
                job, over = pool.submit(self._search, pool), False
                while not over:
                    over = bool(wait([job], GLANCE).done)
                    if progress and (best := min((s.best for s in self._searches), default=told)) < told:
                        progress(time.perf_counter() - self._began, told := best)
                job.result()
            except KeyboardInterrupt:
                self.interrupted = True
            finally:
                self._stop.set()
        if not self._searches:
            return None
        leader = min(self._searches, key=lambda search: search.best)
        leader.plan.restore()
        self.proven = leader.proven
        return leader.plan

    def _spent(self, plan: Plan) -> float:
        """The share of the limit that is used."""
        if self._stop.is_set():
            return math.inf
        return max(plan.work / self._work, (time.perf_counter() - self._began) / self._seconds)

    def _search(self, pool: ThreadPoolExecutor) -> None:
        plan, scale = self._plan, scale_of(self._plan)
        plan.reseed(self._seed)
        if not first_plan(plan, scale, self._seed, lambda: self._spent(plan) < 1, self._stop):
            return
        trains, start = range(len(plan.arrays.trains)), min(1.0, self._spent(plan))
        left = 1 - start
        self._searches = [Search(plan, trains, scale)]
        for number, (share, fervour) in enumerate(TUNING.rounds):
            leader = min(self._searches, key=lambda search: search.best)
            if leader.proven or self._spent(leader.plan) >= 1:
                return
            leader.plan.restore()
            leader.plan.recount()
            plans = [leader.plan, *(leader.plan.copy() for _ in range(1, self._workers))]
            for worker, each in enumerate(plans):
                each.reseed(hash((self._seed, number, worker)))
            self._searches = [Search(each, trains, scale) for each in plans]
            stop = start + share * left
            jobs = [pool.submit(self._cool, search, start, stop, fervour) for search in self._searches]
            for job in jobs:
                job.result()
            start = stop

    def _cool(self, search: Search, start: float, stop: float, fervour: float) -> None:
        """Anneal from first heat to last, while the used share of the limit goes from start to stop."""
        work = int(min(SLICE, self._work * (stop - start) / TUNING.stages)) + 1
        while (spent := self._spent(search.plan)) < stop and not search.proven:
            search.run(work, max(0.0, spent - start) / (stop - start), fervour)
