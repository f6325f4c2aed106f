"""One progress bar, for terminals and notebooks. Anywhere else it shows nothing."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from html import escape
from importlib import import_module

Update = Callable[[int, str], None]

_REDRAW = 0.2  # Seconds. A notebook's server drops the messages of a kernel that sends too many.


def progress_bar(total: int, unit: str, *, wanted: bool = True) -> AbstractContextManager[Update]:
    """Yields a function that takes the count done, of `total`, and a label. The bar goes when it ends."""
    if wanted and _has_kernel():
        return _in_notebook(total, unit)
    if wanted and sys.stderr is not None and sys.stderr.isatty():
        return _in_terminal(total, unit)
    return nullcontext(lambda done, label: None)


def _has_kernel() -> bool:
    ipython = sys.modules.get("IPython")  # A notebook has imported it already.
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _in_notebook(total: int, unit: str) -> Iterator[Update]:
    """Plain HTML that is replaced in place, so it needs no widgets."""
    display = import_module("IPython.display").display

    def bar(done: int, label: str) -> dict[str, str]:
        text = f"{done:,}/{total:,} {unit}  {label}".strip()
        html = f'<progress value="{done}" max="{total}"></progress> {escape(text)}'
        return {"text/plain": text, "text/html": html}

    shown, drawn = display(bar(0, ""), raw=True, display_id=True), -_REDRAW

    def update(done: int, label: str) -> None:
        nonlocal drawn
        if time.monotonic() - drawn >= _REDRAW:
            drawn = time.monotonic()
            shown.update(bar(done, label), raw=True)

    try:
        yield update
    finally:
        shown.update({"text/plain": "", "text/html": ""}, raw=True)


@contextmanager
def _in_terminal(total: int, unit: str) -> Iterator[Update]:
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        MofNCompleteColumn,
        Progress,
        SpinnerColumn,
        TextColumn,
        TimeElapsedColumn,
    )

    label = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), label, BarColumn(), MofNCompleteColumn(), unit, TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, text: bar.update(task, completed=done, description=text)
