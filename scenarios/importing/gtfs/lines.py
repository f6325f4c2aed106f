"""A stream of bytes as lines of text, a batch at a time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from scenarios.errors import InputError
from scenarios.files.faults import Place
from scenarios.files.text import decode, shared_encoding
from scenarios.importing.gtfs.archive import Archive
from scenarios.limits import MB, MOST_LINE_BYTES

_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_MARK = "\ufeff"
_NOT_ASCII = bytes(range(128, 256))


def code_page_of(archive: Archive) -> str | None:
    """One for all the files, from how they begin, so that an id reads alike in each."""
    heads = ((next(archive.chunks(name), b""), archive.place(name)) for name in archive)
    # The last letter of a chunk may be cut in two.
    return shared_encoding((head.rstrip(_NOT_ASCII), place) for head, place in heads)


def batches(chunks: Iterator[bytes], file: str, encoding: str | None) -> Iterator[list[str]]:
    """Each batch is cut at the end of a line, so that it can be decoded as if it were a file."""
    first = next(chunks, b"")
    wide = next((codec for codec in _WIDE if _begins_in(codec, first)), None)
    mark = _MARK.encode(wide) if wide else b""
    feed, back = (end.encode(wide or "ascii") for end in "\n\r")
    data, done = b"", 0
    for chunk in chain([first.removeprefix(mark)], chunks, [None]):
        data += chunk or b""
        end = feed if feed in data else back
        if len(data) > MOST_LINE_BYTES and data.find(end, 0, MOST_LINE_BYTES + len(end)) < 0:
            cause = f"The line is longer than {MOST_LINE_BYTES // MB} MB, which is the limit."
            raise Place(file, done + 1).error(cause, "Check that the file is a table, with a row a line.")
        if cut := len(data) if chunk is None else _after_last(end, data):
            text = _decode(mark + data[:cut], file, done, encoding)
            lines = [line + "\n" for line in text.removesuffix("\n").split("\n")]
            data, done = data[cut:], done + len(lines)
            yield lines
        elif len(data) > 2 * MOST_LINE_BYTES:
            raise Place(file, done + 1).error("The text is damaged.", "Save it as plain text in UTF-8.")


def _begins_in(codec: str, data: bytes) -> bool:
    letter = data[:4].decode(codec, "replace")[:1]
    return letter == _MARK or "\0" < letter < "\x7f"


def _after_last(end: bytes, data: bytes) -> int:
    at = data.rfind(end)
    while at > 0 and at % len(end):  # Halves of two wide letters may look like a line end.
        at = data.rfind(end, 0, at + len(end) - 1)
    return at + len(end) if at >= 0 else 0


def _decode(data: bytes, file: str, lines_before: int, encoding: str | None) -> str:
    try:
        return decode(data, Place(file), encoding)
    except InputError as error:
        faults = (replace(fault, line=fault.line and fault.line + lines_before) for fault in error.faults)
        raise InputError(faults) from None
