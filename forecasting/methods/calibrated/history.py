"""One site's summers or winters on today's network, and what they said of it at each cut-off."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from statistics import fmean, median

import numpy as np

from forecasting.methods.calibrated.correction import SiteLevels
from forecasting.seasons import data_cutoff, latest_year, season_dates
from forecasting.settings import Settings
from forecasting.values import Floats, Frozen, Season

YEAR_WEEKS = 52
# A year with fewer weeks than this to compare with the year before gives no change.
MIN_COMPARED_WEEKS = 13
# A site being commissioned doubles in a year; that says little about its drift afterwards.
LARGEST_DRIFT = 0.25
# The weather spread that is expected counts for this many of the site's own seasons.
SPREAD_PRIOR_SEASONS = 3


class Standing(Frozen):
    """Where a site stood at one cut-off. Rates and spreads are in natural logarithms."""

    start_mw: float
    last_year: int
    """The last season that has a peak."""
    recent_mw: float | None = None
    season_mw: float | None = None
    peak_ratio: float | None = None
    """These three make up `start_mw`; they are None where it rests on seasonal peaks alone."""
    recent_weight: float | None = None
    lag_years: float = 0
    """How far behind the latest season `start_mw` stands."""
    trend: float | None
    drift: float | None
    weather_spread: float


@dataclass(frozen=True)
class LoadHistory:
    """Peaks are by year, and restated for recorded steps, as the weekly levels are."""

    season: Season
    settings: Settings
    corrected_mw: Mapping[int, float]
    actual_mw: Mapping[int, float]
    levels: SiteLevels

    @cached_property
    def week_days(self) -> Floats:
        return np.array([day.toordinal() for day in self.levels.week_days()], float)

    @cached_property
    def weekly_mw(self) -> Floats:
        """NaN for a week without a level."""
        mw = np.array(self.levels.weekly_mw, float)
        return np.where(mw > 0, mw, np.nan)

    def _weeks(self, values: Floats, first: date, last: date) -> list[float]:
        start, stop = self.week_days.searchsorted([first.toordinal(), last.toordinal() + 1])
        return [value for value in values[start:stop].tolist() if not math.isnan(value)]

    @cached_property
    def level_changes(self) -> dict[int, list[float]]:
        """By forecast year: each of its last 52 weeks against the same week a year before."""
        if self.levels.last_day is None:
            return {}
        logs, calendar = np.log(self.weekly_mw), self.settings.calendar
        changes = logs - np.concatenate([np.full(YEAR_WEEKS, np.nan), logs])[: len(logs)]
        last = self.levels.last_day.year
        by_year = {
            year: self._weeks(changes, data_cutoff(year - 1, calendar), data_cutoff(year, calendar))
            for year in range(last - 1 - len(logs) // YEAR_WEEKS, last + 1)
        }
        return {year: weeks for year, weeks in by_year.items() if len(weeks) >= MIN_COMPARED_WEEKS}

    @cached_property
    def peak_changes(self) -> dict[int, float]:
        """By forecast year: its latest season's peak against the one before."""
        peaks = {year: mw for year, mw in self.corrected_mw.items() if mw > 0}
        behind = 2001 - self.latest(2001)
        return {y + behind: math.log(peaks[y] / peaks[y - 1]) for y in peaks if y - 1 in peaks}

    @cached_property
    def growth(self) -> dict[int, float]:
        """By forecast year. The median week ignores switching, and the limit unrecorded steps."""
        limit = self.settings.calibrated.largest_change_percent / 100
        changes = self.peak_changes | {y: median(weeks) for y, weeks in self.level_changes.items()}
        return {year: min(max(change, -limit), limit) for year, change in sorted(changes.items())}

    @cached_property
    def surprises(self) -> dict[int, float]:
        """By season: its peak against the one in normal weather, where the weather is known."""
        measured = self.levels.peak_ratios if self.levels.weather_spread else ()
        ratios = {y: self.actual_mw.get(y, 0) / self.corrected_mw[y] for y in measured}
        return {
            year: min(max(math.log(ratio), -LARGEST_DRIFT), LARGEST_DRIFT)
            for year, ratio in ratios.items()
            if ratio > 0
        }

    def latest(self, forecast_year: int) -> int:
        return latest_year(self.season, forecast_year, self.settings.calendar)

    def standing(self, forecast_year: int) -> Standing | None:
        """From what was measured by that year's cut-off; None without a recent, positive peak."""
        if forecast_year not in self._standings:
            self._standings[forecast_year] = self._standing(forecast_year)
        return self._standings[forecast_year]

    @cached_property
    def _standings(self) -> dict[int, Standing | None]:
        return {}

    def _standing(self, forecast_year: int) -> Standing | None:
        rules, latest = self.settings.calibrated, self.latest(forecast_year)
        peaks = self.corrected_mw
        years = sorted(y for y in peaks if latest - rules.response_years < y <= latest)
        if not years or peaks[years[-1]] <= 0:
            return None
        years = [year for year in years[-rules.peak_seasons :] if peaks[year] > 0]
        trend_years = range(forecast_year - rules.trend_years + 1, forecast_year + 1)
        growth = [self.growth[year] for year in trend_years if year in self.growth]
        moves = [self._drifts[year] for year in trend_years if year in self._drifts]
        start = self._start_from_level(forecast_year, years) or {
            "start_mw": math.exp(self._weighted({year: math.log(peaks[year]) for year in years})),
            "lag_years": self._weighted({year: latest - year for year in years}),
        }
        return Standing(
            **start,
            last_year=years[-1],
            trend=fmean(growth) if growth else None,
            drift=fmean(moves) if moves else None,
            weather_spread=self._weather_spread(forecast_year),
        )

    @cached_property
    def _drifts(self) -> dict[int, float]:
        changes = self.level_changes.items()
        return {y: float(np.minimum(np.abs(weeks), LARGEST_DRIFT).mean()) for y, weeks in changes}

    def _weighted(self, by_year: Mapping[int, float]) -> float:
        weight, last = self.settings.calibrated.season_weight, max(by_year)
        return fmean(by_year.values(), [weight ** (last - year) for year in by_year])

    def _start_from_level(self, forecast_year: int, years: list[int]) -> dict[str, float] | None:
        rules, calendar = self.settings.calibrated, self.settings.calendar
        ratios = {y: self.levels.peak_ratios[y] for y in years if y in self.levels.peak_ratios}
        first, last = season_dates(self.season, years[-1], calendar)
        in_season = self._weeks(self.weekly_mw, first, last)
        if years[-1] not in ratios or not in_season:
            return None
        since = self._weeks(self.weekly_mw, first, data_cutoff(forecast_year, calendar))
        recent_mw, season_mw = median(since[-rules.recent_weeks :]), median(in_season)
        # Weeks of the season itself are in its median already, so they are less news.
        later = min((len(since) - len(in_season)) / rules.recent_weeks, 1)
        weight = rules.recent_weight * (later + (1 - later) * rules.in_season_share)
        ratio = self._weighted(ratios)
        return {
            "start_mw": (weight * recent_mw + (1 - weight) * season_mw) * ratio,
            "recent_mw": recent_mw,
            "season_mw": season_mw,
            "recent_weight": weight,
            "peak_ratio": ratio,
        }

    def _weather_spread(self, forecast_year: int) -> float:
        """The replay's, or else the default, drawn towards the scatter of the site's own peaks."""
        rules, latest = self.settings.calibrated, self.latest(forecast_year)
        if expected := self.levels.weather_spread:
            first = latest - rules.long_trend_years
            squares = [size**2 for y, size in self.surprises.items() if first < y <= latest]
        else:
            expected = rules.weather_spread_percent / 100
            # Weather enters a year-on-year change twice, so it has half the change's variance.
            changes = (c for year, c in self.peak_changes.items() if year <= forecast_year)
            squares = [min(abs(change), LARGEST_DRIFT) ** 2 / 2 for change in changes]
        return math.sqrt(fmean([*squares, *[expected**2] * SPREAD_PRIOR_SEASONS]))
