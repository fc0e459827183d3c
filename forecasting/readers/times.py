"""Dates and times of day. A date that does not exist is an error, never the next month's."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.readers.tables import Table

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})[-/](?P<m>\d\d?)[-/](?P<d>\d\d?)")
_DAY_FIRST = re.compile(r"(?P<d>\d\d?)[-/ ]?(?P<m>[a-z]{3})[-/ ]?(?P<y>\d{4}|\d\d)")
_TIME = re.compile(r"(\d\d?):([0-5]\d)(?::00)?")


@lru_cache(maxsize=65536)
def parse_date(text: str) -> date:
    """`2012-05-01`, `01MAY2012` or `01-May-12`."""
    bare = text.strip().lower().removesuffix(" 00:00:00")
    match = _YEAR_FIRST.fullmatch(bare) or _DAY_FIRST.fullmatch(bare)
    if not match:
        raise ValueError(f"'{text}' is not a date; write it as 2012-05-31 or 31-May-2012")
    year = int(match["y"])
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    try:
        month = int(match["m"]) if match["m"].isdigit() else _MONTHS.index(match["m"]) + 1
        return date(year, month, int(match["d"]))
    except ValueError:
        raise ValueError(f"there is no such date as '{text}'") from None


def parse_minutes(text: str) -> int:
    """Minutes after midnight, up to 1440 for 24:00."""
    match = _TIME.fullmatch(text.strip())
    if not match or (minutes := int(match[1]) * 60 + int(match[2])) > 1440:
        raise ValueError(f"'{text}' is not a time of day; write it as 13:30")
    return minutes


def _parse_each(
    table: Table, cells: "pd.Series[Any]", parse: Callable[[str], Any], kind: str
) -> Any:
    # A file repeats few dates and times, so each is parsed once.
    codes, distinct = pd.factorize(cells.fillna(""))
    parsed = []
    for code, text in enumerate(distinct):
        try:
            parsed.append(parse(text))
        except ValueError as failure:
            raise table.error(f"{failure}.", int(cells.index[codes == code][0])) from None
    return np.array(parsed, kind)[codes]


def parse_dates(table: Table, cells: "pd.Series[Any]") -> NDArray[np.datetime64]:
    return _parse_each(table, cells, parse_date, "datetime64[D]")


def parse_stamps(
    table: Table, dates: "pd.Series[Any]", times: "pd.Series[Any] | None" = None
) -> NDArray[np.datetime64]:
    """From a date and a time column, or from one column that holds both."""
    if times is None:
        parts = dates.fillna("").str.extract(r"^(.*?)(?:[ T]+(\d\d?:.*))?$")
        dates, times = parts[0], parts[1].fillna("0:00")
    return parse_dates(table, dates) + _parse_each(table, times, parse_minutes, "timedelta64[m]")
