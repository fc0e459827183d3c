"""The half-hourly bootstrap: a regression for each half-hour of each summer, then resampling."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from forecasting.errors import ZonecastError
from forecasting.seasons import is_holiday, season_days
from forecasting.settings import Settings
from forecasting.topdown.history import MIN_SEASONS, SLOTS, Rows, SystemHistory, whole_days
from forecasting.topdown.results import Coefficient, SeasonFit, YearProfile
from forecasting.topdown.simulation import draw_seasons, season_maxima, summarise
from forecasting.values import Flag, Floats, Season, note, warning

DAY_TYPES = WEEKDAY, SATURDAY, SUNDAY, NATIONAL_HOLIDAY = range(4)
MIN_DAYS = 20
WEIGHTS = {
    "x": "Weight of the half-hour's temperature",
    "y": "Weight of the overnight minimum",
    "z": "Weight of the day's maximum",
}


@dataclass(frozen=True)
class _Sample:
    """The fitted days of one summer."""

    year: int
    demand_mw: Floats
    temperatures_c: Floats
    day_types: Rows
    outlier_days: int = 0

    def type_means(self, values: Floats) -> Floats:
        """[day type, half-hour]; zero for a type that the summer lacks."""
        members = self.day_types == np.array(DAY_TYPES)[:, None]
        return members @ values / np.maximum(members.sum(axis=1, keepdims=True), 1)


@dataclass(frozen=True)
class _Fit:
    base_mw: Floats
    """[day type, half-hour]: the constant plus that type's dummy."""
    weather_mw_per_c: Floats
    whole_day_mw_per_c: float
    residuals_mw: Floats


def composite_parts(temperature_c: Floats, settings: Settings) -> Floats:
    """[3, day, half-hour]: the temperature, the overnight minimum and the day's maximum."""
    night = temperature_c[:, : 2 * settings.sensitivity.night_end_hour + 1]
    daily = night.min(axis=1, keepdims=True), temperature_c.max(axis=1, keepdims=True)
    return np.stack(np.broadcast_arrays(temperature_c, *daily))


def cooling_c(parts_c: Floats, weights: Floats, threshold_c: float) -> Floats:
    """max(0, x T + y overnight minimum + z maximum − 22) × T / maximum."""
    above_c = np.maximum(np.tensordot(weights, parts_c, 1) - threshold_c, 0)
    return above_c * np.maximum(parts_c[0], 0) / np.maximum(parts_c[2], 1)


def day_types(days: pd.DatetimeIndex, settings: Settings) -> Rows:
    """The model has no term for other holidays, so they count as Sundays."""
    weekday = days.day_of_week.to_numpy()
    types = np.where(is_holiday(days, settings.calendar), SUNDAY, WEEKDAY)
    month, day = map(int, settings.sensitivity.national_holiday.split("-"))
    types[(days.month == month) & (days.day == day)] = NATIONAL_HOLIDAY
    return np.select([weekday == 5, weekday == 6], [SATURDAY, SUNDAY], types)


def forecast(
    history: SystemHistory, generator: np.random.Generator
) -> tuple[dict[Season, SeasonFit], list[Flag]]:
    """Summer only: the model has a term for cooling and none for heating."""
    settings, summer = history.settings, Season.SUMMER
    parts_c = composite_parts(history.temperature_c, settings)
    samples = [_sample(history, parts_c, year) for year in history.years(summer)]
    weights, fitted, flags = _fit_summers(history, samples)

    # In units of its summer's weather coefficient, a residual can stand in for any summer's.
    residuals_c = np.vstack([fit.residuals_mw / fit.whole_day_mw_per_c for _, fit in fitted])
    draws = draw_seasons(
        history,
        summer,
        whole_days(history.temperature_c),
        [len(residuals_c)],
        lambda year: day_types(season_days(summer, year, settings.calendar), settings),
        generator,
    )
    threshold_c = settings.sensitivity.bootstrap_threshold_c
    drawn_c = cooling_c(parts_c[:, draws.weather_rows], weights, threshold_c)
    fits = {sample.year: fit for sample, fit in fitted}
    fits |= _grown(history, max(fits), fits[max(fits)], flags)
    maxima_mw = {
        year: season_maxima(
            fit.base_mw[:, None] + fit.weather_mw_per_c * drawn_c,
            fit.whole_day_mw_per_c * residuals_c,
            draws,
        )
        for year, fit in fits.items()
    }
    profiles = [_profile(sample, fit) for sample, fit in fitted]
    season_fit = summarise(
        history,
        summer,
        maxima_mw,
        coefficients=[
            Coefficient(term=term, label=label, value=weight)
            for (term, label), weight in zip(WEIGHTS.items(), weights, strict=True)
        ],
        profiles=profiles,
        observations=residuals_c.size,
        r_squared=np.mean([profile.r_squared for profile in profiles]),
    )
    return {summer: season_fit}, flags


def _sample(history: SystemHistory, parts_c: Floats, year: int) -> _Sample:
    rules = history.settings.sensitivity
    starts_in = year - (rules.bootstrap_start > rules.bootstrap_end)
    rows = history.rows(
        date.fromisoformat(f"{starts_in}-{rules.bootstrap_start}"),
        date.fromisoformat(f"{year}-{rules.bootstrap_end}"),
    )
    rows = rows[whole_days(history.demand_mw[rows] + history.temperature_c[rows])]
    types = day_types(history.days[rows], history.settings)
    return _Sample(year, history.demand_mw[rows], parts_c[:, rows], types)


def _fit_summers(
    history: SystemHistory, summers: list[_Sample]
) -> tuple[Floats, list[tuple[_Sample, _Fit]], list[Flag]]:
    """The weights, and each summer that has enough days and whose demand rises with the heat."""
    settings, rules = history.settings, history.settings.sensitivity
    samples = [sample for sample in summers if len(sample.day_types) >= MIN_DAYS]
    weights = _best_weights(samples, np.full(3, 1 / 3), settings)
    samples = [_without_outliers(sample, weights, settings) for sample in samples]
    weights = _best_weights(samples, weights, settings)
    fitted = [(sample, _regress(sample, weights, settings)) for sample in samples]
    fitted = [(sample, fit) for sample, fit in fitted if fit.whole_day_mw_per_c > 0]
    needs = (
        f"{MIN_DAYS} whole days from {rules.bootstrap_start} to {rules.bootstrap_end}, and demand "
        f"that rises above {rules.bootstrap_threshold_c:g} °C"
    )
    if len(fitted) < MIN_SEASONS:
        raise ZonecastError(
            f"The bootstrap model needs {MIN_SEASONS} summers with {needs}; {history.name} has "
            f"{len(fitted)}."
        )
    kept = {sample.year for sample, _ in fitted}
    flags = [
        warning("summer_skipped", f"Summer {sample.year} is left out: it needs {needs}.")
        for sample in summers
        if sample.year not in kept
    ]
    return weights, fitted, flags


def _regress(sample: _Sample, weights: Floats, settings: Settings) -> _Fit:
    """All 48 regressions at once. Taking out each day type's mean is the same as its dummy."""
    rules = settings.sensitivity
    cooling = cooling_c(sample.temperatures_c, weights, rules.bootstrap_threshold_c)
    mean_c, mean_mw = sample.type_means(cooling), sample.type_means(sample.demand_mw)
    x, y = cooling - mean_c[sample.day_types], sample.demand_mw - mean_mw[sample.day_types]
    xy, xx = (x * y).sum(axis=0), (x * x).sum(axis=0)
    # A slope from a night that barely needed cooling would run wild on a hot one.
    known = np.flatnonzero((cooling.max(axis=0) >= rules.bootstrap_min_cooling_c) & (xx > 0))
    slopes = np.zeros(SLOTS)
    if len(known):
        slopes = np.interp(np.arange(SLOTS), known, xy[known] / xx[known], period=SLOTS)
    base_mw = mean_mw - slopes * mean_c
    for lacking in sorted(set(DAY_TYPES) - set(sample.day_types.tolist())):
        base_mw[lacking] = base_mw[SUNDAY if SUNDAY in sample.day_types else sample.day_types[0]]
    whole_day = float(xy[known].sum() / xx[known].sum()) if len(known) else 0
    return _Fit(base_mw, slopes, whole_day, y - slopes * x)


def _best_weights(samples: list[_Sample], start: Floats, settings: Settings) -> Floats:
    """x, y and z, not negative and summing to 1, that leave the least squared error."""

    def squared_error(weights: Floats) -> float:
        return sum(float((_regress(s, weights, settings).residuals_mw ** 2).sum()) for s in samples)

    at_start = squared_error(start) or 1
    best = minimize(
        lambda weights: squared_error(weights) / at_start,
        start,
        method="SLSQP",
        bounds=[(0, 1)] * 3,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
    )
    return np.maximum(best.x, 0) / np.maximum(best.x, 0).sum()


def _without_outliers(sample: _Sample, weights: Floats, settings: Settings) -> _Sample:
    """A dummy of its own fits an outlier exactly, which is the same as leaving it out."""
    daily_mw = _regress(sample, weights, settings).residuals_mw.mean(axis=1)
    kept = np.abs(daily_mw) <= settings.sensitivity.bootstrap_outlier_deviations * daily_mw.std()
    return _Sample(
        sample.year,
        sample.demand_mw[kept],
        sample.temperatures_c[:, kept],
        sample.day_types[kept],
        int((~kept).sum()),
    )


def _grown(history: SystemHistory, last: int, fit: _Fit, flags: list[Flag]) -> dict[int, _Fit]:
    """The last summer's coefficients, each grown with its own kind of energy."""
    years = history.future_years(Season.SUMMER)
    growth: dict[str, Floats] = {}
    for driver, part in (
        ("sensitive_gwh", "weather coefficient"),
        ("insensitive_gwh", "base load"),
    ):
        growth[driver] = np.ones(len(years))
        if history.drivers.covers(driver, [last, years[0]]):
            growth[driver] = history.drivers.values(driver, years)
            growth[driver] /= history.drivers.values(driver, [last])
            if (end := max(history.drivers.known(driver))) < years[-1]:
                flags.append(note("driver_held", f"{driver} ends in {end}, and is held from then."))
        else:
            held = f"The {part} is held at its {last} value."
            remedy = f"To grow it, give {driver} from {last} on, under System drivers."
            flags.append(warning("no_driver", f"{held} {remedy}"))
    return {
        year: replace(
            fit,
            base_mw=insensitive * fit.base_mw,
            weather_mw_per_c=sensitive * fit.weather_mw_per_c,
            whole_day_mw_per_c=sensitive * fit.whole_day_mw_per_c,
        )
        for year, sensitive, insensitive in zip(years, *growth.values(), strict=True)
    }


def _profile(sample: _Sample, fit: _Fit) -> YearProfile:
    spread = ((sample.demand_mw - sample.demand_mw.mean(axis=0)) ** 2).sum()
    return YearProfile(
        year=sample.year,
        base_mw=fit.base_mw[WEEKDAY].round(3).tolist(),
        weather_mw_per_c=fit.weather_mw_per_c.round(4).tolist(),
        r_squared=1 - (fit.residuals_mw**2).sum() / spread,
        days=len(sample.day_types),
        outlier_days=sample.outlier_days,
    )
