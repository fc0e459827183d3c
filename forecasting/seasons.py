"""Seasons, cut-off dates and day types. A season takes the year that it ends in."""

from calendar import isleap
from datetime import MAXYEAR, MINYEAR, date, timedelta
from functools import lru_cache

import holidays
import numpy as np
import pandas as pd

from forecasting.settings.common import CalendarSettings
from forecasting.values import Mask, Season


@lru_cache(maxsize=4096)
def day_in(month_day: str, year: int, *, starts: bool = False) -> date:
    """In a year with no 29 February, a period that `starts` then does so on 1 March.

    Otherwise it stands for the 28th.
    """
    if month_day == "02-29" and not isleap(year):
        return date(year, 3, 1) if starts else date(year, 2, 28)
    return date(year, int(month_day[:2]), int(month_day[3:]))


def period_dates(start: str, end: str, year: int) -> tuple[date, date]:
    """The first and last day of the period from one MM-DD to another that ends in that year."""
    return day_in(start, year - (start > end), starts=True), day_in(end, year)


def _bounds(season: Season, calendar: CalendarSettings) -> tuple[str, str]:
    if season is Season.SUMMER:
        return calendar.summer_start, calendar.summer_end
    return calendar.winter_start, calendar.winter_end


def season_dates(season: Season, year: int, calendar: CalendarSettings) -> tuple[date, date]:
    """The season's first and last day."""
    return period_dates(*_bounds(season, calendar), year)


def season_of(day: date, calendar: CalendarSettings) -> tuple[Season, int] | None:
    """The season that a day falls in and that season's year; None in spring and autumn."""
    for season in Season:
        for year in (day.year, day.year + 1):
            if MINYEAR < year <= MAXYEAR:
                first, last = season_dates(season, year, calendar)
                if first <= day <= last:
                    return season, year
    return None


def season_days(season: Season, year: int, calendar: CalendarSettings) -> pd.DatetimeIndex:
    return pd.date_range(*season_dates(season, year, calendar), unit="s")


def season_slice(season: Season, year: int, calendar: CalendarSettings) -> slice:
    """Selects the season from a frame indexed by day: `days.loc[season_slice(...)]`."""
    first, last = season_dates(season, year, calendar)
    return slice(pd.Timestamp(first), pd.Timestamp(last))


def last_ended_year(season: Season, day: date, calendar: CalendarSettings) -> int:
    """The year of the last such season to have ended by that day."""
    return day.year - (day_in(_bounds(season, calendar)[1], day.year) > day)


def data_cutoff(forecast_year: int, calendar: CalendarSettings) -> date:
    """The last day that a forecast reads: the end of that year's summer, or its as-of day."""
    end = day_in(calendar.summer_end, forecast_year)
    if not calendar.days_after_summer:
        return end
    before_next = day_in(calendar.summer_end, forecast_year + 1) - timedelta(1)
    return min(end + timedelta(calendar.days_after_summer), before_next)


def as_of_day(day: date, calendar: CalendarSettings) -> tuple[int, CalendarSettings]:
    """The forecast year, which is the last whole summer's, and a calendar that reads to `day`."""
    year = last_ended_year(Season.SUMMER, day, calendar)
    days = (day - day_in(calendar.summer_end, year)).days
    return year, calendar.model_copy(update={"days_after_summer": days})


def latest_year(season: Season, forecast_year: int, calendar: CalendarSettings) -> int:
    """The year of the last whole season that a forecast sees."""
    return last_ended_year(season, data_cutoff(forecast_year, calendar), calendar)


def step_cutoff(season: Season, year: int, calendar: CalendarSettings) -> date:
    """The day that decides what is in place for a season: steps, ratings, plant and parents."""
    start, end = _bounds(season, calendar)
    summer = season is Season.SUMMER
    cutoff = calendar.summer_step_cutoff if summer else calendar.winter_step_cutoff
    return day_in(cutoff, year - (end < start <= cutoff))


def step_year(day: date, season: Season, calendar: CalendarSettings) -> int:
    """The first season whose cut-off falls on or after the day."""
    years = range(day.year, day.year + 3)
    return next(year for year in years if step_cutoff(season, year, calendar) >= day)


def _between(days: pd.DatetimeIndex, start: str, end: str) -> Mask:
    month_day = days.month.to_numpy() * 100 + days.day.to_numpy()
    low, high = int(start.replace("-", "")), int(end.replace("-", ""))
    after, before = month_day >= low, month_day <= high
    return after & before if low <= high else after | before


def in_season(days: pd.DatetimeIndex, season: Season, calendar: CalendarSettings) -> Mask:
    return _between(days, *_bounds(season, calendar))


@lru_cache(maxsize=1024)
def _holidays_in(year: int, calendar: CalendarSettings) -> Mask:
    official = holidays.country_holidays(
        calendar.holiday_country, subdiv=calendar.holiday_state or None, years=year
    )
    days = pd.date_range(date(year, 1, 1), date(year, 12, 31), unit="s")
    public = days.isin(np.array([*official, *calendar.extra_holidays], "datetime64[s]"))
    return public | _between(days, calendar.shutdown_start, calendar.shutdown_end)


def is_holiday(days: pd.DatetimeIndex, calendar: CalendarSettings) -> Mask:
    """Public holidays and the yearly holiday period, whatever weekday they fall on."""
    if not len(dates := days.to_numpy().astype("datetime64[D]")):
        return np.zeros(0, bool)
    first, last = dates.min().item().year, dates.max().item().year
    by_day = np.concatenate([_holidays_in(year, calendar) for year in range(first, last + 1)])
    return by_day[(dates - np.datetime64(date(first, 1, 1))).astype(int)]


def is_working_day(days: pd.DatetimeIndex, calendar: CalendarSettings) -> Mask:
    return (days.day_of_week.to_numpy() < 5) & ~is_holiday(days, calendar)
