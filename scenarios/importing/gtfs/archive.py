"""The files of a feed, in a zip or a folder, as streams of bytes."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from scenarios.errors import InputError
from scenarios.files.faults import Place
from scenarios.limits import MB, MOST_FEED_BYTES

_REQUIRED = ("routes.txt", "trips.txt", "stop_times.txt", "stops.txt")
_USED = (*_REQUIRED, "agency.txt", "calendar.txt", "calendar_dates.txt", "frequencies.txt", "transfers.txt")
_DAMAGE = (OSError, EOFError, ValueError, OverflowError, NotImplementedError, zipfile.BadZipFile, zlib.error)
_UNPACK = "Unpack it, and give the folder."


class _File(NamedTuple):
    size: int  # As claimed.
    open: Callable[[], IO[bytes]]


class Archive:
    """The files that matter, each known by its name in lower case."""

    def __init__(self, path: Path, files: dict[PurePosixPath, _File]) -> None:
        self._path, self._files = path, files
        self._members = _members(list(files), Place(str(path)))
        self._sizes = {name: files[member].size for name, member in self._members.items()}
        self._check_size()

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._members))

    def place(self, name: str = "") -> Place:
        """Of that file or, if there is none, of the feed."""
        return Place(str(self._path / self._members.get(name, "")))

    def chunks(self, name: str) -> Iterator[bytes]:
        size = 0
        with _refusing_damage(self.place(name)), self._files[self._members[name]].open() as stream:
            while chunk := stream.read(MB):
                size += len(chunk)
                self._sizes[name] = max(size, self._sizes[name])
                self._check_size()
                yield chunk

    def _check_size(self) -> None:
        if sum(self._sizes.values()) > MOST_FEED_BYTES:
            cause = f"The feed unpacks to more than {MOST_FEED_BYTES // MB:,} MB, which is the limit."
            raise self.place().error(cause, "Cut it down to the region that you study.")


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    place = Place(str(path))
    with _refusing_damage(place):
        packed = None if path.is_dir() else zipfile.ZipFile(path)
        files = _in_folder(path) if packed is None else _in_zip(packed, place)
    try:
        yield Archive(path, files)
    finally:
        if packed:
            packed.close()


@contextmanager
def _refusing_damage(place: Place) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise place.error(f"It cannot be read: {error.strerror}.", "Check the path.") from None
    except _DAMAGE as error:
        cause = f"It is not a zip, or is damaged or cut short ({str(error) or 'it ends early'})."
        raise place.error(cause, "Download the feed again, and give its zip or its folder.") from None


def _in_folder(folder: Path) -> dict[PurePosixPath, _File]:
    return {
        PurePosixPath(file.relative_to(folder).as_posix()): _File(file.stat().st_size, partial(_open, file))
        for file in [*folder.iterdir(), *folder.glob("*/*")]
        if file.name.lower() in _USED and file.is_file()
    }


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


def _in_zip(packed: zipfile.ZipFile, place: Place) -> dict[PurePosixPath, _File]:
    files = {}
    for info in packed.infolist():
        member = PurePosixPath(info.filename.replace("\\", "/").lstrip("/"))
        if member.name.lower() not in _USED:
            continue
        if info.flag_bits & 1:
            raise place.error("The zip is encrypted.", _UNPACK)
        # zipfile puts no bound on the memory that the other methods take.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise place.error("The zip is packed by a method other than the usual Deflate.", _UNPACK)
        files[member] = _File(info.file_size, partial(packed.open, info))
    return files


def _members(paths: list[PurePosixPath], place: Place) -> dict[str, PurePosixPath]:
    """The files of the one feed among these: the one that is least deep in folders."""
    paths = [path for path in paths if "__MACOSX" not in path.parts]
    homes = {path.parent for path in paths if path.name.lower() == "stop_times.txt"}
    homes = homes or {path.parent for path in paths}
    if not homes:
        remedy = "Give the zip or folder that holds stop_times.txt; unpack a zip that holds other zips."
        raise place.error("It holds no GTFS feed.", remedy)
    home, *others = sorted(homes, key=lambda folder: (len(folder.parts), folder))
    if others and len(others[0].parts) == len(home.parts):
        cause = f"It holds more than one feed, in {home} and {others[0]}."
        raise place.error(cause, "Give the folder of one of them, unpacked.")
    members = {path.name.lower(): path for path in paths if path.parent == home}
    missing = [name for name in _REQUIRED if name not in members]
    if "calendar.txt" not in members and "calendar_dates.txt" not in members:
        missing.append("calendar.txt or calendar_dates.txt")
    if missing:
        raise place.error(f"The feed has no {' and no '.join(missing)}.", "Get a complete copy of it.")
    return members
