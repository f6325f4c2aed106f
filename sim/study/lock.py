"""One writer to a folder. The system frees the lock of a process that is killed."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios.files.faults import Place
from scenarios.files.folders import writing

LOCK = ".lock"
_held: dict[Path, object] = {}  # The system's lock does not keep out this process's other threads.


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    busy = Place(str(folder)).error("Another study is writing here.", "Let it end, or give another folder.")
    path, claim = folder.resolve() / LOCK, object()
    if _held.setdefault(path, claim) is not claim:
        raise busy
    try:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            file = path.open("ab")
        with file:
            with writing(folder):
                if not _take(file.fileno()):
                    raise busy
            yield
    finally:
        del _held[path]


def _take(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)  # Unlike flock, workers do not inherit it.
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):
            return False
        raise
    return True
