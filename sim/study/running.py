"""Make the runs that a folder lacks, and write its tables."""

from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

from scenarios.files.faults import NOWHERE
from scenarios.files.folders import writing
from sim.notices import warn_of_slips
from sim.progress import progress_bar
from sim.study import workers
from sim.study.design import Study
from sim.study.folder import opened
from sim.study.journal import Record
from sim.study.tables import write_tables


def complete(
    study: Study, folder: Path, jobs: int | None, scheduler: str | None, progress: bool = False
) -> int:
    """Returns the number of runs that the folder held already."""
    workers.check_jobs(jobs)
    if jobs and scheduler:
        raise NOWHERE.error("A cluster has its own number of workers.", "Give `jobs` or `scheduler` alone.")
    rows = study.rows  # This makes each solver once, so `search` is compiled before any worker starts.
    days = {(id(each.scenario), *map(id, each.disruptions)): each for each in study.combinations}
    warn_of_slips(each.day() for each in days.values())
    with opened(study, folder) as journal:
        kept = sum(row in journal for row in rows)
        if kept < len(rows):
            left = (row for row in rows if row not in journal)
            with (
                progress_bar(len(rows), "runs", wanted=progress) as update,
                closing(_records(study, left, len(rows) - kept, jobs, scheduler)) as records,
            ):
                update(kept, study.name)
                for done, record in enumerate(records, kept + 1):
                    with writing(folder):
                        journal.add(record)
                    update(done, study.name)
        write_tables(study, journal, folder)
    return kept


def _records(
    study: Study, rows: Iterator[int], count: int, jobs: int | None, scheduler: str | None
) -> Generator[Record, None, None]:
    jobs, job = jobs or workers.cores(), partial(workers.work, study)
    if scheduler or jobs == 1:
        with workers.cluster(study, scheduler) if scheduler else workers.in_process(study) as some:
            yield from _gather(some, rows)
        return
    while True:
        with workers.pool(job, min(jobs, count)) as some:
            lost = yield from _gather(some, rows)
        if not lost:
            return
        # A worker died, and took the pool with it. Each run under way is tried alone, to find the cause.
        for row in lost:
            with workers.pool(job, 1) as some:
                if (yield from _gather(some, iter([row]))):
                    yield {"row": row, "error": "The worker died: it crashed, or ran out of memory."}


def _gather(some: workers.Workers, rows: Iterator[int]) -> Generator[Record, None, list[int]]:
    """Yields records as the runs end. Returns the rows that were under way if the pool breaks."""
    pending: dict[Future[Record], int] = {}
    lost: list[int] = []
    while True:
        for row in islice(rows, 0 if lost else some.window - len(pending)):
            try:
                pending[some.submit(row)] = row
            except BrokenExecutor:
                lost.append(row)
        if not pending:
            return lost
        for future in wait(pending, return_when=FIRST_COMPLETED).done:
            row = pending.pop(future)
            if future.cancelled():
                raise workers.cluster_lost()
            if isinstance(error := future.exception(), BrokenExecutor):
                lost.append(row)
            else:
                yield workers.failure(row, error) if error else future.result()
