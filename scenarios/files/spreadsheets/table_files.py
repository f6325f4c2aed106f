"""Where a railway's tables are: files in a folder, or the sheets of one workbook."""

import os
from collections.abc import Collection
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files.faults import Faults, Place
from scenarios.files.spreadsheets.sheets import TableFile

_EXCEL = (".xlsx", ".xlsm")
_WORKBOOKS = (*_EXCEL, ".ods")
_SUFFIXES = (".csv", ".tsv", ".txt", *_EXCEL)
# These count only where there is nothing else, as they are often the source that the others were saved from.
_SOURCES = (".xls", ".ods")


def find_tables(
    path: Path, names: Collection[str], faults: Faults
) -> dict[str, tuple[TableFile, str | None]]:
    """The file of each table that can be opened, and its sheet if that must be named."""
    try:
        # Excel keeps a lock file, ~$name.xlsx, beside a workbook that is open.
        files = sorted(file for file in path.iterdir() if not file.name.startswith(("~$", ".")))
    except (OSError, ValueError):
        files = []
    named = {name: _called(name, files, _SUFFIXES) or _called(name, files, _SOURCES) for name in names}
    books = [file for file in files if file.suffix.lower() in _WORKBOOKS]
    books = [file for file in books if file.suffix.lower() in _EXCEL] or books
    if len(books) == 1 and not any(named.values()):
        path = books[0]
    found: dict[str, tuple[TableFile, str | None]] = {}
    for name, matches in named.items():
        try:
            if os.path.isfile(path) or (not files and path.suffix.lower() in _WORKBOOKS):
                book = TableFile(path)
                if not book.workbook:
                    raise book.place.error(
                        "This is one table.", "Name the folder of all four, or a workbook."
                    )
                return {each: (book, each) for each in names}
            if len(matches) > 1:
                cause = f"{' and '.join(file.name for file in matches)} could each be the table of {name}."
                raise Place(str(matches[0])).error(cause, "Keep one of them in this folder.")
            file = TableFile(matches[0] if matches else path / f"{name}.csv")
            found[name] = file, file.sheet_called(name)
        except InputError as error:
            faults.include(error)
    return found


def _called(name: str, files: list[Path], suffixes: Collection[str]) -> list[Path]:
    return [file for file in files if file.stem.lower() == name and file.suffix.lower() in suffixes]
