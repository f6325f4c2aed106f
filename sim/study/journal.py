"""The finished runs, a line of JSON each, in the order in which they ended."""

import json
from array import array
from typing import Any, BinaryIO

Record = dict[str, Any]  # `row`, and either the figures or `error`.


class Journal:
    """Only each row's position in the file is kept in memory. Rows past the last are left alone."""

    def __init__(self, file: BinaryIO, rows: int) -> None:
        """`file` is open to read and append."""
        self._file = file
        self._positions = array("q", [-1]) * (rows + 1)
        position = file.seek(0)
        for line in file:
            if not line.endswith(b"\n"):  # The study was killed as it wrote this.
                file.truncate(position)
                break
            record = _parse(line)
            # A failure may have been passing, so its run is tried again.
            if record and 0 < record["row"] <= rows and "error" not in record:
                self._positions[record["row"]] = position
            position += len(line)

    def __contains__(self, row: int) -> bool:
        return self._positions[row] >= 0

    def __getitem__(self, row: int) -> Record:
        self._file.seek(self._positions[row])
        return json.loads(self._file.readline())

    def add(self, record: Record) -> None:
        self._positions[record["row"]] = self._file.seek(0, 2)
        self._file.write(json.dumps(record).encode() + b"\n")
        self._file.flush()


def _parse(line: bytes) -> Record | None:
    try:
        record = json.loads(line)
    except ValueError:
        return None
    return record if isinstance(record, dict) and isinstance(record.get("row"), int) else None
