"""What a file's name says, and which files come from one source."""

import hashlib
import re
from functools import lru_cache
from pathlib import PurePosixPath

from forecasting.readers.headings import Role, role_of
from forecasting.readers.numbers import is_number
from forecasting.readers.tables import Table, column_key
from forecasting.readers.times import looks_like_date

_SURELY_A_HEADER = 20
_ENERGEX = re.compile(r"(.+?)_(EGX|EE)_\d{4,8}\b", re.IGNORECASE)
_PERIOD = r"FY ?\d{2,4}([-_]\d{2,4})?|(?<!\d)(19|20)\d\d(\d{4}|([-_]?\d\d){0,2})(?!\d)|\(\d+\)"
_TOPIC = (
    r"load|demand|readings?|data|weather|and|export|mw|kw|mva|mvar|amps|temp(erature)?|\d+ ?min"
)
_TRIMMINGS = re.compile(rf"{_PERIOD}|(?<![^\W_])({_TOPIC})(?![^\W_])", re.IGNORECASE)


def _stem(table: Table) -> str:
    return PurePosixPath(table.name.removesuffix(f" [{table.sheet}]")).stem


def published_site(table: Table) -> str:
    """Energex and Ergon name the site only in the file's name: `Annerley_EGX_20202021.csv`."""
    match = _ENERGEX.match(_stem(table))
    return match[1].replace("_", " ") if match else ""


def possible_names(table: Table) -> list[str]:
    """The sheet's and file's names, then without years and words such as 'load'."""
    whole = [table.sheet, _stem(table)]
    trimmed = [_TRIMMINGS.sub("", name).strip(" _-.") for name in whole]
    return [name for name in (whole[0], trimmed[0], whole[1], trimmed[1]) if name]


def name_pattern(table: Table) -> str:
    """The same for each year's file of one export."""
    return column_key(re.sub(_PERIOD, "", f"{_stem(table)} {table.sheet}", flags=re.IGNORECASE))


def source_keys(table: Table) -> tuple[str, str]:
    """One key for the files of a source, and one for the files that are asked about together.

    A source is a header and a file name, less its years. Files that name their own site are asked
    about together whatever they are called.
    """
    widest: list[str] = []
    for row in table.head(8):
        widest = max(widest, row, key=lambda cells: len(cells) - cells.count(""))
        if len(widest) - widest.count("") > _SURELY_A_HEADER:
            break
    header, named = _signature(tuple(widest))
    source, shape = (
        hashlib.sha256(text.encode()).hexdigest()[:16]
        for text in (f"{header}/{name_pattern(table)}", header)
    )
    return source, shape if named else source


@lru_cache(maxsize=64)
def _signature(row: tuple[str, ...]) -> tuple[str, bool]:
    """The row's width and words, and whether one heads a column of names."""
    words = [
        column_key(cell)
        for cell in row
        if re.search(r"[^\W\d_]{2}", cell) and not is_number(cell) and not looks_like_date(cell)
    ]
    named = any(role_of(word) in (Role.SITE, Role.STATION) for word in words)
    return f"{len(row)} {' '.join(words)}", named
