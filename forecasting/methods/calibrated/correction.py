"""The site stage: a weekly level free of weather, and each season's peak in normal weather."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field
from scipy.special import ndtr, ndtri

from forecasting.methods.base import SeasonAnalysis, SiteContext
from forecasting.repeats import repeated
from forecasting.response import (
    Response,
    fit_response,
    regressors,
    robust_deviation,
    usable_peaks_mw,
)
from forecasting.seasons import latest_year, season_dates, season_slice
from forecasting.settings.calibrated import CalibratedSettings
from forecasting.settings.common import CalendarSettings
from forecasting.sites.record import PeakSource
from forecasting.values import POE_LEVELS, Flag, Floats, Frozen, Season, note, warning
from forecasting.weather import DailyWeather

DIAGNOSTICS_FORMAT = 1
WEEK_DAYS = 7
# Fewer seasons of weather than this cannot say what a normal one is.
MIN_REPLAYED_SEASONS = 3
# Days below a season's highest few dozen never set its peak.
CONTENDING_DAYS = 30
# A severe day is compared with the median level of this many days around it. A running median
# follows a step exactly, so a step in mid-season is not mistaken for sensitivity to weather.
LOCAL_LEVEL_DAYS = 121
# Its noise is taken about a closer level.
NOISE_LEVEL_DAYS = 29
GRID_STEPS = 199
POE10_DEVIATIONS = float(ndtri(0.9))

Rows = NDArray[np.intp]


class SiteLevels(Frozen):
    """What the site stage finds, in MW. It is stored, as `diagnostics["levels"]`."""

    format: int = DIAGNOSTICS_FORMAT
    last_day: date | None = None
    weekly_mw: tuple[float | None, ...] = ()
    """For each week up to `last_day`: the POE50 peak that its working days' load implies."""
    peak_ratios: dict[int, float] = Field(default_factory=dict)
    """By year: how far its severest days (without weather, its peak) ran above that level."""
    replayed: dict[int, float] = Field(default_factory=dict)
    """By year: the peak that its weather would bring, as a multiple of the POE50."""
    weather_spread: float | None = None
    """The standard deviation of ln(peak) from weather and daily noise; None without weather."""

    def week_days(self) -> list[date]:
        """The middle day of each week."""
        ago = range(WEEK_DAYS // 2, WEEK_DAYS * len(self.weekly_mw), WEEK_DAYS)
        return [self.last_day - timedelta(days) for days in reversed(ago)] if self.last_day else []


def analyse(site: SiteContext, season: Season) -> SeasonAnalysis:
    peaks = site.record.peaks(season)
    poe_mw = {y: dict.fromkeys(POE_LEVELS, peak.actual_mw or 0.0) for y, peak in peaks.items()}
    if site.days is None or site.inputs.kind.is_dedicated or not peaks:
        return SeasonAnalysis(poe_mw=poe_mw)

    flags: list[Flag] = []
    peak_mw = _credible_peaks_mw(site, site.days)
    response = _fit(site, peak_mw, site.weather) if site.weather else None
    replayed = _replay(site, season, response) if response else {}
    if response is None or len(replayed) < MIN_REPLAYED_SEASONS:
        response, replayed = _fit(site, peak_mw, None), {}
        if site.weather:
            lacks = f"Station {site.weather.station} has too little {season} weather to replay"
            flags.append(warning("no_climate", f"{lacks}: nothing is corrected."))
    if response is None:
        few = (
            "It has too few days of positive demand for a level, so seasonal peaks alone are used."
        )
        return SeasonAnalysis(poe_mw=poe_mw, flags=(note("no_level", few),))

    working = response.level[site.days["working"].reindex(response.level.index)]
    local = _running_median(working, LOCAL_LEVEL_DAYS).reindex(site.days.index).ffill().bfill()
    measured = [year for year, peak in peaks.items() if peak.source is not PeakSource.ENTERED]
    severest = _severest(site, response, season, measured)
    severest = {year: days for year, days in severest.items() if len(days) and len(working)}
    if replayed:
        recent = list(severest.values())[-site.inputs.settings.calibrated.response_years :]
        noise = _severe_day_noise(response, recent)
        effects = np.array(list(replayed.values()))
        normal = peak_quantiles(effects, noise)
        middle, spread = normal[50], (normal[10] - normal[90]) / (2 * POE10_DEVIATIONS)
        levels_by_day = response.level.to_numpy()
        excess = levels_by_day - local.reindex(response.level.index).to_numpy()
        above = {year: float(np.median(excess[days])) for year, days in severest.items()}
        medians = _not_exceeded(effects[:, None], noise, np.full(len(effects), 0.5))
        each = dict(zip(replayed, (medians - middle).tolist(), strict=True))
        for year, days in severest.items():
            level = np.median(levels_by_day[days])
            poe_mw[year] = {poe: np.exp(level + effect) for poe, effect in normal.items()}
    else:
        # The calendar alone says nothing of the peak, so the level is scaled to the actual peaks.
        above = {
            year: np.log(poe_mw[year][50]) - local[pd.Timestamp(day)]
            for year in severest
            if (day := peaks[year].peak_day) and poe_mw[year][50] > 0
        }
        middle, spread, each = float(np.mean(list(above.values()) or [0])), None, {}
        above = {year: value - middle for year, value in above.items()}

    levels = SiteLevels(
        last_day=site.inputs.cutoff,
        weekly_mw=_weekly_mw(working + middle, site.inputs.cutoff),
        peak_ratios={year: round(np.exp(value), 4) for year, value in above.items()},
        replayed={year: round(np.exp(value), 4) for year, value in each.items()},
        weather_spread=spread,
    )
    return SeasonAnalysis(
        poe_mw=poe_mw, flags=tuple(flags), diagnostics={"levels": levels.model_dump(mode="json")}
    )


@repeated
def _running_median(level: "pd.Series[float]", days: int) -> "pd.Series[float]":
    return level.rolling(f"{days}D", center=True).median()


def _weekly_mw(log_mw: "pd.Series[float]", last_day: date) -> tuple[float | None, ...]:
    weeks_ago = (pd.Timestamp(last_day) - pd.DatetimeIndex(log_mw.index)).days // WEEK_DAYS
    weekly = log_mw.groupby(weeks_ago).median().apply(np.exp).round(4).to_dict()
    return tuple(weekly.get(week) for week in range(max(weeks_ago, default=-1), -1, -1))


def peak_quantiles(effects: Floats, noise: float) -> dict[int, float]:
    """POE levels of the highest of effect + normal noise, over equally likely seasons.

    `effects` is [season, day]. A season's peak is below x only if every day is, so its
    distribution is the product of the days'; nothing is drawn at random.
    """
    levels = _not_exceeded(effects[None], noise, 1 - np.array(POE_LEVELS) / 100)
    return dict(zip(POE_LEVELS, levels.tolist(), strict=True))


def _not_exceeded(effects: Floats, noise: float, chances: Floats) -> Floats:
    """For each case of `effects[case, season, day]`, the level that it stays below by that chance.

    It is interpolated on a grid, of which only the points that a bisection visits are worked out.
    """
    highest, noise = effects.max(axis=2), max(noise, 1e-4)
    first, last = highest.min(axis=1) - 4 * noise, highest.max(axis=1) + 5 * noise
    step = (last - first) / GRID_STEPS

    def below(point: Rows) -> Floats:
        scores = ((first + point * step)[:, None, None] - effects) / noise
        return np.asarray(ndtr(scores).prod(axis=2).mean(axis=1))

    low, high = np.zeros(len(chances), np.intp), np.full(len(chances), GRID_STEPS)
    while (high - low > 1).any():
        middle = (low + high) // 2
        passed = below(middle) > chances
        low, high = np.where(passed, low, middle), np.where(passed, middle, high)
    at_low = below(low)
    return np.asarray(first + step * (low + (chances - at_low) / (below(high) - at_low)))


def _credible_peaks_mw(site: SiteContext, days: pd.DataFrame) -> "pd.Series[float]":
    """A day above the peak that a planner has set for its season cannot have been real."""
    peak_mw = usable_peaks_mw(days)
    for record in site.record.seasons:
        if record.source is PeakSource.OVERRIDE and record.actual_mw is not None:
            own = peak_mw.loc[
                season_slice(record.season, record.year, site.inputs.settings.calendar)
            ]
            peak_mw = peak_mw.drop(own.index[own > record.actual_mw])
    return peak_mw


def _fit(
    site: SiteContext, peak_mw: "pd.Series[float]", weather: DailyWeather | None
) -> Response | None:
    settings = site.inputs.settings
    return _fitted(peak_mw, weather, site.inputs.cutoff, settings.calibrated, settings.calendar)


@repeated
def _fitted(
    peak_mw: "pd.Series[float]",
    station: DailyWeather | None,
    cutoff: date,
    rules: CalibratedSettings,
    calendar: CalendarSettings,
) -> Response | None:
    last, weather = pd.Timestamp(cutoff), station.days if station else None
    with_weather = (
        peak_mw.index if weather is None else peak_mw.index.intersection(weather.dropna().index)
    )
    if len(with_weather) < rules.min_response_days:
        return None
    first = min(peak_mw.index[0], last - pd.DateOffset(years=rules.replay_years + 1))
    design = regressors(pd.date_range(first, last, unit="s"), weather, calendar)
    days = pd.DatetimeIndex(peak_mw.index.intersection(design.index))
    days = days[days > days[-1] - pd.DateOffset(years=rules.response_years)]
    return fit_response(peak_mw, design, days) if len(days) >= rules.min_response_days else None


def _replay(site: SiteContext, season: Season, response: Response) -> dict[int, Floats]:
    """For each recent season that has enough weather, the effects of its severest days."""
    settings = site.inputs.settings
    latest = latest_year(season, site.inputs.forecast_year, settings.calendar)
    replayed = {}
    for year in range(latest - settings.calibrated.replay_years + 1, latest + 1):
        first, last = season_dates(season, year, settings.calendar)
        effects = response.effect.to_numpy()[_rows(response.effect, first, last)]
        needed = settings.cleansing.min_season_coverage * (last - first).days
        if len(effects) >= max(needed, CONTENDING_DAYS):
            replayed[year] = np.sort(effects)[-CONTENDING_DAYS:]
    return replayed


def _rows(by_day: "pd.Series[float]", first: date, last: date) -> Rows:
    ends = np.array([first, last + timedelta(1)], "datetime64[s]")
    return np.arange(*by_day.index.to_numpy().searchsorted(ends))


def _severest(
    site: SiteContext, response: Response, season: Season, years: list[int]
) -> dict[int, Rows]:
    """By year, the days on which the response is highest, as rows of `response.level`."""
    settings, severest = site.inputs.settings, {}
    effects = response.effect.reindex(response.level.index).to_numpy()
    for year in years:
        rows = _rows(response.level, *season_dates(season, year, settings.calendar))
        order = np.argsort(-effects[rows], kind="stable")
        severest[year] = rows[order[: settings.calibrated.severe_days]]
    return severest


def _severe_day_noise(response: Response, severest: list[Rows]) -> float:
    noise = (response.level - _running_median(response.level, NOISE_LEVEL_DAYS)).to_numpy()
    return robust_deviation(noise[np.concatenate(severest)] if severest else noise)
