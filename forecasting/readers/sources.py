"""Files, folders and archives, as a flat list of named files."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath
from typing import IO

from forecasting.errors import FileError

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 5_000_000_000
MAX_ARCHIVE_DEPTH = 2

ARCHIVE_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(RuntimeError, EOFError, OSError, ValueError, OverflowError),
)
_DOCUMENT = re.compile(
    r"(^|[\W_])(readme|licen[cs]e|notes?|stndet)([\W_].*)?\.txt$|^(readme|licen[cs]e)$"
    r"|\.(md|pdf|docx?|rtf|html?|png|jpe?g)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Source:
    name: str
    """As shown to the user, such as `load.zip/Burwood FY2013.csv`."""
    read: Callable[[], bytes]
    open: Callable[[], IO[bytes]] | None = None
    """A way to read part of it, where there is one."""
    enclosed: bool = False
    """Found in a folder or archive, rather than chosen by name."""

    @property
    def file_name(self) -> str:
        return PurePosixPath(self.name).name

    @property
    def is_document(self) -> bool:
        """The notes and licences that come with a download."""
        return self.enclosed and bool(_DOCUMENT.search(self.file_name))

    def stream(self) -> IO[bytes]:
        return self.open() if self.open else io.BytesIO(self.read())

    def start(self, size: int) -> bytes:
        return _read(self.name, self.stream, size)


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES / 1e6:g} MB"
        raise FileError(name, f"it is larger than the limit of {limit} a file. Split it by year.")


def find_sources(paths: Iterable[Path]) -> Iterator[Source]:
    return unpack_all(source for path in paths for source in _files_at(path))


def unpack_all(sources: Iterable[Source]) -> Iterator[Source]:
    """Each file itself or, if it is an archive, the files in it."""
    unpacker = _Unpacker()
    for source in sources:
        yield from unpacker.unpack(source, 0)


def unpack(source: Source) -> Iterator[Source]:
    return unpack_all([source])


def _files_at(path: Path) -> Iterator[Source]:
    if path.is_dir():
        for file in sorted(path.rglob("*")):
            if file.is_file() and not _is_clutter(file.relative_to(path).parts):
                yield _on_disk(file, file.relative_to(path).as_posix(), enclosed=True)
    elif path.exists():
        yield _on_disk(path, path.name, enclosed=False)
    else:
        raise FileError(str(path), "there is no such file or folder.")


def _on_disk(path: Path, name: str, *, enclosed: bool) -> Source:
    name = name.encode(errors="replace").decode()  # a name need not be valid text
    check_size(name, path.stat().st_size)
    return _streamed(name, lambda: path.open("rb"), enclosed)


def _streamed(name: str, opener: Callable[[], IO[bytes]], enclosed: bool) -> Source:
    return Source(name, partial(_read, name, opener), opener, enclosed)


def _read(name: str, opener: Callable[[], IO[bytes]], size: int = -1) -> bytes:
    try:
        with opener() as stream:
            return stream.read(size)
    except ARCHIVE_ERRORS as failure:
        if reason := getattr(failure, "strerror", ""):
            raise FileError(name, f"it cannot be opened ({reason}).") from None
        if "password" in str(failure):
            raise FileError(name, "it is locked with a password. Unpack it first.") from None
        raise FileError(name, "it cannot be unpacked: it is damaged or cut short.") from None


def _is_clutter(parts: tuple[str, ...]) -> bool:
    hidden = (part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in parts)
    return any(hidden) or parts[-1].casefold() in ("thumbs.db", "desktop.ini")


class _Unpacker:
    """Sizes come from each archive's index, so that a limit is met before anything is unpacked."""

    def __init__(self) -> None:
        self._unpacked_bytes = 0
        # Only the archives in use stay open, however many there are.
        self._archive = lru_cache(MAX_ARCHIVE_DEPTH)(_open_archive)

    def unpack(self, source: Source, depth: int) -> Iterator[Source]:
        suffix = PurePosixPath(source.name).suffix.lower()
        if suffix not in (".zip", ".gz"):
            yield source
            return
        if depth >= MAX_ARCHIVE_DEPTH:
            cause = f"archives may be nested only {MAX_ARCHIVE_DEPTH} deep. Unpack it first."
            raise FileError(source.name, cause)
        members = list(self._members(source)) if suffix == ".zip" else [self._gunzipped(source)]
        for member in members:
            yield from self.unpack(member, depth + 1)

    def _members(self, source: Source) -> Iterator[Source]:
        for member in sorted(self._archive(source).infolist(), key=lambda m: m.filename):
            parts = PurePosixPath(member.filename.replace("\\", "/")).parts
            if parts and not member.is_dir() and not _is_clutter(parts):
                name = "/".join((source.name, *parts))
                check_size(name, member.file_size)
                self._count(source, member.file_size)
                yield _streamed(name, partial(self._open_member, source, member), enclosed=True)

    def _open_member(self, source: Source, member: zipfile.ZipInfo) -> IO[bytes]:
        return self._archive(source).open(member)

    def _gunzipped(self, source: Source) -> Source:
        def opener() -> IO[bytes]:
            return gzip.GzipFile(fileobj=io.BytesIO(source.read()))  # type: ignore[return-value]

        # Gzip has no index that can be believed.
        size = len(_read(source.name, opener, MAX_FILE_BYTES + 1))
        check_size(source.name, size)
        self._count(source, size)
        return _streamed(source.name[:-3], opener, source.enclosed)

    def _count(self, source: Source, size: int) -> None:
        self._unpacked_bytes += size
        if self._unpacked_bytes > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e9:g} GB"
            cause = f"it unpacks to more than the limit of {limit}. Import it in parts."
            raise FileError(source.name, cause)


def _open_archive(source: Source) -> zipfile.ZipFile:
    try:
        with source.stream() as stream:
            # An archive on disk is read in place; seeking within a packed one would be slow.
            path = stream.name if isinstance(stream, io.BufferedReader) else None
            return zipfile.ZipFile(path or io.BytesIO(stream.read()))
    except PermissionError as failure:
        raise FileError(source.name, f"it cannot be opened ({failure.strerror}).") from None
    except ARCHIVE_ERRORS:
        raise FileError(source.name, "the archive is damaged or cut short.") from None
