"""A system's files name nothing: their zip or folder does. This gives them the names they lack."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import PurePosixPath

from forecasting.errors import FileError
from forecasting.readers.sources import Source
from forecasting.readers.tables import column_key, read_tables

DEMAND_HEADERS = (["interval_end", "demand_mw"], ["interval_end", "demand_mw", "industrial_mw"])
DRIVER_COLUMNS = {"population_thousands": "population", "total_price": "price"}


def name_system_files(sources: list[Source]) -> list[Source]:
    """Each folder's demand, temperature and drivers files, as files that any import can read.

    Other sources pass through unread. Rows keep their numbers, so that errors point to them.
    """
    folders: dict[PurePosixPath, dict[str, Source]] = {}
    for source in sources:
        path = PurePosixPath(source.name)
        if path.parent.name and path.stem.casefold() in ("demand", "temperature", "drivers"):
            folders.setdefault(path.parent, {})[path.stem.casefold()] = source
    for folder, files in folders.items():
        if "temperature" in files and _header(files.get("demand")) in DEMAND_HEADERS:
            others = [source for source in sources if source not in files.values()]
            sources = [*others, *_named(folder, files)]
    return sources


def _header(source: Source | None) -> list[str]:
    """Empty for a file that cannot be read, which the import then reports in its usual way."""
    with suppress(FileError):
        for table in read_tables(source, glance=True) if source else ():
            return [column_key(cell) for cell in next(table.head(), [])]
    return []


def _named(folder: PurePosixPath, files: Mapping[str, Source]) -> Iterator[Source]:
    words = re.sub(r"[-_]+", " ", re.sub(r"(?i)\.zip$", "", folder.name))
    system = words.title() if words.islower() else words
    links = {"system": system}
    meters = {"demand_mw": ("meter", "demand"), "industrial_mw": ("industrial_meter", "industrial")}
    for column in _header(files["demand"])[1:]:
        link, suffix = meters[column]
        links[link] = f"{system} {suffix}"
        yield _one_series(files["demand"], column, "mw", "meter", links[link])

    weather = files["temperature"]
    columns = [column for column in _header(weather)[1:] if column.endswith("_c")]
    if not 1 <= len(columns) <= 2:
        cause = "it needs a time, then one or two temperature columns such as temp_c."
        raise FileError(weather.name, cause, 1)
    for number, (link, column) in enumerate(
        zip(("station", "second_station"), columns, strict=False)
    ):
        links[link] = f"{system} weather {number + 1}"
        yield _one_series(weather, column, "temperature_c", "station", links[link])

    register = "\n".join(",".join(map(_quoted, row)) for row in (links, links.values()))
    yield Source(f"{folder}/systems.csv", register.encode)
    if drivers := files.get("drivers"):
        given = _header(drivers)
        header = [c if DRIVER_COLUMNS.get(c, c) in given else DRIVER_COLUMNS[c] for c in given]
        yield drivers if "system" in given else _with_name(drivers, header, "system", system)


def _one_series(source: Source, column: str, measure: str, heading: str, name: str) -> Source:
    time, *values = _header(source)
    header = [time, *(measure if value == column else "ignore" for value in values)]
    return _with_name(source, header, heading, name)


def _with_name(source: Source, header: list[str], heading: str, name: str) -> Source:
    """With this header, and a first column that holds the name in every row."""

    def read() -> bytes:
        table = read_tables(source)[0]
        cell = (_quoted(name) + table.delimiter).encode()
        rows = table.from_row(1).read().split(b"\n")
        named = (cell + row if row.strip(b" \t,;|") else b"" for row in rows)
        return b"\n".join([table.delimiter.join([heading, *header]).encode(), *named])

    return Source(source.name, read)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
