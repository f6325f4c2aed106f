"""The XML parts of a workbook, read as streams so that a small file cannot ask for much memory."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import unquote
from xml.parsers import expat

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.faults import Place

Element = tuple[str, dict[str, str], str]  # Its tag, attributes and text.

_CHUNK = 2**16
_MOST_STRETCH = 16 * limits.MB  # Of XML in which no element ends.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError),
    *(LookupError, ValueError, ArithmeticError),
)


class Archive:
    def __init__(self, data: bytes, place: Place) -> None:
        self.place = place
        with self.reading():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        parts = self._zip.infolist()
        self._parts = {_key(part.filename): part for part in parts}
        # zipfile never unpacks more than a part claims to hold.
        if sum(part.file_size for part in parts) > limits.MOST_UNPACKED_BYTES:
            most = limits.MOST_UNPACKED_BYTES // limits.MB
            cause = f"The workbook unpacks to more than the limit of {most} MB."
            raise place.error(cause, "Save the table alone, in a new workbook or as CSV.")

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turns whatever a damaged part raises into an InputError."""
        try:
            yield
        except InputError:
            raise
        except _DAMAGE:
            cause = "The file is damaged, or is not an xlsx or ods workbook."
            raise self.place.error(
                cause, "Open it in a spreadsheet, and save it as xlsx, ods or CSV."
            ) from None

    def chunks(self, name: str) -> Iterator[bytes]:
        info = self._parts[_key(name)]
        # Other methods unpack without bound, and no spreadsheet uses them.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(name)
        with self._zip.open(info) as part:
            while chunk := part.read(_CHUNK):
                yield chunk

    def elements(
        self, name: str, *, openings: bool = False, thin: Callable[[bytes], bytes] = bytes
    ) -> Iterator[Element]:
        """In the order that they end, so children come before their parent. Tags lose their prefixes.

        With `openings`, each also comes where it begins, as `<tag` with the text before it. `thin` drops
        XML that is not worth parsing.
        """
        opened: list[dict[str, str]] = []
        text: list[str] = []
        ended: list[Element] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            opened.append(attributes)
            if openings:
                ended.append((f"<{tag.rpartition(':')[2]}", attributes, "".join(text)))
            text.clear()

        def end(tag: str) -> None:
            ended.append((tag.rpartition(":")[2], opened.pop(), "".join(text)))
            text.clear()

        def refuse(*_: object) -> None:
            raise ValueError("A document type could define entities that expand without bound.")

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, refuse
        parser.buffer_text = True
        stretch = 0
        for chunk in self.chunks(name):
            chunk = thin(chunk)
            parser.Parse(chunk, False)
            stretch = 0 if ended else stretch + len(chunk)
            if len(opened) > limits.MOST_DEPTH or stretch > _MOST_STRETCH:
                raise ValueError(name)
            yield from ended
            ended.clear()
        parser.Parse(b"", True)
        yield from ended


def _key(name: str) -> str:
    """Names match in any letter case, escaped or not. Some programs on Windows write backslashes."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()
