"""The sheets of an xlsx workbook, as rows of text."""

import posixpath
import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime
from functools import cache

from scenarios.files.spreadsheets.archive import Archive
from scenarios.files.spreadsheets.cells import UNCALCULATED, Unreadable, tidy
from scenarios.files.spreadsheets.moments import EPOCH, from_iso
from scenarios.files.spreadsheets.number_formats import BUILT_IN, Show, shown_by
from scenarios.files.spreadsheets.workbook import MOST_COLUMNS, MOST_ROWS, Merge, Workbook

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
# One that has no `r` follows the one before it, which must then stay.
_EMPTY_CELL = re.compile(rb'<c r="[^<>]*/>(?=\s*(?:<c r="|</row>))')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*(?:/>|></row>)(?=\s*<row r=")')
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2})_")


class Xlsx(Workbook):
    def __init__(self, archive: Archive) -> None:
        self._parts: dict[str, str] = {}  # Of each sheet.
        self._hidden: set[str] = set()
        super().__init__(archive, self._parts, self._hidden)
        self._epoch, self._uncalculated = EPOCH, False
        with self._archive.reading():
            book = dict(self._related("").values())["officeDocument"]
            related = self._related(book)
            self._read_book(book, related)
            parts = {kind: part for kind, part in related.values() if part in archive}
            self._strings = list(self._texts(parts["sharedStrings"])) if "sharedStrings" in parts else []
            self._styles = self._formats(parts["styles"]) if "styles" in parts else {}
        self._general = shown_by("", EPOCH)

    def _rows(self, sheet: str) -> Iterator[tuple[int, dict[int, str]]]:
        cells: dict[int, str] = {}
        texts: list[str] = []
        number, column, value, formula = 0, -1, "", False
        for tag, attributes, text in self._archive.elements(self._parts[sheet], thin=_without_empties):
            if tag == "c":
                column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else column + 1
                if column >= MOST_COLUMNS:
                    raise ValueError(column)
                # Some programs write a text both inline and as the value.
                if texts and (not value or attributes.get("t") == "inlineStr"):
                    value = "".join(texts)
                if cell := self._cell(value, attributes, formula):
                    cells[column] = cell
                texts, value, formula = [], "", False
            elif tag == "v":
                value = text
            elif tag == "t":
                texts.append(text)
            elif tag == "f":
                formula = True
            elif tag == "rPh":
                texts.pop()
            elif tag == "row":
                before, number = number, int(attributes.get("r", number + 1))
                if not before < number <= MOST_ROWS:
                    raise ValueError(number)
                if cells:
                    yield number, cells
                cells, column = {}, -1

    def _cell(self, value: str, attributes: dict[str, str], formula: bool) -> str:
        kind = attributes.get("t", "n")
        # Programs that cannot calculate save nothing for a formula, or 0 and a request to recalculate.
        if formula and ((not value and kind != "str") or (value == "0" and self._uncalculated)):
            return UNCALCULATED
        if not value:
            return ""
        show = self._styles.get(attributes.get("s", "0"), self._general)
        match kind:
            case "s":
                return self._strings[int(value)]
            case "n":
                return show(float(value))
            case "b":
                return "TRUE" if value in ("1", "true") else "FALSE"
            case "e":
                return Unreadable(f"the error {value}")
            case "d":
                # Excel calls day 1 the first of January 1900, a day later than it is from the epoch.
                epoch = datetime(1899, 12, 31) if value.startswith(("1899-12-31", "1900")) else EPOCH
                return from_iso(value.strip(), ":" in show(0), epoch)
        return _text(value)

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/"))).lstrip("/"),
            )
            for tag, link, _ in self._archive.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _read_book(self, part: str, related: dict[str, tuple[str, str]]) -> None:
        for tag, attributes, _ in self._archive.elements(part):
            if tag == "workbookPr":
                if attributes.get("date1904") in ("1", "true"):
                    self._epoch = datetime(1904, 1, 1)
            elif tag == "calcPr":
                self._uncalculated = attributes.get("fullCalcOnLoad") in ("1", "true")
            elif tag == "sheet":
                kind, sheet = related[{key.rpartition(":")[2]: id for key, id in attributes.items()}["id"]]
                if kind == "worksheet":
                    self._parts[attributes["name"]] = sheet
                    if attributes.get("state", "visible") != "visible":
                        self._hidden.add(attributes["name"])

    def _texts(self, part: str) -> Iterator[str]:
        runs: list[str] = []
        for tag, _, text in self._archive.elements(part):
            if tag == "t":
                runs.append(text)
            elif tag == "rPh":
                runs.pop()  # How to pronounce it.
            elif tag == "si":
                yield _text("".join(runs))
                runs = []

    def _formats(self, part: str) -> dict[str, Show]:
        codes, styles = dict(BUILT_IN), []
        for tag, attributes, _ in self._archive.elements(part):
            if tag == "numFmt":
                codes[int(attributes["numFmtId"])] = attributes["formatCode"][:255]
            elif tag == "xf":
                styles.append(int(attributes.get("numFmtId", 0)))
            elif tag == "cellStyleXfs":
                styles = []
            elif tag == "cellXfs":
                break
        shows = {style: shown_by(codes.get(style, ""), self._epoch) for style in set(styles)}
        return {str(index): shows[style] for index, style in enumerate(styles)}

    def _merges(self, sheet: str) -> set[Merge]:
        """They are listed after the cells, so they take a pass of their own."""
        merges, tail = set(), b""
        for chunk in self._archive.chunks(self._parts[sheet]):
            for left, top, right, bottom in _MERGED.findall(tail + chunk):
                merges.add(Merge(int(top), _column(left.decode()), int(bottom), _column(right.decode())))
            tail = chunk[-100:]
        return merges


def _without_empties(xml: bytes) -> bytes:
    """Formatting a whole column can leave a million, and dropping them is far quicker than parsing them."""
    return _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))


def _text(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return tidy(unicodedata.normalize("NFC", text))


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
