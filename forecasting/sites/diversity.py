"""Measured diversity: a site's load at its parent's or its area's peak, over its own peak."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from pydantic import Field

from forecasting.cleansing import cleanse
from forecasting.seasons import season_dates
from forecasting.series import Channel, DayGrid
from forecasting.sites.inputs import analysis_settings
from forecasting.sites.peaks import highest_moments
from forecasting.sites.record import SiteRecord
from forecasting.sites.used import UsedSeasons, put_used_seasons
from forecasting.snapshot import Snapshot
from forecasting.store import (
    Store,
    at_hand,
    cached,
    code_version,
    content_key,
    get_blocks,
    get_value,
    load_grid,
    put_value,
)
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
    """All that one season's peak is found from, so that its hash is the cache key."""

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


class _MeterSeasons(Frozen):
    used: UsedSeasons | None


def measure_diversity(
    snapshot: Snapshot, records: Mapping[str, SiteRecord], store: Store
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

    def measure(members: list[str], own: UsedSeasons | None, summed: list[str]) -> Coincidence:
        upstream = [own] if own else [used[name] for name in summed]
        return _coincidence(snapshot, store, upstream, [records[name] for name in members])

    def in_total(names: list[str]) -> list[str]:
        counted = [
            n for n in names if counts_in_system_total(snapshot, snapshot.site[n], snapshot.cutoff)
        ]
        return counted or names

    return Diversity(
        by_parent={
            parent: measure(members, used.get(parent), members)
            for parent, members in children.items()
        },
        by_area={
            area: measure(members, _area_meter(snapshot, store, area), in_total(members))
            for area, members in top_level.items()
        },
    )


def _area_meter(snapshot: Snapshot, store: Store, area: str) -> UsedSeasons | None:
    if not (blocks := snapshot.area_readings.get(area, {}).get(Channel.MW)):
        return None
    year, settings = snapshot.forecast_year, analysis_settings(snapshot.settings)

    def compute() -> _MeterSeasons:
        raw = load_grid(store, blocks, settings.calendar.time_zone, snapshot.cutoff)
        if raw is None:
            return _MeterSeasons(used=None)
        used_mw = cleanse(raw, settings).used()
        return _MeterSeasons(used=put_used_seasons(store, used_mw, year, settings.calendar))

    read = (str(year), settings.model_dump_json(), *(block.key for block in blocks))
    return cached(store, content_key("meter", code_version(), *read), _MeterSeasons, compute).used


def _coincidence(
    snapshot: Snapshot, store: Store, upstream: Sequence[UsedSeasons], members: Sequence[SiteRecord]
) -> Coincidence:
    """Cached whole and by season, so that excluding a day sums only that day's season again."""
    calendar, coverage = snapshot.settings.calendar, snapshot.settings.cleansing.min_season_coverage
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
                r.name: key for r in members if r.used and (key := r.used.keys[season].get(year))
            },
        )

    def compute() -> Coincidence:
        found = Coincidence(factors={record.name: {} for record in members})
        for season in Season:
            years = sorted({year for used in upstream for year in used.keys[season]})
            peaks = _season_peaks({year: readings_of(season, year) for year in years}, store)
            found.peak_day[season] = {year: p.day for year, p in peaks.items() if p.day}
            found.peak_mw[season] = {year: p.mw for year, p in peaks.items() if p.day}
            for record in members:
                found.factors[record.name][season] = {
                    year: min(max(peaks[year].member_mw[record.name] / own.actual_mw, 0), 1)
                    for year, own in record.peaks(season).items()
                    if own.actual_mw and year in peaks and record.name in peaks[year].member_mw
                }
        return found

    key = content_key(
        "diversity",
        code_version(),
        f"{calendar.model_dump_json()} {coverage}",
        *(used.model_dump_json() for used in upstream),
        *(record.model_dump_json(include={"name", "used", "seasons"}) for record in members),
    )
    return cached(store, key, Coincidence, compute)


def _season_peaks(by_year: dict[int, _SeasonReadings], store: Store) -> dict[int, _SeasonPeak]:
    keys = {
        year: content_key("diversity", code_version(), readings.model_dump_json())
        for year, readings in by_year.items()
    }
    stored, peaks = at_hand(store, list(keys.values())), {}
    for year, key in keys.items():
        if key in stored:
            peaks[year] = get_value(stored, key, _SeasonPeak)
        else:
            peaks[year] = _season_peak(by_year[year], store)
            put_value(store, key, peaks[year])
    return peaks


def _season_peak(readings: _SeasonReadings, store: Store) -> _SeasonPeak:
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
