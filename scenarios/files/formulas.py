"""Keep a spreadsheet from running a name as a formula. Readers undo what writers do."""

import re

# A number or a time may begin with a sign. A name that looks guarded gets a second mark, so that it survives.
_RISKY = re.compile(r"'*(?![-+][\d.:]+\Z)[-+=@\t\r]")


def guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _RISKY.match(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell
