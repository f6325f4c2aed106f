"""A file of tables as its sheets, whether it is a workbook or text."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from scenarios import limits
from scenarios.files.faults import Place, suggestion
from scenarios.files.spreadsheets.archive import Archive
from scenarios.files.spreadsheets.cells import Line
from scenarios.files.spreadsheets.delimited import Delimited, Likeness
from scenarios.files.spreadsheets.ods import Ods, is_ods
from scenarios.files.spreadsheets.workbook import Workbook
from scenarios.files.spreadsheets.xlsx import Xlsx
from scenarios.files.text import decode, read_bytes

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    name: str
    lines: Iterable[Line]
    hidden: bool = False


class TableFile:
    """Known by its bytes, since names mislead. Raises InputError if it cannot be read."""

    def __init__(self, path: Path) -> None:
        self.path, self.place = path, Place(str(path))
        self.data = read_bytes(path, limits.MOST_FILE_BYTES)
        if self.data.startswith(_OLD_OFFICE):
            cause = "This is an old xls workbook, or one with a password."
            raise self.place.error(cause, "Save it as xlsx with no password, or as CSV.")
        self.workbook: Workbook | None = None
        if self.data.startswith(_ZIP):
            archive = Archive(self.data, self.place)
            self.workbook = Ods(archive) if is_ods(archive) else Xlsx(archive)

    def sheets(self, likeness: Likeness, encoding: str | None, name: str | None = None) -> Iterator[Sheet]:
        """All of them, or the one of this name. Text is one sheet."""
        if not (book := self.workbook):
            if name is not None:
                raise self.place.error(f"This is text, so it has no sheet {name!r}.", "Name a workbook.")
            yield Sheet("", Delimited(decode(self.data, self.place, encoding), self.place.file, likeness))
        elif name is None:
            yield from (Sheet(each, book.lines(each), each in book.hidden) for each in book.sheets)
        elif found := self.sheet_called(name):
            yield Sheet(found, book.lines(found))
        else:
            raise self.place.error(f"There is no sheet {name!r}.", suggestion(name, book.sheets))

    def sheet_called(self, name: str) -> str | None:
        sheets = self.workbook.sheets if self.workbook else ()
        alike = (each for each in sheets if each.strip().casefold().removesuffix(".csv") == name.casefold())
        return name if name in sheets else next(alike, None)
