"""Run a native engine so that Ctrl-C is answered. Python sees a signal only between its own steps."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")
GLANCE = 0.05  # Seconds. On Windows no signal ends a wait.
PATIENCE = 1.0  # Seconds that an engine has to stop, before it is left to do so by itself.


def interruptible(run: Callable[[], T], stop: Callable[[], object]) -> T:
    """The result of `run`, from a new thread. If the wait for it is interrupted, `stop` is called."""
    result: Future[T] = Future()

    def work() -> None:
        try:
            result.set_result(run())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=work, name="engine", daemon=True)
    try:
        thread.start()
        while not result.done():
            wait([result], GLANCE)
    finally:
        deadline = time.monotonic() + PATIENCE
        while not result.done() and time.monotonic() < deadline:
            stop()  # Again and again, as an engine that has not begun may forget it.
            wait([result], GLANCE)
    thread.join()
    return result.result()
