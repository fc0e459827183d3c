"""Cleansing that all methods share. It works on a copy: raw readings are never changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.cleansing import dead, faults, unsigned
from forecasting.cleansing.clusters import cluster_shapes
from forecasting.cleansing.outliers import LEVEL_WINDOW_DAYS, OddDay, daily_rise, judge_days
from forecasting.cleansing.shapes import fill_gaps, find_jumps
from forecasting.cleansing.status import DayStatus, Repair
from forecasting.repeats import repeated
from forecasting.seasons import in_season, is_working_day, season_dates
from forecasting.series import DayGrid, daily_max
from forecasting.settings import Settings
from forecasting.settings.common import CleansingSettings
from forecasting.snapshot import DayAction, DayOverride
from forecasting.values import Floats, Mask, Season

Codes = NDArray[np.uint8]


@dataclass(frozen=True)
class Cleansed:
    """Repaired readings, each reading's `Repair` and each day's `DayStatus`.

    A day that is left out keeps its readings here, so that it can be shown and restored.
    """

    grid: DayGrid
    repairs: Codes
    status: Codes
    odd_days: tuple[OddDay, ...] = ()
    """For comparing with other sites."""
    floor_years: tuple[int, ...] = ()
    """The years, to the end of summer, in which the meter seems to have no sign."""

    def used(self) -> DayGrid:
        kept = (self.status == DayStatus.USED)[:, None]
        return DayGrid(self.grid.first_day, np.where(kept, self.grid.values, np.float32("nan")))


def cleanse(
    raw: DayGrid,
    settings: Settings,
    weather: pd.DataFrame | None = None,
    day_overrides: Sequence[DayOverride] = (),
    *,
    dedicated: bool = False,
) -> Cleansed:
    """Blank faulty readings, repair days along their cluster's shape, and leave out bad days.

    A `dedicated` site is one customer's plant, which may really stop, hold steady or jump.
    """
    values = raw.values.astype(np.float32)
    repairs, floor_years = _blank_faults(DayGrid(raw.first_day, values), settings, dedicated)
    status = _day_status(values, repairs, settings)
    cleansed = Cleansed(DayGrid(raw.first_day, values), repairs, status, floor_years=floor_years)
    _repair_by_cluster(cleansed, settings, dedicated)
    if not dedicated:
        outliers, odd_days = _judge_seasons(cleansed, weather, settings)
        status[outliers] = DayStatus.OUTLIER
        cleansed = replace(cleansed, odd_days=odd_days)
    apply_day_overrides(day_overrides, raw, cleansed)
    return cleansed


def apply_day_overrides(overrides: Sequence[DayOverride], raw: DayGrid, cleansed: Cleansed) -> None:
    """In place. They come last, so that no other day's cleansing depends on them."""
    for override in overrides:
        if raw.first_day <= override.date <= raw.last_day:
            _apply(override.action, (override.date - raw.first_day).days, raw, cleansed)


def _blank_faults(
    grid: DayGrid, settings: Settings, dedicated: bool
) -> tuple[Codes, tuple[int, ...]]:
    values = grid.values
    repairs = np.zeros(values.shape, np.uint8)

    def blank(faulty: Mask, repair: Repair) -> None:
        repairs[faulty] = repair
        values[faulty] = np.nan

    if not dedicated:
        # First, since months of a dead sensor would make every sound reading look impossible.
        blank(dead.find_long_dead(values), Repair.STUCK)
    usual = faults.usual_peak(values, intermittent=dedicated)
    blank(faults.find_impossible(values, usual, settings.cleansing), Repair.IMPOSSIBLE)
    if not dedicated:
        blank(dead.find_near_zero(values, usual, settings.cleansing), Repair.STUCK)
        blank(faults.find_dead_or_stuck(values, settings.cleansing), Repair.STUCK)
        blank(dead.find_frozen_days(values), Repair.STUCK)
    blank(faults.find_state_codes(values, usual, dedicated=dedicated), Repair.STATE_CODE)
    floors = {} if dedicated else unsigned.floor_years(grid, settings.calendar)
    for rows, peak_mw in floors.values():
        export = unsigned.find_export(values[rows], peak_mw)
        values[rows][export] *= -1
        repairs[rows][export] = Repair.UNSIGNED
    blank(faults.find_spikes(values, usual, settings.cleansing), Repair.SPIKE)
    return repairs, tuple(floors)


def _day_status(values: Floats, repairs: Codes, settings: Settings) -> Codes:
    rules = settings.cleansing
    coverage = 1 - np.isnan(values).mean(axis=1)
    sparse = (coverage < rules.min_day_coverage) | (coverage == 0)
    impossible = (repairs == Repair.IMPOSSIBLE).sum(axis=1)
    status = np.where(sparse, DayStatus.MISSING, DayStatus.USED).astype(np.uint8)
    status[sparse & (repairs == Repair.STUCK).any(axis=1)] = DayStatus.STUCK
    status[impossible > faults.slots_in(rules.max_impossible_hours, values)] = DayStatus.IMPOSSIBLE
    return status


def _cluster_periods(grid: DayGrid, settings: Settings) -> Iterator[tuple[Mask, Mask]]:
    """Each summer, winter and year's remainder, with the days that it is clustered among."""
    days = grid.days
    summer, winter = (in_season(days, season, settings.calendar) for season in Season)
    for season, part in (
        (Season.SUMMER, summer),
        (Season.WINTER, winter),
        (None, ~summer & ~winter),
    ):
        years = days.year.to_numpy().copy()
        if season:
            end = season_dates(season, 2001, settings.calendar)[1]
            years += days.month.to_numpy() * 100 + days.day.to_numpy() > end.month * 100 + end.day
        for year in np.unique(years[part]):
            age = year - years
            yield part & (age == 0), part & (age >= 0) & (age < settings.cleansing.cluster_seasons)


def _repair_by_cluster(cleansed: Cleansed, settings: Settings, dedicated: bool) -> None:
    values, repairs = cleansed.grid.values, cleansed.repairs
    used = cleansed.status == DayStatus.USED
    gaps = np.isnan(values).sum(axis=1)
    # Days that lack a reading or two still show their shape; some meters never give a whole day.
    examples = values.copy()
    if len(gappy := np.flatnonzero(used & (gaps > 0))):
        examples[gappy] = _interpolated(values[gappy])
    nearly_whole = used & (gaps <= faults.slots_in(1, values)) & (examples != 0).any(axis=1)

    for period, company in _cluster_periods(cleansed.grid, settings):
        rows = np.flatnonzero(period & used)
        if not len(rows):
            continue
        among = company & nearly_whole if (company & nearly_whole).any() else company & used
        values[rows], repairs[rows] = _repaired(
            values[rows], repairs[rows], examples[among], settings.cleansing, dedicated
        )


def _interpolated(profiles: Floats) -> Floats:
    """Each day's gaps as straight lines, which are level at the ends of the day."""
    filled, present, days = profiles.copy(), ~np.isnan(profiles), np.arange(len(profiles))
    filled[:, 0] = profiles[days, present.argmax(axis=1)]
    filled[:, -1] = profiles[days, -1 - present[:, ::-1].argmax(axis=1)]
    gaps = np.isnan(filled)
    filled[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), filled[~gaps])
    return filled


@repeated
def _repaired(
    profiles: Floats, repairs: Codes, examples: Floats, rules: CleansingSettings, dedicated: bool
) -> tuple[Floats, Codes]:
    profiles = profiles.copy()
    means, deviations = cluster_shapes(profiles, examples, rules)
    kinds = np.where(np.isnan(profiles) & (repairs == 0), Repair.GAP, repairs)
    if not dedicated:
        jumps = find_jumps(profiles, means, deviations, rules)
        kinds[jumps], profiles[jumps] = Repair.JUMP, np.nan
    for day in np.flatnonzero(np.isnan(profiles).any(axis=1)):
        profiles[day] = fill_gaps(profiles[day], means[day])
    return profiles, kinds.astype(np.uint8)


def _judge_seasons(
    cleansed: Cleansed, weather: pd.DataFrame | None, settings: Settings
) -> tuple[Mask, tuple[OddDay, ...]]:
    grid = cleansed.used()
    known = pd.DataFrame() if weather is None else weather
    days = np.column_stack(
        [
            daily_max(grid.values),
            -daily_max(-grid.values),
            daily_rise(grid.values),
            is_working_day(grid.days, settings.calendar),
            known.reindex(grid.days, columns=["temperature_c", "max_c"]).to_numpy(float),
        ]
    )
    outliers, odd_days = np.zeros(len(days), bool), []
    margin = timedelta(LEVEL_WINDOW_DAYS // 2)
    for season in Season:
        for year in range(grid.first_day.year, grid.last_day.year + 2):
            first, last = season_dates(season, year, settings.calendar)
            around, within = grid.rows(first - margin, last + margin), grid.rows(first, last)
            since = grid.first_day + timedelta(around.start)
            found, odd = judge_days(days[around], since, season, settings.cleansing)
            outliers[within] = found[within.start - around.start : within.stop - around.start]
            odd_days += [one for one in odd if first <= one.day <= last]
    return outliers, tuple(odd_days)


def _apply(action: DayAction, row: int, raw: DayGrid, cleansed: Cleansed) -> None:
    if np.isnan(raw.values[row]).all():
        return
    if action is DayAction.EXCLUDE:
        cleansed.status[row] = DayStatus.EXCLUDED
        return
    unrepaired = cleansed.status[row] in (DayStatus.STUCK, DayStatus.IMPOSSIBLE)
    if action is DayAction.AS_MEASURED or unrepaired:
        cleansed.grid.values[row], cleansed.repairs[row] = raw.values[row], Repair.NONE
    if not np.isnan(cleansed.grid.values[row]).all():
        cleansed.status[row] = DayStatus.USED
