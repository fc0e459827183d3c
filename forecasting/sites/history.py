"""Cleanse one site's readings and record its seasons: the slow stage that all methods share."""

import logging

import numpy as np
import pandas as pd

from forecasting.cleansing import Cleansed, apply_day_overrides, cleanse
from forecasting.cleansing.shared import SiteDays
from forecasting.cleansing.status import DayStatus
from forecasting.power import power_factor_of
from forecasting.seasons import is_working_day, latest_year, season_dates
from forecasting.series import Channel, DayGrid, daily_max
from forecasting.sites.inputs import Metering, SiteInputs
from forecasting.sites.peaks import SiteReadings, measure_season
from forecasting.sites.readings import (
    assumed_power_factor,
    load_channel,
    load_mva,
    load_mw,
    night_mw,
)
from forecasting.sites.record import (
    LOAD_DURATION_LEVELS,
    PeakSource,
    SeasonRecord,
    SiteDetail,
    SiteRecord,
    get_detail,
    put_detail,
)
from forecasting.sites.used import put_used_seasons
from forecasting.sites.weather import site_weather, weather_to_use
from forecasting.snapshot import MeterTerm, OverrideKind
from forecasting.stages import stage
from forecasting.store import Store
from forecasting.values import Flag, Frozen, Season, error, note, warning
from forecasting.weather import DailyWeather

Seasons = dict[tuple[Season, int], SeasonRecord]

logger = logging.getLogger(__name__)


def failed_analysis(name: str, failure: Exception) -> Flag:
    """Data that defeats the arithmetic flags its site alone, and the run goes on."""
    logger.error("Analysing %s failed", name, exc_info=failure)
    return error("analysis_failed", f"Its data could not be analysed: {failure}")


class SiteCleansing(Frozen):
    """What automatic cleansing makes of one site alone."""

    detail_key: str
    days: SiteDays
    floor_years: tuple[int, ...]


@stage
def cleanse_site(store: Store, metering: Metering) -> SiteCleansing | None:
    """None if the site has no readings.

    Cleansing is most of a run, so it is a stage apart from what planners then do to a day.
    """
    if not (raw := load_mw(metering, store)[0]):
        return None
    weather, dedicated = site_weather(metering, store), metering.kind.is_dedicated
    found = cleanse(raw, metering.settings, weather.days if weather else None, dedicated=dedicated)
    return SiteCleansing(
        detail_key=put_detail(store, _detail(metering, raw, found, weather)),
        days=SiteDays(
            first_day=raw.first_day,
            last_day=raw.last_day,
            has_weather=weather is not None,
            odd_days=found.odd_days,
        ),
        floor_years=found.floor_years,
    )


@stage
def record_site(store: Store, inputs: SiteInputs) -> SiteRecord:
    """The site's measured history, which is the same for every method and seed."""
    try:
        return _record(inputs, store)
    except (ArithmeticError, ValueError) as failure:
        return SiteRecord(name=inputs.name, flags=(failed_analysis(inputs.name, failure),))


def _record(inputs: SiteInputs, store: Store) -> SiteRecord:
    raw, converted = load_mw(inputs, store)
    if raw is None or not (automatic := cleanse_site(store, inputs.metering)):
        flags = [warning("meters_incomplete", _why_no_readings(inputs))] if inputs.meters else []
        return SiteRecord(name=inputs.name, seasons=_with_entries(inputs, {}), flags=tuple(flags))

    weather = site_weather(inputs, store)
    cleansed, detail, detail_key = _with_rulings(inputs, store, raw, weather, automatic)
    weather, weather_flags = weather_to_use(inputs, weather, detail.days)
    readings = _with_other_channels(inputs, store, cleansed, detail, converted)
    seasons: Seasons = {}
    for season in Season:
        latest = latest_year(season, inputs.forecast_year, inputs.settings.calendar)
        for year in range(raw.first_day.year, latest + 1):
            if record := measure_season(inputs, readings, season, year):
                seasons[season, year] = record
    return SiteRecord(
        name=inputs.name,
        seasons=_with_entries(inputs, seasons),
        station=weather.station if weather else "",
        scale=weather.scale if weather else None,
        interval_minutes=raw.interval_minutes,
        load_duration_hours=_load_duration(inputs, readings.used_mw, seasons),
        detail_key=detail_key,
        cleansing_key=cleanse_site.key(inputs.metering),
        shared_faults=inputs.shared_faults,
        floor_years=automatic.floor_years,
        used=put_used_seasons(
            store, readings.used_mw, inputs.forecast_year, inputs.settings.calendar
        ),
        flags=(*inputs.station_flags, *_assumptions(inputs, raw, converted), *weather_flags),
    )


def load_cleansed(
    inputs: SiteInputs, detail_key: str, store: Store
) -> tuple[DayGrid, Cleansed] | None:
    """The raw and the cleansed MW behind a record; None for a site with no readings."""
    raw = load_mw(inputs, store)[0] if detail_key else None
    return (raw, get_detail(store, detail_key).cleansed(raw)) if raw else None


def _why_no_readings(inputs: SiteInputs) -> str:
    meters = ", ".join(meter.meter for meter in inputs.meters)
    return (
        f"There is no time up to {inputs.cutoff} at which all of its meters ({meters}) give demand."
    )


def _with_rulings(
    inputs: SiteInputs,
    store: Store,
    raw: DayGrid,
    weather: DailyWeather | None,
    automatic: SiteCleansing,
) -> tuple[Cleansed, SiteDetail, str]:
    """The days that other sites show to be false, and then a planner's word on any day."""
    detail_key = automatic.detail_key
    detail = get_detail(store, detail_key)
    cleansed = detail.cleansed(raw)
    if inputs.shared_faults or inputs.day_overrides:
        for day in inputs.shared_faults:
            cleansed.status[(day - raw.first_day).days] = DayStatus.SHARED_FAULT
        apply_day_overrides(inputs.day_overrides, raw, cleansed)
        detail = _detail(inputs, raw, cleansed, weather)
        detail_key = put_detail(store, detail)
    return cleansed, detail, detail_key


def _with_other_channels(
    inputs: SiteInputs, store: Store, cleansed: Cleansed, detail: SiteDetail, converted: bool
) -> SiteReadings:
    used = cleansed.used()
    measured = np.where(cleansed.repairs == 0, used.values, np.float32("nan"))
    return SiteReadings(
        cleansed=cleansed,
        used_mw=used,
        measured_mw=DayGrid(used.first_day, measured),
        detail=detail,
        mvar=load_channel(inputs, store, Channel.MVAR),
        # MW that was made from MVA would only give the assumed power factor back.
        mva=None if converted else load_mva(inputs, store),
        capacitor_mvar=load_channel(inputs, store, Channel.CAPACITOR_MVAR),
        transformer_mw={
            t.name: load_mw(inputs, store, (MeterTerm(meter=t.name, readings=t.readings),))[0]
            for t in inputs.transformers
        },
    )


def _detail(
    inputs: Metering, raw: DayGrid, cleansed: Cleansed, weather: DailyWeather | None
) -> SiteDetail:
    values = cleansed.grid.values
    peak_slots = np.where(np.isnan(values), -np.inf, values).argmax(axis=1)
    known = (weather.days if weather else pd.DataFrame()).reindex(
        raw.days, columns=["temperature_c", "max_c", "min_c"]
    )
    days = pd.DataFrame(
        {
            "raw_mw": daily_max(raw.values),
            "peak_mw": daily_max(values),
            "low_mw": -daily_max(-values),
            "night_mw": night_mw(values),
            "peak_minute": ((peak_slots + 1) * raw.interval_minutes).astype(np.int16),
            "status": cleansed.status,
            "repair": cleansed.repairs.max(axis=1),
            "working": is_working_day(raw.days, inputs.settings.calendar),
            **{column: by_day.to_numpy(float) for column, by_day in known.items()},
        },
        raw.days,
    )
    positions = np.flatnonzero(cleansed.repairs)
    repaired_mw = values.ravel()[positions].astype(np.float32)
    return SiteDetail(days, positions, cleansed.repairs.ravel()[positions], repaired_mw)


def _with_entries(inputs: SiteInputs, measured: Seasons) -> tuple[SeasonRecord, ...]:
    """Entered peaks stand in for seasons that the readings do not cover; overrides beat both."""
    seasons = dict(measured)
    for peak in inputs.seasonal_peaks:
        key = (peak.season, peak.year)
        if key not in seasons or seasons[key].actual_mw is None:
            mvar = peak.mvar if peak.mw else None
            seasons[key] = SeasonRecord(
                season=peak.season,
                year=peak.year,
                source=PeakSource.ENTERED,
                raw_mw=peak.mw,
                actual_mw=peak.mw,
                power_factor=None if mvar is None else power_factor_of(peak.mw, mvar),
                power_factor_source="" if mvar is None else "MW and MVAr",
            )
    for override in inputs.overrides:
        if override.kind is OverrideKind.PEAK_MW and override.season and override.year:
            key = (override.season, override.year)
            record = seasons.get(key) or SeasonRecord(season=override.season, year=override.year)
            why = f"The peak of {override.season} {override.year} is overridden: {override.reason}"
            seasons[key] = record.model_copy(
                update={
                    "source": PeakSource.OVERRIDE,
                    "actual_mw": override.value,
                    "flags": (note("peak_overridden", why),),
                }
            )
    return tuple(
        seasons[season, year]
        for season, year in sorted(seasons)
        if year <= latest_year(season, inputs.forecast_year, inputs.settings.calendar)
    )


def _load_duration(
    inputs: SiteInputs, used_mw: DayGrid, seasons: Seasons
) -> dict[Season, tuple[float, ...]]:
    curves = {}
    for season in Season:
        peaks = [(r.year, r.actual_mw) for r in seasons.values() if r.season is season]
        positive = [(year, mw) for year, mw in peaks if mw and mw > 0]
        hours = []
        for year, peak_mw in positive[-inputs.settings.factors.load_duration_seasons :]:
            first, last = season_dates(season, year, inputs.settings.calendar)
            readings = used_mw.values[used_mw.rows(first, last)]
            shares = np.sort(readings[~np.isnan(readings)]) / peak_mw
            above = 1 - np.searchsorted(shares, LOAD_DURATION_LEVELS + 1e-6) / len(shares)
            hours.append(above * ((last - first).days + 1) * 24)
        if hours:
            curves[season] = tuple(np.mean(hours, axis=0).round(3).tolist())
    return curves


def _assumptions(inputs: SiteInputs, raw: DayGrid, converted: bool) -> list[Flag]:
    flags = []
    if converted:
        at = f"a power factor of {assumed_power_factor(inputs):.2f}"
        flags.append(note("mw_from_mva", f"Where MW is not metered it is MVA or amps at {at}."))
    blocks = (b for meter in inputs.meters for b in meter.readings.get(Channel.MW, ()))
    if any(
        b.interval_minutes != raw.interval_minutes for b in blocks if b.year < inputs.forecast_year
    ):
        compared = f"Intervals differ, so all are compared as {raw.interval_minutes}-minute means."
        flags.append(note("mixed_intervals", compared))
    return flags
