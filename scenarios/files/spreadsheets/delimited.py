"""Text whose values are separated by commas, semicolons or tabs."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice

from scenarios import limits
from scenarios.files.faults import Place
from scenarios.files.spreadsheets.cells import Line, tidy

MOST_TITLE_ROWS = 100  # A header is looked for among this many rows.
_STATED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_FILLED = re.compile(r'^[ ,;\t"]*+.', re.MULTILINE)

Likeness = Callable[[list[str]], int]  # How much a row looks like the one that a table is known by.


class Delimited:
    """The delimiter is the one that makes the likeliest header, since a title may hold any of them."""

    def __init__(self, text: str, file: str, likeness: Likeness) -> None:
        if text.count("\n") > 2 * limits.MOST_STEPS:
            cause = f"The file has more than the limit of {2 * limits.MOST_STEPS:,} lines."
            raise Place(file).error(cause, "Check that it is the right file, or take a part of it.")
        stated = _STATED.match(text)
        self._text, self._file = text[stated.end() - 1 :] if stated else text, file
        delimiters = stated[1] if stated and stated[1] not in '" ' else ",;\t"
        top = islice(((n, line) for n, line in enumerate(self._lines(), 1) if line.strip()), MOST_TITLE_ROWS)
        tries = [(n, mark, _split(line, mark)) for n, line in top for mark in delimiters]
        self._header, self._delimiter, cells = max(
            tries, key=lambda each: (likeness(each[2]), len(each[2]) > 1), default=(0, ",", [])
        )
        # Semicolons are the mark of countries that write a thousand as 1.000.
        self.points_may_group = self._delimiter == ";"
        if len(cells) == 1 and not stated:
            self._delimiter = ";"  # With one column, a comma can only be a decimal one.

    def surely_exceeds(self, rows: int) -> bool:
        """Whether it has more rows than this under its header, as far as can be told without parsing."""
        rows += MOST_TITLE_ROWS
        return self._text.count("\n") > rows and any(islice(_FILLED.finditer(self._text), rows, None))

    def __iter__(self) -> Iterator[Line]:
        reader = csv.reader(self._lines(), delimiter=self._delimiter, skipinitialspace=True, strict=True)
        while True:
            number = reader.line_num + 1
            try:
                row = next(reader)
            except StopIteration:
                return
            except csv.Error as error:
                if reader.line_num < self._header:
                    continue  # A title need not be CSV.
                cause = f"This is not valid CSV: {error}."
                raise Place(self._file, number).error(cause, "Check the quotes.") from None
            if any(row) and any(cells := [cell and tidy(cell) for cell in row]):
                yield Line(Place(self._file, number), cells)

    def _lines(self) -> Iterator[str]:
        for number, match in enumerate(re.finditer(".*\n|.+", self._text), 1):
            if match.end() - match.start() > limits.MOST_LINE_BYTES:
                cause = f"The line is longer than the limit of {limits.MOST_LINE_BYTES:,} characters."
                raise Place(self._file, number).error(cause, "Check that the file is a table.")
            yield match[0]


def _split(line: str, delimiter: str) -> list[str]:
    try:
        row = next(csv.reader([line[:4096]], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [tidy(cell) for cell in row]
