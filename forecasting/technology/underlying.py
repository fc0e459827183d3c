"""Underlying load U, which is load on today's network with no technology, and its design days."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forecasting.arrays import put_content
from forecasting.results import Restatement
from forecasting.seasons import data_cutoff, in_season
from forecasting.series import DayGrid
from forecasting.settings.common import CalendarSettings
from forecasting.sites.inputs import Metering
from forecasting.sites.record import get_detail
from forecasting.sites.restating import restating
from forecasting.stages import CACHE_PREFIX, stage
from forecasting.store import (
    Store,
    get_block,
    get_blocks,
    get_value,
    put_block,
)
from forecasting.technology.design_days import (
    DesignDays,
    LoadSum,
    Underlying,
    first_design_day,
    low_days,
    peak_days,
)
from forecasting.technology.installed import added_since, technology_mw
from forecasting.technology.measured import MeasuredYear, measure_years, sound_days
from forecasting.technology.measuring import HalfHours, Measuring, measure_site
from forecasting.technology.restating import PastTechnology, restated_days_key
from forecasting.technology.shapes import Days, Shapes, day_kinds
from forecasting.technology.sun import daily_exposure
from forecasting.values import Frozen, Mask, Season


class UnderlyingLoad(Frozen):
    """Where the store keeps a site's recent half hours, and the design days chosen from them."""

    load_key: str = ""
    sun_key: str = ""
    design_days_key: str = ""
    seasons: tuple[Season, ...] = ()
    """Those that have design days."""
    restated_key: str = ""
    clear_sky_share: float = 0
    """Of its days, those that have no solar exposure."""


class Member(NamedTuple):
    """A site in a sum."""

    load: UnderlyingLoad
    share: float
    solar_mw: float


def get_design_days(store: Store, key: str) -> DesignDays:
    """Empty for no key."""
    return get_value(store, key, DesignDays) if key else DesignDays(peaks={})


def choose_design_days(
    store: Store,
    measuring: Measuring,
    past: PastTechnology | None,
    steps: Mapping[Season, Sequence[Restatement]],
) -> None:
    """Store what the projection will ask of one site. With no `past`, its measurements alone."""
    metering, detail_key, sky = measuring
    if (half_hours := measure_site(store, metering, detail_key, sky).half_hours) and past:
        own_underlying(store, metering, detail_key, half_hours, past, steps)


@stage
def own_underlying(
    store: Store,
    metering: Metering,
    detail_key: str,
    half_hours: HalfHours,
    past: PastTechnology,
    steps: Mapping[Season, Sequence[Restatement]],
) -> UnderlyingLoad:
    """From a site's own readings, restated for its past technology and then for its past steps."""
    calendar, year, cutoff = metering.settings.calendar, metering.forecast_year, metering.cutoff
    load, shapes = get_block(store, half_hours.key), Shapes(past.shapes, calendar, year)
    days, restated_key = (
        past.days_of(store, load, calendar),
        restated_days_key(store, metering, detail_key, past),
    )
    restated_mw = load.values + added_since(past.installed, shapes, days, load, cutoff)
    if any(steps.values()):
        peaks = get_detail(store, restated_key or detail_key).days
        at, winter = (
            peaks.index.get_indexer(load.days),
            in_season(load.days, Season.WINTER, calendar),
        )
        for season, rows in ((Season.SUMMER, ~winter), (Season.WINTER, winter)):
            if steps[season]:
                scale, offset_mw = restating(peaks, steps[season], season, calendar)
                restated_mw[rows] *= scale[at[rows], None]
                restated_mw[rows] += offset_mw[at[rows], None]
    today_mw = technology_mw(past.today(cutoff), shapes, days)
    underlying = Underlying(replace(load, values=restated_mw - today_mw), days, today_mw)
    sound = ~load.days.isin(np.array(half_hours.unsound_days, "datetime64[s]"))
    read, clear_sky_share = ~np.isnan(load.values).all(axis=1), 0.0
    if past.sky and read.any():
        exposure = daily_exposure(store, past.sky, load.first_day, load.last_day)
        clear_sky_share = float(np.isnan(exposure[read]).mean())
    stored = _stored(store, underlying, sound, half_hours.low_year, calendar, year)
    return stored.model_copy(
        update={"restated_key": restated_key, "clear_sky_share": clear_sky_share}
    )


@stage
def summed_underlying(
    store: Store,
    calendar: CalendarSettings,
    forecast_year: int,
    members: Sequence[Member],
    past: PastTechnology,
    with_minimum: bool,
) -> UnderlyingLoad:
    """Its sites' U summed by timestamp, under the mean of their suns, weighted by their solar."""
    first, cutoff = first_design_day(forecast_year, calendar), data_cutoff(forecast_year, calendar)
    summed, loads = LoadSum(first, cutoff), get_blocks(store, [m.load.load_key for m in members])
    for member, own in zip(members, loads, strict=True):
        summed.add(own, member.share)
    if not (load := summed.total()):
        return UnderlyingLoad()
    weights = np.abs([member.share * member.solar_mw for member in members])
    weights = weights if weights.any() else np.ones(len(members))
    by_sun: dict[str, float] = {}
    for member, weight in zip(members, weights / weights.sum(), strict=True):
        by_sun[member.load.sun_key] = by_sun.get(member.load.sun_key, 0) + weight
    sun = np.zeros(load.values.shape)
    for weight, own in zip(by_sun.values(), get_blocks(store, list(by_sun)), strict=True):
        sun += weight * own.window(first, cutoff).values
    days, shapes = (
        Days(day_kinds(load.days, calendar), sun),
        Shapes(past.shapes, calendar, forecast_year),
    )
    today_mw = technology_mw(past.today(cutoff), shapes, days)
    restated = replace(load, values=load.values + today_mw)
    sound = sound_days(restated.values)
    years = measure_years(restated, sound, forecast_year, calendar) if with_minimum else ()
    low_year = next((year for year in reversed(years) if year.minimum_mw is not None), None)
    return _stored(
        store, Underlying(load, days, today_mw), sound, low_year, calendar, forecast_year
    )


def _stored(
    store: Store,
    underlying: Underlying,
    sound: Mask,
    low_year: MeasuredYear | None,
    calendar: CalendarSettings,
    forecast_year: int,
) -> UnderlyingLoad:
    lows = low_days(underlying, sound, low_year, calendar) if low_year else None
    design = DesignDays(
        peaks=peak_days(underlying, forecast_year, calendar),
        lows=lows,
        low_year=low_year if lows else None,
    )
    sun = DayGrid(underlying.load.first_day, underlying.days.sun)
    return UnderlyingLoad(
        load_key=put_block(store, underlying.load, CACHE_PREFIX + "underlying").key,
        sun_key=put_block(store, sun, CACHE_PREFIX + "sun").key,
        design_days_key=put_content(store, "design-days", design),
        seasons=tuple(design.peaks),
    )
