"""Where runs are made: in this process, in a pool of them, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.files.faults import NOWHERE
from sim.notices import ignore_slips, show_warnings_plainly
from sim.simulation import VERSION
from sim.study.design import Study
from sim.study.journal import Record
from sim.study.tables import FIGURES

START_METHOD = "fork" if sys.platform == "linux" else "spawn"  # Only a fork does not run the script again.
CONNECT_SECONDS = 10
MOST_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more workers there.
_AHEAD = 4  # Runs submitted for each worker, so that none waits for work.
_one_at_a_time = threading.Lock()
_job: Callable[[int], Any]  # A pool worker's.


class Workers(NamedTuple):
    submit: Callable[[int], "Future[Any]"]
    window: int  # How many runs may be under way.


def work(study: Study, row: int) -> Record:
    try:
        summary = study.run(row).summary
    except Exception as error:
        return failure(row, error)
    return {"row": row} | {name: kind(getattr(summary, name)) for name, kind in FIGURES.items()}


def failure(row: int, error: BaseException) -> Record:
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"row": row, "error": " ".join(cause.split())}


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise NOWHERE.error(f"`jobs` cannot be {jobs!r}.", "Give a whole number of at least 1.")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def in_process(study: Study) -> Iterator[Workers]:
    def submit(row: int) -> Future[Record]:
        future = Future[Record]()
        future.set_result(work(study, row))
        return future

    with warnings.catch_warnings():
        ignore_slips()
        yield Workers(submit, 1)


@contextmanager
def pool(job: Callable[[int], Any], jobs: int) -> Iterator[Workers]:
    """Processes that each get the job once, and then do it for one number after another."""
    if sys.platform == "win32":
        jobs = min(jobs, MOST_ON_WINDOWS)
    context = multiprocessing.get_context(START_METHOD)
    listening, lifeline = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(jobs, context, _start, (job, listening, lifeline))
    with listening, lifeline:
        try:
            try:
                executor.submit(os.getpid).result()
            except Exception as error:
                raise NOWHERE.error(
                    f"The workers could not start ({type(error).__name__}).",
                    'Put the script\'s work under `if __name__ == "__main__":`, and a solver of your own in '
                    "a module. Or give jobs=1.",
                ) from error
            yield Workers(lambda row: executor.submit(_work_here, row), _AHEAD * jobs)
        except BaseException:
            lifeline.close()  # Do not wait for the runs under way.
            raise
        finally:
            executor.shutdown()


def _start(job: Callable[[int], Any], listening: Any, lifeline: Any) -> None:
    """The pipe closes when the study ends, however it ends, and the worker then ends too."""
    global _job
    _job = job
    lifeline.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__  # Not the progress bar's, whose lock may be held.
    show_warnings_plainly()
    ignore_slips()

    def watch() -> None:
        try:
            listening.poll(None)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _work_here(row: int) -> Any:
    return _job(row)


@contextmanager
def cluster(study: Study, address: str) -> Iterator[Workers]:
    try:
        import cloudpickle
        from distributed import Client
    except ImportError:
        raise NOWHERE.error("A scheduler needs Dask.", "Install turnout with its extra `dask`.") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Check that it runs, and give its address as it prints it: tcp://HOST:8786."
        raise NOWHERE.error(f"The scheduler {address} cannot be reached: {error}.", remedy) from None
    with client:
        # The result of a task stays on each worker that has needed it, and is made again if it is lost.
        shared = client.submit(_unpack, cloudpickle.dumps(study), VERSION, pure=False)
        if problem := shared.exception():
            remedy = f"Install turnout {VERSION} on each of them."
            raise NOWHERE.error(f"The cluster's workers cannot load the study: {problem}.", remedy)
        executor = client.get_executor(pure=False)
        window = _AHEAD * max(1, sum(client.nthreads().values()))

        def submit(row: int) -> Future[Record]:
            try:
                return executor.submit(_work_on_cluster, shared, row)
            except Exception as error:  # Which kind depends on how far Dask has got with closing.
                raise cluster_lost() from error

        yield Workers(submit, window)


def cluster_lost() -> InputError:
    return NOWHERE.error("The cluster gave up the study.", "Run it again, to go on from here.")


def _unpack(data: bytes, version: str) -> Study:
    if version != VERSION:
        raise RuntimeError(f"they have turnout {VERSION}")
    return pickle.loads(data)


def _work_on_cluster(study: Study, row: int) -> Record:
    with _one_at_a_time, warnings.catch_warnings():  # A worker's threads would share the cached routes.
        ignore_slips()
        return work(study, row)
