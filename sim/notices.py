"""Warnings as a command shows them."""

import warnings


def show_warnings_plainly() -> None:
    """One line each, without the place in the source that Python adds."""
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {' '.join(str(message).split())}\n"
