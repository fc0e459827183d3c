"""The Bureau of Meteorology's daily maximum and minimum temperature downloads."""

from forecasting.readers.series import Layout, NamedSeries, refuse_conflicts
from forecasting.readers.tables import Table
from forecasting.readers.times import parse_dates
from forecasting.series import MINUTES_PER_DAY, Channel, DayGrid

STATION = "bureau_of_meteorology_station_number"
MEASURES = {
    "maximum_temperature_degree_c": Channel.MAX_C,
    "minimum_temperature_degree_c": Channel.MIN_C,
}


def _recognises(table: Table) -> bool:
    columns = set(table.columns)
    return {STATION, "year", "month", "day"} <= columns and bool(columns & set(MEASURES))


def _read(table: Table) -> list[NamedSeries]:
    measure = next(column for column in table.columns if column in MEASURES)
    accumulated = [column for column in table.columns if column.startswith("days_of_accumulation")]
    rows = table.rows(frozenset([measure, *accumulated]))
    series = []
    for station, own in rows.groupby(rows[STATION].fillna("")):
        days = parse_dates(table, own["year"] + "-" + own["month"] + "-" + own["day"])
        values = table.numbers(own[[measure]])
        # An extreme over several days belongs to no one of them.
        values[(table.numbers(own[accumulated]) > 1).any(axis=1)] = float("nan")
        refuse_conflicts(table, own.index, days, values)
        grid = DayGrid.from_readings(days, values[:, 0], MINUTES_PER_DAY)
        series.append(NamedSeries(str(station).strip(), MEASURES[measure], grid))
    return series


LAYOUT = Layout("Bureau of Meteorology daily temperature", _recognises, _read)
