"""Writing into a folder, so that neither a kill nor a full disk leaves what looks whole and is not."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios.errors import Fault, InputError, WriteError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_DRAFT = ".turnout-"
_STRAY = re.compile(
    r"\.DS_Store|\._.*|\.localized|Icon\r|__MACOSX|(eh)?Thumbs\.db|desktop\.ini|\.directory"  # File managers.
    r"|~\$.*|\.~lock\..*#"  # Excel and LibreOffice, beside a table that is open.
    r"|lost\+found|\.Trash(es|-\d+)|\.fseventsd|\.Spotlight-V100|\$RECYCLE\.BIN|System Volume Information",
    re.IGNORECASE,
)


def contents(folder: Path) -> Iterator[str]:
    """The paths in a folder, each subfolder before its own, but for drafts and what the system leaves."""
    for path in sorted(folder.iterdir()):
        if not (path.name.startswith(_DRAFT) or _STRAY.fullmatch(path.name)):
            yield path.name
            if path.is_dir():
                yield from (f"{path.name}/{name}" for name in contents(path))


def make_empty(folder: Path) -> Path:
    """A folder for files that would be mistaken for each other's if two runs shared it."""
    with writing(folder):
        if folder.exists() and (not folder.is_dir() or any(contents(folder))):
            raise InputError(
                Fault(str(folder), None, "This exists, and is not empty.", "Give a new or empty folder.")
            )
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def cut_short(folder: Path, last: str) -> bool:
    """Whether a save ended before `last` was in place, so that the folder may hold its other files."""
    return not os.path.lexists(folder / last) and any(folder.glob(f"{_DRAFT}*/{last}"))


@contextmanager
def staged(folder: Path, last: str = "") -> Iterator[Path]:
    """A place to write files, each of which then moves into the folder whole.

    Files that belong together name a `last`, which is in the folder only when all the others are.
    """
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        draft, torn = Path(tempfile.mkdtemp(prefix=_DRAFT, dir=folder)), False
        try:
            yield draft
            if last:
                torn = True
                (folder / last).unlink(missing_ok=True)
            for path in sorted((p for p in draft.rglob("*") if p.is_file()), key=lambda p: p == draft / last):
                target = folder / path.relative_to(draft)
                target.parent.mkdir(exist_ok=True)
                os.replace(path, target)
        finally:
            if not torn:  # Or the draft stays, for `cut_short` to find.
                shutil.rmtree(draft, ignore_errors=True)
        if last:
            for each in folder.glob(f"{_DRAFT}*"):  # With those of saves that were killed.
                shutil.rmtree(each, ignore_errors=True)


def write_whole(path: Path, text: str) -> None:
    """Replace a file only once all its new text is written. A link, device or pipe is written through."""
    with writing(path):
        if path.is_symlink() or (path.exists() and not path.is_file()):
            path.write_text(text, encoding="utf-8")
            return
    with staged(path.parent) as draft, writing(path):
        (draft / path.name).write_text(text, encoding="utf-8")


@contextmanager
def writing(path: Path | str) -> Iterator[None]:
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        full = error.errno in NO_ROOM
        remedy = "Make room on the disk, and try again." if full else "Give a place that you may write to."
        cause = f"This cannot be written: {error.strerror or error}."
        failure = WriteError(Fault(str(path), None, cause, remedy))
        failure.errno, failure.strerror, failure.filename = error.errno, error.strerror, error.filename
        raise failure from None
