"""Files, folders and zip archives, as a flat list of named files."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from forecasting.errors import FileError


@dataclass(frozen=True)
class Source:
    name: str
    """As shown to the user, such as `load.zip/Burwood FY2013.csv`."""
    read: Callable[[], bytes]


def find_sources(paths: Iterable[Path]) -> Iterator[Source]:
    for path in paths:
        if path.is_dir():
            for file in sorted(path.rglob("*")):
                if file.is_file() and not _is_clutter(file.relative_to(path).parts):
                    yield from unpack(
                        Source(file.relative_to(path).as_posix(), partial(_read, file))
                    )
        elif path.exists():
            yield from unpack(Source(path.name, partial(_read, path)))
        else:
            raise FileError(str(path), "there is no such file or folder.")


def unpack(source: Source) -> Iterator[Source]:
    """The file itself or, if it is a zip archive, the files in it."""
    if not source.name.lower().endswith(".zip"):
        yield source
        return
    try:
        archive = zipfile.ZipFile(io.BytesIO(source.read()))
    except zipfile.BadZipFile:
        raise FileError(source.name, "the archive is damaged or cut short.") from None
    for member in sorted(archive.namelist()):
        if not member.endswith("/") and not _is_clutter(PurePosixPath(member).parts):
            name = f"{source.name}/{member}"
            yield from unpack(Source(name, partial(_extract, archive, member, name)))


def _is_clutter(parts: tuple[str, ...]) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) or part == "Thumbs.db" for part in parts)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as failure:
        raise FileError(path.name, f"it cannot be opened ({failure.strerror}).") from None


def _extract(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    try:
        return archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as failure:
        raise FileError(name, f"it cannot be unpacked ({failure}).") from None
