"""How far the stored demand reaches."""

from datetime import date, timedelta

from django.db.models import Max

from forecasting.errors import NetworkError
from forecasting.seasons import last_ended_year, season_dates
from forecasting.settings.common import CalendarSettings
from forecasting.values import Season
from network import models as m
from network.method_inputs.regression import listed_seasons
from network.models.settings import current_settings

# A season whose readings stop this close to its end is complete enough to forecast from.
SEASON_END_GRACE = timedelta(14)


def last_day_of_demand() -> date | None:
    demand = m.ReadingBlock.objects.filter(station=None)
    last_day: date | None = demand.aggregate(day=Max("last_day"))["day"]
    return last_day


def complete_seasons() -> dict[Season, int]:
    """The last summer and winter that the readings reach the end of, or that have entered peaks."""
    entered = m.SeasonalPeak.objects.order_by().values_list("season").annotate(Max("year"))
    found = [*((Season(season), year) for season, year in entered), *listed_seasons()]
    if last_day := last_day_of_demand():
        calendar = current_settings().calendar
        found += [(s, last_ended_year(s, last_day + SEASON_END_GRACE, calendar)) for s in Season]
    return dict(sorted(found))


def latest_complete_year() -> int:
    """The last year whose summer the readings or the entered peaks reach the end of."""
    if (year := complete_seasons().get(Season.SUMMER)) is None:
        raise NetworkError(
            "There is no demand to forecast from. Import readings or seasonal peaks first."
        )
    return year


def newer_data(cutoff: date, calendar: CalendarSettings) -> str:
    """Names any complete season that a forecast with that cut-off does not read; else empty."""
    ends = {
        f"{season} {year}": end
        for season, year in complete_seasons().items()
        if (end := season_dates(season, year, calendar)[1]) > cutoff
    }
    if not ends:
        return ""
    return (
        f"Newer complete data is not used: {' and '.join(sorted(ends, key=ends.__getitem__))}. "
        f"To use it, forecast as of {max(ends.values())} or later."
    )
