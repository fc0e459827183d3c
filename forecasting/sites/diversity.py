"""Measured diversity: a site's load at its parent's or its area's peak, over its own peak."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from pydantic import Field

from forecasting.cleansing import cleanse
from forecasting.seasons import season_dates
from forecasting.series import Channel, DayGrid
from forecasting.sites.history import load_cleansed
from forecasting.sites.inputs import analysis_settings, site_inputs
from forecasting.sites.peaks import Moment, highest_moments
from forecasting.sites.record import SiteRecord
from forecasting.snapshot import Snapshot
from forecasting.store import Store, cached, code_version, content_key, load_grid
from forecasting.topology import all_parents, counts_in_system_total, is_top_level
from forecasting.values import Frozen, Season

ByYear = dict[int, float]
# Sites that are summed are then read again at the sum's peaks. This much of them is kept meanwhile.
KEPT_BYTES = 64_000_000


class Coincidence(Frozen):
    """How the sites under one parent, or in one area, stood at its peaks."""

    peak_mw: dict[Season, ByYear] = Field(default_factory=dict)
    peak_day: dict[Season, dict[int, date]] = Field(default_factory=dict)
    factors: dict[str, dict[Season, ByYear]] = Field(default_factory=dict)


@dataclass(frozen=True)
class Diversity:
    by_parent: dict[str, Coincidence]
    by_area: dict[str, Coincidence]


def measure_diversity(
    snapshot: Snapshot, records: Mapping[str, SiteRecord], store: Store
) -> Diversity:
    metered = [site for name, site in snapshot.site.items() if records[name].detail_key]
    children: dict[str, list[str]] = {}
    top_level: dict[str, list[str]] = {}
    for site in metered:
        for parent in all_parents(site):
            children.setdefault(parent, []).append(site.name)
        if is_top_level(snapshot, site, snapshot.cutoff):
            top_level.setdefault(site.area, []).append(site.name)

    def measure(members: list[str], summed: list[str], area: str | None = None) -> Coincidence:
        meter = snapshot.area_readings.get(area, {}).get(Channel.MW, ()) if area is not None else ()
        key = content_key(
            "diversity",
            code_version(),
            str(snapshot.forecast_year),
            analysis_settings(snapshot.settings).model_dump_json(),
            *(block.key for block in meter),
            # The detail's key pins the cleansing; the meters' keys pin the rest of the readings.
            *(records[name].model_dump_json() for name in (*members, *summed)),
            *(
                snapshot.site[name].model_dump_json(include={"meters"})
                for name in (*members, *summed)
            ),
            str(len(members)),
        )

        def compute() -> Coincidence:
            raw = load_grid(store, meter, snapshot.settings.calendar.time_zone, snapshot.cutoff)
            own = cleanse(raw, snapshot.settings).used() if raw else None
            used_mw = _UsedMw(snapshot, records, store)
            upstream = own or _sum_of(snapshot, records, used_mw, summed)
            return _coincidence(snapshot, records, used_mw, upstream, members)

        return cached(store, key, Coincidence, compute)

    def in_total(names: list[str]) -> list[str]:
        counted = [
            n for n in names if counts_in_system_total(snapshot, snapshot.site[n], snapshot.cutoff)
        ]
        return counted or names

    return Diversity(
        by_parent={
            parent: measure(members, [parent] if records[parent].detail_key else members)
            for parent, members in children.items()
        },
        by_area={
            area: measure(members, in_total(members), area) for area, members in top_level.items()
        },
    )


class _UsedMw:
    """Gives a site's cleansed readings by its name."""

    def __init__(self, snapshot: Snapshot, records: Mapping[str, SiteRecord], store: Store) -> None:
        self.snapshot, self.records, self.store = snapshot, records, store
        self.kept: dict[str, DayGrid] = {}
        self.room_bytes = KEPT_BYTES

    def __call__(self, name: str) -> DayGrid:
        if name in self.kept:
            return self.kept[name]
        inputs = site_inputs(self.snapshot, name)
        loaded = load_cleansed(inputs, self.records[name].detail_key, self.store)
        assert loaded, "only metered sites get here"
        grid = loaded[1].used()
        if grid.values.nbytes <= self.room_bytes:
            self.kept[name] = grid
            self.room_bytes -= grid.values.nbytes
        return grid


def _sum_of(
    snapshot: Snapshot, records: Mapping[str, SiteRecord], used_mw: _UsedMw, names: list[str]
) -> DayGrid:
    """One site at a time, so that memory does not grow with the network."""
    interval = math.lcm(*(records[name].interval_minutes or 1 for name in names))
    total = None
    for name in names:
        grid = used_mw(name).coarsened(interval)
        first = min(grid.first_day, total.first_day) if total else grid.first_day
        grid = grid.window(first, snapshot.cutoff)
        if total:
            so_far = total.window(first, snapshot.cutoff).values
            both = so_far + grid.values
            gaps = np.isnan(both)
            both[gaps] = np.fmax(so_far[gaps], grid.values[gaps])
            grid = DayGrid(first, both)
        total = grid
    assert total
    return total


def _coincidence(
    snapshot: Snapshot,
    records: Mapping[str, SiteRecord],
    used_mw: _UsedMw,
    upstream: DayGrid,
    members: list[str],
) -> Coincidence:
    settings = snapshot.settings
    moments: dict[tuple[Season, int], list[Moment]] = {}
    peak_mw: dict[Season, ByYear] = {season: {} for season in Season}
    for season in Season:
        for year in range(upstream.first_day.year, snapshot.latest_year(season) + 1):
            first, last = season_dates(season, year, settings.calendar)
            days = (~np.isnan(upstream.values[upstream.rows(first, last)]).all(axis=1)).sum()
            if days and days >= settings.cleansing.min_season_coverage * ((last - first).days + 1):
                moments[season, year] = list(highest_moments(upstream, first, last))
                peak_mw[season][year] = moments[season, year][0].reading(upstream) or 0

    factors: dict[str, dict[Season, ByYear]] = {}
    for name in members:
        grid = used_mw(name)
        factors[name] = {season: {} for season in Season}
        for record in records[name].seasons:
            tried = (m.reading(grid) for m in moments.get((record.season, record.year), ()))
            mw = next((mw for mw in tried if mw is not None), None)
            if mw is not None and record.actual_mw:
                factors[name][record.season][record.year] = min(max(mw / record.actual_mw, 0), 1)
    peak_day = {s: {year: moments[s, year][0].day for year in peak_mw[s]} for s in Season}
    return Coincidence(peak_mw=peak_mw, peak_day=peak_day, factors=factors)
