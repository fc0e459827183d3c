"""Measured diversity: a site's load at its parent's or its area's peak, over its own peak."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
from pydantic import Field

from forecasting.cleansing import cleanse
from forecasting.seasons import data_cutoff, season_dates
from forecasting.series import Channel, DayGrid
from forecasting.settings import Settings
from forecasting.settings.common import CalendarSettings
from forecasting.sites.peaks import highest_moments
from forecasting.sites.record import SiteRecord
from forecasting.sites.used import UsedSeasons, put_used_seasons
from forecasting.snapshot import Snapshot
from forecasting.stages import stage
from forecasting.store import BlockRef, Store, get_blocks, load_grid
from forecasting.surroundings import Surroundings
from forecasting.topology import all_parents, counts_in_system_total, is_top_level
from forecasting.values import Frozen, Season

ByYear = dict[int, float]
# Sites that are summed are then read again at the sum's peaks. So many are kept meanwhile.
KEPT_BLOCKS = 500


class Coincidence(Frozen):
    """How the sites under one parent, or in one area, stood at its peaks."""

    peak_mw: dict[Season, ByYear] = Field(default_factory=dict)
    peak_day: dict[Season, dict[int, date]] = Field(default_factory=dict)
    factors: dict[str, dict[Season, ByYear]] = Field(default_factory=dict)


@dataclass(frozen=True)
class Diversity:
    by_parent: dict[str, Coincidence]
    by_area: dict[str, Coincidence]


class _SeasonReadings(Frozen):
    """All that one season's peak is found from."""

    first: date
    last: date
    min_coverage: float
    interval_minutes: int
    summed_keys: list[str]
    member_keys: dict[str, str]


class _SeasonPeak(Frozen):
    """With no day where the season has too few readings."""

    day: date | None = None
    mw: float = 0
    member_mw: dict[str, float] = Field(default_factory=dict)


class _Member(Frozen):
    used: UsedSeasons
    peak_mw: dict[Season, ByYear]


def measure_diversity(
    snapshot: Snapshot, records: Mapping[str, SiteRecord], store: Store, around: Surroundings
) -> Diversity:
    used = {name: own for name in snapshot.site if (own := records[name].used)}
    children: dict[str, list[str]] = {}
    top_level: dict[str, list[str]] = {}
    for name in used:
        site = snapshot.site[name]
        for parent in all_parents(site):
            children.setdefault(parent, []).append(name)
        if is_top_level(snapshot, site, snapshot.cutoff):
            top_level.setdefault(site.area, []).append(name)

    calendar, coverage = snapshot.settings.calendar, snapshot.settings.cleansing.min_season_coverage

    def measure(names: list[str], own: UsedSeasons | None, summed: list[str]) -> Coincidence:
        members = {
            name: _Member(used=used[name], peak_mw={s: records[name].peak_mw(s) for s in Season})
            for name in names
        }
        upstream = [own] if own else [used[name] for name in summed]
        return _coincidence(store, upstream, members, calendar, coverage)

    def in_total(names: list[str]) -> list[str]:
        counted = [
            n for n in names if counts_in_system_total(snapshot, snapshot.site[n], snapshot.cutoff)
        ]
        return counted or names

    def to_parent(parent: str, members: list[str]) -> Coincidence:
        own = partial(measure, members, used.get(parent), members)
        if not around.is_whole and around.is_own(parent):
            return own()
        return around.held(f"diversity at {parent}", Coincidence, own)

    def to_area(area: str, members: list[str]) -> Coincidence:
        return around.held(
            f"diversity in {area}",
            Coincidence,
            lambda: measure(members, _area_meter(snapshot, store, area), in_total(members)),
        )

    return Diversity(
        by_parent={parent: to_parent(parent, members) for parent, members in children.items()},
        by_area={area: to_area(area, members) for area, members in top_level.items()},
    )


def _area_meter(snapshot: Snapshot, store: Store, area: str) -> UsedSeasons | None:
    if not (blocks := snapshot.area_readings.get(area, {}).get(Channel.MW)):
        return None
    settings = snapshot.settings.only("calendar", "cleansing")
    return _cleanse_meter(store, blocks, snapshot.forecast_year, settings)


@stage
def _cleanse_meter(
    store: Store, blocks: Sequence[BlockRef], forecast_year: int, settings: Settings
) -> UsedSeasons | None:
    calendar = settings.calendar
    raw = load_grid(store, blocks, calendar.time_zone, data_cutoff(forecast_year, calendar))
    if raw is None:
        return None
    return put_used_seasons(store, cleanse(raw, settings).used(), forecast_year, calendar)


@stage
def _coincidence(
    store: Store,
    upstream: Sequence[UsedSeasons],
    members: Mapping[str, _Member],
    calendar: CalendarSettings,
    coverage: float,
) -> Coincidence:
    """Each season is a stage too, so that excluding a day sums only that day's season again."""
    interval_minutes = math.lcm(*(used.interval_minutes for used in upstream))

    def readings_of(season: Season, year: int) -> _SeasonReadings:
        first, last = season_dates(season, year, calendar)
        return _SeasonReadings(
            first=first,
            last=last,
            min_coverage=coverage,
            interval_minutes=interval_minutes,
            summed_keys=[key for used in upstream if (key := used.keys[season].get(year))],
            member_keys={
                n: key for n, m in members.items() if (key := m.used.keys[season].get(year))
            },
        )

    found = Coincidence(factors={name: {} for name in members})
    for season in Season:
        years = sorted({year for used in upstream for year in used.keys[season]})
        peaks = _season_peak.each(store, {year: (readings_of(season, year),) for year in years})
        found.peak_day[season] = {year: p.day for year, p in peaks.items() if p.day}
        found.peak_mw[season] = {year: p.mw for year, p in peaks.items() if p.day}
        for name, member in members.items():
            found.factors[name][season] = {
                year: min(max(peaks[year].member_mw[name] / own_mw, 0), 1)
                for year, own_mw in member.peak_mw[season].items()
                if own_mw and year in peaks and name in peaks[year].member_mw
            }
    return found


@stage
def _season_peak(store: Store, readings: _SeasonReadings) -> _SeasonPeak:
    keys = readings.summed_keys[:KEPT_BLOCKS]
    kept = dict(zip(keys, get_blocks(store, keys), strict=True))

    def grids(keys: Collection[str]) -> Iterator[DayGrid]:
        others = get_blocks(store, [key for key in keys if key not in kept])
        return (kept.get(key) or next(others) for key in keys)

    total = _sum_of(grids(readings.summed_keys), readings)
    days = (~np.isnan(total.values).all(axis=1)).sum()
    if not days or days < readings.min_coverage * len(total.values):
        return _SeasonPeak()
    moments, member_mw = list(highest_moments(total, readings.first, readings.last)), {}
    for name, grid in zip(readings.member_keys, grids(readings.member_keys.values()), strict=True):
        tried = (moment.reading(grid) for moment in moments)
        if (mw := next((mw for mw in tried if mw is not None), None)) is not None:
            member_mw[name] = mw
    return _SeasonPeak(day=moments[0].day, mw=moments[0].reading(total) or 0, member_mw=member_mw)


def _sum_of(grids: Iterator[DayGrid], season: _SeasonReadings) -> DayGrid:
    """Of whichever sites have a reading. One at a time, so that memory does not grow with them."""
    windows = (
        grid.coarsened(season.interval_minutes).window(season.first, season.last).values
        for grid in grids
    )
    total = next(windows)
    for values in windows:
        both = total + values
        total = np.where(np.isnan(both), np.fmax(total, values), both)
    return DayGrid(season.first, total)
