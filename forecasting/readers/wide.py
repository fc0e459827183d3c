"""A row for each day and a column for each interval's end, as Ausgrid publishes zone loads."""

import numpy as np
import pandas as pd

from forecasting.readers.series import Layout, NamedSeries, refuse_conflicts
from forecasting.readers.tables import Table
from forecasting.readers.times import parse_dates, parse_minutes
from forecasting.series import MINUTES_PER_DAY, Channel, DayGrid

UNITS = {"mw": Channel.MW, "mvar": Channel.MVAR, "mva": Channel.MVA, "amps": Channel.AMPS}


def _time_columns(table: Table) -> list[str]:
    return [column for column in table.columns if ":" in column]


def _recognises(table: Table) -> bool:
    return {"date", "unit"} <= set(table.columns) and len(_time_columns(table)) >= 24


def _read(table: Table) -> list[NamedSeries]:
    try:
        minutes = {column: parse_minutes(column) for column in _time_columns(table)}
    except ValueError as failure:
        raise table.error(f"{failure}.", 1) from None
    interval = MINUTES_PER_DAY // len(minutes)
    if sorted(minutes.values()) != list(range(interval, MINUTES_PER_DAY + 1, interval)):
        raise table.error("its time columns must run evenly to 24:00, with none missing.", 1)

    rows = table.rows(frozenset(minutes))
    values = table.numbers(rows[sorted(minutes, key=minutes.__getitem__)])
    days = parse_dates(table, rows["date"])
    site_column = next((c for c in ("zone_substation", "substation") if c in rows), None)
    sites = rows[site_column].fillna("") if site_column else pd.Series("", rows.index)
    series = []
    units = rows["unit"].fillna("")
    for chosen in rows.groupby([sites, units]).indices.values():
        site, unit = sites.iloc[chosen[0]], units.iloc[chosen[0]]
        if (channel := UNITS.get(str(unit).strip().casefold())) is None:
            cause = f"the unit '{unit}' is not one of MW, MVAr, MVA or amps."
            raise table.error(cause, int(rows.index[chosen[0]]))
        own_days = days[chosen]
        refuse_conflicts(table, rows.index[chosen], own_days, values[chosen])
        offsets = (own_days - own_days.min()).astype(int)
        grid = np.full((offsets.max() + 1, len(minutes)), np.nan, np.float32)
        grid[offsets] = values[chosen]
        series.append(NamedSeries(str(site).strip(), channel, DayGrid(own_days.min().item(), grid)))
    return series


LAYOUT = Layout("load, a row a day", _recognises, _read)
