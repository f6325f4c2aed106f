"""Text files that may be packed with gzip."""

import gzip
import io
import zlib
from contextlib import suppress
from pathlib import Path

from scenarios import limits
from scenarios.files.faults import Place
from scenarios.files.folders import staged, write_whole, writing
from scenarios.files.text import decode, read_bytes, read_text


def read_unpacked(path: Path) -> str:
    """The file's text. It is known as packed by its first bytes, whatever its name."""
    if not _is_packed(path):
        return read_text(path)
    place, most = Place(str(path)), limits.MOST_FILE_BYTES
    packed, data = io.BytesIO(read_bytes(path, most)), bytearray()
    try:
        with gzip.open(packed) as file:
            while len(data) <= most and (chunk := file.read(limits.MB)):
                data += chunk
    except (OSError, EOFError, zlib.error) as error:
        raise place.error(f"The file cannot be unpacked: {error}.", "Copy or pack it again.") from None
    if len(data) > most:
        cause = f"Unpacked, the file is larger than the limit of {most // limits.MB} MB."
        raise place.error(cause, "Check that it is the right file, or take a part of it.")
    return decode(bytes(data), place)


def _is_packed(path: Path) -> bool:
    with suppress(OSError, ValueError):  # Reading it will say what is wrong.
        if path.is_file():  # A pipe can be read only once.
            with path.open("rb") as file:
                return file.read(2) == b"\x1f\x8b"
    return False


def write_packed(path: Path, text: str) -> None:
    """As `write_whole`, but packed if the name ends in .gz."""
    if path.suffix.lower() != ".gz":
        write_whole(path, text)
        return
    data = gzip.compress(text.encode(), mtime=0)
    with writing(path):
        if path.is_symlink() or (path.exists() and not path.is_file()):
            path.write_bytes(data)
        else:
            with staged(path.parent) as draft:
                (draft / path.name).write_bytes(data)
