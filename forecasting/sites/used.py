"""Cleansed MW, stored a season at a time, so that changing one leaves the others' keys."""

from forecasting.seasons import latest_year, season_dates
from forecasting.series import DayGrid
from forecasting.settings.common import CalendarSettings
from forecasting.store import Store, put_block
from forecasting.values import Frozen, Season


class UsedSeasons(Frozen):
    interval_minutes: int
    keys: dict[Season, dict[int, str]]
    """Of the block for each year, if that season has a reading."""


def put_used_seasons(
    store: Store, used_mw: DayGrid, forecast_year: int, calendar: CalendarSettings
) -> UsedSeasons:
    keys: dict[Season, dict[int, str]] = {season: {} for season in Season}
    for season in Season:
        for year in range(used_mw.first_day.year, latest_year(season, forecast_year, calendar) + 1):
            if grid := used_mw.window(*season_dates(season, year, calendar)).trimmed():
                keys[season][year] = put_block(store, grid, "used").key
    return UsedSeasons(interval_minutes=used_mw.interval_minutes, keys=keys)
