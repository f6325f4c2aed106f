"""Ctrl-C for tests."""

import _thread
import signal
import threading
import time
from contextlib import contextmanager

import pytest


@contextmanager
def ctrl_c(once=lambda: True, after=0.3):
    """Press it `after` seconds from when `once()` holds. The block must answer, and not just end later.

    Give the block's work a limit of 20 s or more, so that a deaf one fails and does not hang.
    """
    over, pressed = threading.Event(), []

    def press():
        while not once() and not over.wait(0.01):
            pass
        if not over.wait(after):
            pressed.append(time.monotonic())
            _thread.interrupt_main()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    finger = threading.Thread(target=press)
    try:
        with pytest.raises(KeyboardInterrupt):
            finger.start()
            yield
        assert time.monotonic() - pressed[0] < 5  # Room for a busy machine.
    finally:
        over.set()
        finger.join()
        signal.signal(signal.SIGINT, before)
