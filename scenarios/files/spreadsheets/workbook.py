"""The sheets of an xlsx workbook, as rows of text."""

import posixpath
import re
import unicodedata
from collections.abc import Iterator
from functools import cache

from scenarios.files.faults import Place
from scenarios.files.spreadsheets.archive import Archive
from scenarios.files.spreadsheets.cells import Line, Moment, Unreadable, tidy
from scenarios.files.spreadsheets.number_formats import BUILT_IN, Show, shown_by

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14  # The format's own limits.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2})_")


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self._file = file
        self._archive = Archive(data, Place(file))
        self.sheets: dict[str, str] = {}  # The part that holds each.
        self.hidden: set[str] = set()
        self._from_1904 = self._uncalculated = False
        with self._archive.reading():
            book = dict(self._related("").values())["officeDocument"]
            related = self._related(book)
            self._read_book(book, related)
            parts = {kind: part for kind, part in related.values() if part in self._archive.names}
            self._strings = list(self._texts(parts["sharedStrings"])) if "sharedStrings" in parts else []
            self._styles = self._formats(parts["styles"]) if "styles" in parts else {}
        self._general = shown_by("", False)

    def lines(self, sheet: str) -> Iterator[Line]:
        """A cell that is merged down over several rows stands in each of them."""
        file = f"{self._file}[{sheet}]"
        with self._archive.reading():
            merges = self._merges(self.sheets[sheet])
            above: dict[int, tuple[str, int]] = {}
            for number, cells in self._rows(self.sheets[sheet]):
                above = {column: held for column, held in above.items() if number <= held[1]}
                cells = {column: cell for column, (cell, _) in above.items()} | cells
                for column, last in merges.get(number, []):
                    above[column] = cells.get(column, ""), last
                yield Line(Place(file, number), [cells.get(column, "") for column in range(max(cells) + 1)])

    def _rows(self, part: str) -> Iterator[tuple[int, dict[int, str]]]:
        cells: dict[int, str] = {}
        texts: list[str] = []
        number, column, formula = 0, -1, False
        for tag, attributes, text in self._archive.elements(part):
            if tag == "c":
                column = _column(attributes["r"].rstrip("0123456789")) if "r" in attributes else column + 1
                if column >= _MOST_COLUMNS:
                    raise ValueError(column)
                if cell := self._cell("".join(texts), attributes, formula):
                    cells[column] = cell
                texts, formula = [], False
            elif tag in ("v", "t"):
                texts.append(text)
            elif tag == "f":
                formula = True
            elif tag == "rPh":
                texts.pop()
            elif tag == "row":
                before, number = number, int(attributes.get("r", number + 1))
                if not before < number <= _MOST_ROWS:
                    raise ValueError(number)
                if cells:
                    yield number, cells
                cells, column = {}, -1

    def _cell(self, value: str, attributes: dict[str, str], formula: bool) -> str:
        kind = attributes.get("t", "n")
        # Programs that cannot calculate save nothing for a formula, or 0 and a request to recalculate.
        if formula and ((not value and kind != "str") or (value == "0" and self._uncalculated)):
            return Unreadable("a formula with no saved value")
        if not value:
            return ""
        match kind:
            case "s":
                return self._strings[int(value)]
            case "n":
                return self._styles.get(attributes.get("s", "0"), self._general)(float(value))
            case "b":
                return "TRUE" if value in ("1", "true") else "FALSE"
            case "e":
                return Unreadable(f"the error {value}")
            case "d":
                return Moment(value.removesuffix("Z"))
        return _text(value)

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for tag, link, _ in self._archive.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _read_book(self, part: str, related: dict[str, tuple[str, str]]) -> None:
        for tag, attributes, _ in self._archive.elements(part):
            if tag == "workbookPr":
                self._from_1904 |= attributes.get("date1904") in ("1", "true")
            elif tag == "calcPr":
                self._uncalculated = attributes.get("fullCalcOnLoad") in ("1", "true")
            elif tag == "sheet":
                kind, sheet = related[{key.rpartition(":")[2]: id for key, id in attributes.items()}["id"]]
                if kind == "worksheet":
                    self.sheets[attributes["name"]] = sheet
                    if attributes.get("state", "visible") != "visible":
                        self.hidden.add(attributes["name"])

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
        shows = {style: shown_by(codes.get(style, ""), self._from_1904) for style in set(styles)}
        return {str(index): shows[style] for index, style in enumerate(styles)}

    def _merges(self, part: str) -> dict[int, list[tuple[int, int]]]:
        """The column and last row of each, by its first row. They are listed after the cells."""
        merges: dict[int, list[tuple[int, int]]] = {}
        tail = b""
        for chunk in self._archive.chunks(part):
            for letters, first, last in set(_MERGED.findall(tail + chunk)):
                merges.setdefault(int(first), []).append((_column(letters.decode()), int(last)))
            tail = chunk[-40:]
        return merges


def _text(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return tidy(unicodedata.normalize("NFC", text))


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
