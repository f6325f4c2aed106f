"""The sheets of an OpenDocument workbook, as LibreOffice saves it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from scenarios import limits
from scenarios.files.spreadsheets.archive import Archive
from scenarios.files.spreadsheets.cells import UNCALCULATED, Unreadable, tidy
from scenarios.files.spreadsheets.moments import EPOCH, from_iso
from scenarios.files.spreadsheets.number_formats import shown_as
from scenarios.files.spreadsheets.workbook import MOST_COLUMNS, MOST_ROWS, Merge, Workbook

_CONTENT, _MANIFEST = "content.xml", "META-INF/manifest.xml"
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_SPACING = re.compile(r"[ \t\r\n]+")  # In the XML, any run of it is one space.
_BREAKS = {"tab": "\t", "line-break": "\n"}


@dataclass
class _Sheet:
    """Repeated rows and cells stay ranges until they are read."""

    rows: list[tuple[range, list[tuple[range, str]]]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)


def is_ods(archive: Archive) -> bool:
    return _CONTENT in archive or (_MANIFEST in archive and "_rels/.rels" not in archive)


class Ods(Workbook):
    def __init__(self, archive: Archive) -> None:
        self._sheets: dict[str, _Sheet] = {}
        self._hidden: set[str] = set()
        super().__init__(archive, self._sheets, self._hidden)
        self._epoch = EPOCH
        # The readers below all draw on this, each as far as the end of its own element.
        self._stream = archive.elements(_CONTENT, openings=True)
        with archive.reading():
            if _MANIFEST in archive and any(e[0] == "encryption-data" for e in archive.elements(_MANIFEST)):
                raise archive.place.error("The workbook has a password.", "Save it with none, or as CSV.")
            self._read_book()

    def _rows(self, sheet: str) -> Iterator[tuple[int, dict[int, str]]]:
        for numbers, runs in self._sheets[sheet].rows:
            cells = {column: cell for columns, cell in runs for column in columns}
            yield from ((number, cells) for number in numbers)

    def _merges(self, sheet: str) -> list[Merge]:
        return self._sheets[sheet].merges

    def _read_book(self) -> None:
        hiding: set[str] = set()
        style, is_spreadsheet = "", False
        for tag, attributes, _ in self._stream:
            attributes = _plain(attributes)
            if tag == "<style":
                style = attributes.get("name", "")
            elif tag == "<table-properties" and attributes.get("display") == "false":
                hiding.add(style)
            elif tag == "<spreadsheet":
                is_spreadsheet = True
            elif tag == "<null-date" and "date-value" in attributes:
                self._epoch = datetime.fromisoformat(attributes["date-value"][:10])
            elif tag in ("<dde-links", "<tracked-changes"):
                self._skip()
            elif tag == "<table":
                name = attributes.get("name", f"Sheet{len(self._sheets) + 1}")
                if name in self._sheets:
                    raise ValueError(name)
                self._sheets[name] = self._read_sheet()
                if attributes.get("style-name") in hiding:
                    self._hidden.add(name)
        if not is_spreadsheet:
            raise ValueError("Another kind of document.")

    def _read_sheet(self) -> _Sheet:
        sheet = _Sheet()
        rows, columns = range(1, 1), range(0)
        runs: list[tuple[range, str]] = []
        for tag, attributes, _ in self._stream:
            if tag == "table":
                break
            if tag == "<shapes":
                self._skip()
            elif tag == "<table-row":
                rows = range(rows.stop, rows.stop + _times(_plain(attributes), "number-rows-repeated"))
                columns, runs = range(0), []
            elif tag in ("<table-cell", "<covered-table-cell"):
                attributes = _plain(attributes)
                columns = range(columns.stop, columns.stop + _times(attributes, "number-columns-repeated"))
                cell = self._cell(attributes, self._read_paragraphs())
                if cell and tag == "<table-cell":
                    self._check_size(rows, columns)
                    runs.append((columns, cell))
                    # Covered cells are marked as such, so only a merge downwards needs noting.
                    if (down := _times(attributes, "number-rows-spanned")) > 1:
                        sheet.merges.append(Merge(rows[-1], columns[-1], rows[-1] + down - 1, columns[-1]))
            elif tag == "table-row" and runs:
                sheet.rows.append((rows, runs))
        return sheet

    def _check_size(self, rows: range, columns: range) -> None:
        if rows[-1] > MOST_ROWS or columns[-1] >= MOST_COLUMNS:
            cause = f"A sheet has more than the limit of {MOST_ROWS:,} rows or {MOST_COLUMNS:,} columns."
            raise self._archive.place.error(cause, "Save the table alone, or as CSV.")

    def _read_paragraphs(self) -> list[str]:
        """What a cell shows: its paragraphs, without the comments and drawings that are tied to it."""
        paragraphs = []
        for tag, _, _ in self._stream:
            if tag in ("<p", "<h"):
                paragraphs.append("".join(self._read_runs()))
            elif tag.startswith("<"):
                self._skip()
            else:
                break
        return paragraphs

    def _read_runs(self) -> Iterator[str]:
        for tag, attributes, text in self._stream:
            yield _SPACING.sub(" ", text)
            if not tag.startswith("<"):
                break
            if tag in ("<annotation", "<ruby-text"):
                self._skip()
                continue
            if tag == "<s":
                yield " " * min(_times(_plain(attributes), "c"), limits.MOST_SPACES)
            yield _BREAKS.get(tag[1:], "")
            yield from self._read_runs()

    def _skip(self) -> None:
        """Passes over the element that has just opened."""
        depth = 1
        for tag, _, _ in self._stream:
            if not (depth := depth + (1 if tag.startswith("<") else -1)):
                break

    def _cell(self, attributes: dict[str, str], paragraphs: list[str]) -> str:
        kind, shown = attributes.get("value-type"), "\n".join(paragraphs)
        if kind == "error" or ("formula" in attributes and _ERROR.fullmatch(shown)):
            return Unreadable(f"the error {shown}")
        match kind:
            case "float" | "percentage" | "currency" if attributes.get("value"):
                return shown_as(shown, float(attributes["value"]))
            case "date" | "time" if value := attributes.get(f"{kind}-value"):
                return from_iso(value, ":" in shown, self._epoch)
            case "boolean" if value := attributes.get("boolean-value"):
                return "TRUE" if value.lower() in ("1", "true") else "FALSE"
        text = attributes.get("string-value") or shown
        # A formula that gives "" is saved with an empty paragraph.
        if "formula" in attributes and not paragraphs and kind != "string":
            return UNCALCULATED
        return tidy(unicodedata.normalize("NFC", text))


def _plain(attributes: dict[str, str]) -> dict[str, str]:
    return {key.rpartition(":")[2]: value for key, value in attributes.items()}


def _times(attributes: dict[str, str], key: str) -> int:
    if (times := int(attributes.get(key, 1))) < 1:
        raise ValueError(key)
    return times
