"""Each site's working-day peaks with weather, calendar and its neighbours' moves taken out."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from forecasting.cleansing.dead import NEAR_ZERO_SHARE
from forecasting.response import fit_response, regressors, usable_peaks_mw
from forecasting.settings.common import CalendarSettings
from forecasting.sites.history import record_site
from forecasting.sites.inputs import SiteInputs, site_inputs
from forecasting.sites.record import SiteRecord, get_detail
from forecasting.sites.weather import has_stopped
from forecasting.snapshot import Snapshot
from forecasting.stages import stage
from forecasting.store import Store
from forecasting.values import Frozen

# Fewer sites than this have no median that the two ends of one transfer could not move.
MIN_COMMON_SITES = 5


class DailyLevels(Frozen):
    """Empty for a site with too few readings."""

    days: tuple[date, ...] = ()
    level_mw: tuple[float, ...] = ()
    """The day's peak, had it been a typical working day."""
    weather_ratio: tuple[float, ...] = ()
    """What the day's weather and date multiplied that by."""
    power_factor: float | None = None

    def frame(self) -> pd.DataFrame:
        columns = {"level_mw": self.level_mw, "weather_ratio": self.weather_ratio}
        return pd.DataFrame(columns, pd.DatetimeIndex(self.days), dtype=float)


def daily_levels(snapshot: Snapshot, record: SiteRecord, store: Store) -> DailyLevels:
    """The slow stage. It shares its cleansing with the forecast of the same year."""
    calendar, needed = snapshot.settings.calendar, snapshot.settings.calibrated.min_response_days
    return _levels(store, read_to_date(snapshot, [record], store)[record.name], calendar, needed)


def read_to_date(
    snapshot: Snapshot, records: Sequence[SiteRecord], store: Store
) -> dict[str, tuple[SiteRecord, ...]]:
    """By site, its record and, if it has readings after the cut-off, one of those."""
    names = (record.name for record in records if snapshot.later.meters.get(record.name))
    later = record_site.each(store, {name: (_later_inputs(snapshot, name),) for name in names})
    return {r.name: (r, later[r.name]) if r.name in later else (r,) for r in records}


def _later_inputs(snapshot: Snapshot, name: str) -> SiteInputs:
    inputs, meters = site_inputs(snapshot, name), snapshot.later.meters[name]
    if station := inputs.station:
        later = snapshot.later.stations.get(station.name, {})
        readings = {
            channel: (*station.readings.get(channel, ()), *later.get(channel, ()))
            for channel in station.readings | later
        }
        station = station.model_copy(update={"readings": readings})
    since = {"forecast_year": snapshot.forecast_year + 1, "meters": meters, "station": station}
    return inputs.model_copy(update=since | {"transformers": ()})


def days_to_date(records: tuple[SiteRecord, ...], store: Store) -> pd.DataFrame:
    """`SiteDetail.days`, each from the first of the records that has it."""
    days, *later = (get_detail(store, r.detail_key).days for r in records if r.detail_key)
    # Cleansed apart from the rest, they cannot show that a sensor was dead throughout.
    dead_mw = NEAR_ZERO_SHARE * usable_peaks_mw(days).iloc[-365:].median()
    days = pd.concat([days, *(part[part["peak_mw"] > dead_mw] for part in later)])
    return days[~days.index.duplicated()].sort_index()


@stage
def _levels(
    store: Store, records: tuple[SiteRecord, ...], calendar: CalendarSettings, needed: int
) -> DailyLevels:
    if not records[0].detail_key:
        return DailyLevels()
    return measure_levels(days_to_date(records, store), records[0], calendar, needed)


def measure_levels(
    days: pd.DataFrame, record: SiteRecord, calendar: CalendarSettings, needed: int
) -> DailyLevels:
    """From `days_to_date`. Weather that has stopped is left out, or it would hide the latest."""
    peak_mw = usable_peaks_mw(days)
    if len(peak_mw) < needed:
        return DailyLevels()
    every_day = pd.date_range(days.index[0], days.index[-1], unit="s")
    weather = days[["temperature_c", "max_c", "min_c"]].astype(float)
    temperature_c = weather["temperature_c"][peak_mw.index]
    has_weather = temperature_c.count() >= needed and not has_stopped(temperature_c)
    design = regressors(every_day, weather if has_weather else None, calendar)
    fitted = pd.DatetimeIndex(peak_mw.index.intersection(design.index))
    working = fitted[days["working"][fitted]]
    if len(fitted) < needed or working.empty:
        return DailyLevels()
    response = fit_response(peak_mw, design, fitted)
    typical = response.effect[working].median()
    measured = [season.power_factor for season in record.seasons if season.power_factor]
    return DailyLevels(
        days=tuple(working.date),
        level_mw=np.exp(response.level[working] + typical).tolist(),
        weather_ratio=np.exp(response.effect[working] - typical).tolist(),
        power_factor=np.median(np.abs(measured)) if measured else None,
    )


def without_common_moves(frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Take out what neighbours share from day to day, such as humidity that nobody measured."""
    logs = pd.DataFrame({name: np.log(frame["level_mw"]) for name, frame in frames.items()})
    moves = logs - logs.sort_index().rolling("365D", center=True).median()
    common = moves.median(axis=1).where(moves.count(axis=1) >= MIN_COMMON_SITES, 0)
    return {
        name: frame.assign(level_mw=frame["level_mw"] / np.exp(common[frame.index]))
        for name, frame in frames.items()
    }
