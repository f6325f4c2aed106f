"""The one place where the bytes of a file become text."""

import codecs
import unicodedata
from pathlib import Path

from scenarios.files.faults import Place

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_REMEDY = "Save it as plain text in UTF-8."


def read_text(path: Path) -> str:
    """The file's text, with plain line ends and with accented letters in one spelling."""
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise Place(str(path)).error(f"The file cannot be read: {reason}.", "Check the path.") from None
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        place = Place(str(path), data.count(b"\n", 0, error.start) + 1)
        raise place.error(f"The text is not valid {encoding.upper()}.", _REMEDY) from None
    if "\0" in text:
        raise Place(str(path)).error("The file is binary, or UTF-16 with no byte-order mark.", _REMEDY)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)
