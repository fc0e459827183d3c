"""A row for each time: load readings, weather observations, or daily temperature extremes."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.readers.series import Layout, NamedSeries, refuse_conflicts
from forecasting.readers.tables import Table
from forecasting.readers.times import parse_stamps
from forecasting.series import LOAD_CHANNELS, MINUTES_PER_DAY, Channel, DayGrid

STAMP_COLUMNS = ("date", "time", "datetime", "date_time", "timestamp")


def _channels(table: Table) -> list[Channel]:
    return [channel for channel in Channel if channel in table.columns]


def _recognises(table: Table) -> bool:
    return bool(_channels(table)) and any(column in table.columns for column in STAMP_COLUMNS)


def _read(table: Table) -> list[NamedSeries]:
    rows = table.rows(frozenset(_channels(table)))
    stamps = parse_stamps(table, *(rows[c] for c in STAMP_COLUMNS if c in rows))
    series = []
    for channel in _channels(table):
        is_load = channel in LOAD_CHANNELS
        owner_column = next(
            (c for c in (("substation", "meter") if is_load else ("station",)) if c in rows), None
        )
        owners = rows[owner_column].fillna("") if owner_column else pd.Series("", rows.index)
        values = table.numbers(rows[[channel]])
        for owner, chosen in owners.groupby(owners).indices.items():
            own = stamps[chosen]
            refuse_conflicts(table, rows.index[chosen], own, values[chosen])
            daily = channel in (Channel.MAX_C, Channel.MIN_C)
            interval = (
                MINUTES_PER_DAY if daily else _interval_minutes(table, rows.index[chosen], own)
            )
            starts = own - np.timedelta64(interval, "m") if is_load else own
            grid = DayGrid.from_readings(starts, values[chosen, 0], interval)
            series.append(NamedSeries(str(owner).strip(), channel, grid))
    return series


def _interval_minutes(table: Table, row_numbers: pd.Index, stamps: NDArray[np.datetime64]) -> int:
    minutes = stamps.astype("datetime64[m]").astype(int)
    steps, counts = np.unique(np.diff(np.unique(minutes)), return_counts=True)
    interval = int(steps[counts.argmax()]) if len(steps) else 0
    if not 0 < interval <= 180 or MINUTES_PER_DAY % interval:
        raise table.error("its times do not show a regular interval of three hours or less.")
    if (off := minutes % interval != 0).any():
        cause = f"its time is off the file's {interval}-minute interval."
        raise table.error(cause, int(row_numbers[off][0]))
    return interval


LAYOUT = Layout("readings, a row a time", _recognises, _read)
