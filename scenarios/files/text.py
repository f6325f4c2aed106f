"""The one place where the bytes of a file become text."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from scenarios import limits
from scenarios.files.code_pages import code_page
from scenarios.files.faults import Place
from scenarios.files.values import BadValue

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STATED = re.compile(rb"""(?:^|[\r\n])encoding *:[ \t]*["']?([\w-]+)""")
# Text copied from a web page has no-break spaces where YAML needs plain ones.
_NO_BREAK = re.compile(r"(?:^|(?<=[:,-]))[ \xa0]+", re.MULTILINE)
_REMEDY = "Save it as plain text in UTF-8."


def read_text(path: Path, most: int | None = None) -> str:
    """The text of a file of at most `most` bytes. A line `encoding: NAME` in it states its code page."""
    if most is None:
        is_yaml = path.suffix.lower() in (".yaml", ".yml")
        most = limits.MOST_DOCUMENT_BYTES if is_yaml else limits.MOST_FILE_BYTES
    data = read_bytes(path, most)
    stated = None if data.isascii() else _STATED.search(data)
    text = decode(data, Place(str(path)), stated[1].decode() if stated else None)
    return _NO_BREAK.sub(lambda match: " " * len(match[0]), text) if "\xa0" in text else text


def read_bytes(path: Path, most: int) -> bytes:
    place = Place(str(path))
    data = bytearray()
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            # A pipe claims no size, so count what comes as well.
            while size <= most and (chunk := file.read(limits.MB)):
                data += chunk
                size = max(size, len(data))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise place.error(f"The file cannot be read: {reason}.", "Check the path.") from None
    if size > most:
        cause = f"The file is larger than the limit of {most // limits.MB} MB."
        raise place.error(cause, "Check that it is the right file, or take a part of it.")
    return bytes(data)


def decode(data: bytes, place: Place, encoding: str | None = None) -> str:
    """Text with plain line ends, and with accented letters in one spelling. Raises InputError.

    Unicode is known by its bytes. `encoding` is for other files, whose code page is else worked out.
    """
    try:
        stated = encoding and encoding_name(encoding)
    except BadValue as remedy:
        raise place.error(f"There is no encoding {encoding!r}.", str(remedy)) from None
    name = _unicode_form(data)
    if b"\0" in data and not (name or stated or "").lower().startswith(("utf-16", "utf-32")):
        raise place.error("The file is binary, not text.", _REMEDY)
    name = name or stated or code_page([(data, place)])
    try:
        text = data.decode(name)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Place(place.file, line).error(f"The text is not valid {name.upper()}.", _REMEDY) from None
    if "\0" in text:
        raise place.error("The file is binary, not text.", _REMEDY)
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def shared_encoding(files: Iterable[tuple[bytes, Place]]) -> str | None:
    """The code page of files that belong together, so that names read alike. None if none needs one."""
    legacy = [(data, place) for data, place in files if b"\0" not in data and not _unicode_form(data)]
    return code_page(legacy) if legacy else None


def encoding_name(text: str) -> str:
    try:
        "a".encode(text)  # Unlike a look-up, this refuses codecs that are not for text.
    except (LookupError, ValueError):
        raise BadValue("Name one such as utf-8, windows-1250, windows-1251 or windows-1252.") from None
    return text


def _unicode_form(data: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    if b"\0" in data:
        # In UTF-16, half of each digit, comma and line end is zero, and always the same half.
        even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
        if max(even, odd) > max(8 * min(even, odd), len(data[:4096]) // 20):
            return "utf-16-be" if even > odd else "utf-16-le"
        return None
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"
