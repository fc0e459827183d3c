"""Tests of a finished forecast against the site's own peaks, whichever method made it.

They change no figure. Peaks are restated for past steps, and future steps are allowed for.
"""

from collections.abc import Sequence
from statistics import fmean

from forecasting.results import Part, SiteForecast
from forecasting.values import NO_LOAD_MW, Flag, warning

IMPLAUSIBLE = {
    "falls_to_nothing": "the load falls to nothing with no step recorded",
    "far_from_its_peaks": "POE50 strays far from the latest peaks",
    "above_any_peak": "POE50 starts above any past peak",
    "poe10_below_last_peak": "next year's POE10 is below the last peak",
    "wide_poe_levels": "POE10 is over half as much again as POE50",
}
"""The flags' codes, the gravest first, and what each says."""

PLAIN_SEASONS = 3
# POE50 may differ from the plain forecasts by this ratio, which grows by the second each year.
PLAIN_RATIO, YEARLY_RATIO = 1.15, 1.03
NOTHING_SHARE = 0.1
RISE_SEASONS, RECORD_RATIO = 5, 1.02
WIDEST_RATIO = 1.5
ROUNDING_RATIO = 1.0001
_RECORDED = (Part.PARENT_CHANGE, Part.RETIREMENT, Part.OWN_FORECAST)


def check_forecast(forecast: SiteForecast) -> list[Flag]:
    """Warnings for figures that a reviewer would throw out. One customer's plant has none."""
    peaks_mw = {
        past.year: past.actual_mw if past.restated_mw is None else past.restated_mw
        for past in forecast.history
        if past.actual_mw is not None
    }
    if not forecast.demand or not peaks_mw or forecast.kind.is_dedicated:
        return []
    retired = any(flag.code == "retired" for flag in forecast.flags)
    if retired or peaks_mw[max(peaks_mw)] <= NO_LOAD_MW:
        return []
    tests = (_against_plain, _below_last_peak, _above_any_peak, _too_wide)
    return [flag for test in tests if (flag := test(forecast, peaks_mw))]


def _recorded_mw(forecast: SiteForecast, poe: int, years: Sequence[int]) -> list[float]:
    """By each of those years, what steps and the like have added."""
    known = [e for e in forecast.entries if e.requested_mva is not None or e.part in _RECORDED]
    settled = max([years[0], *(e.year + max(map(len, e.mw.values())) for e in known)])
    by_year = [sum(e.mw_in(year, poe) for e in known) for year in years if year <= settled]
    return by_year + by_year[-1:] * (len(years) - len(by_year))


def _against_plain(forecast: SiteForecast, peaks_mw: dict[int, float]) -> Flag | None:
    """The plain forecasts are the last peak and the mean of three; the nearer one counts."""
    recent_mw = list(peaks_mw.values())[-PLAIN_SEASONS:]
    low_mw, high_mw = sorted((recent_mw[-1], fmean(recent_mw)))
    found = None
    recorded_mw = _recorded_mw(forecast, 50, forecast.years)
    by_year = zip(forecast.years, forecast.demand[50].mw, recorded_mw, strict=True)
    for ahead, (year, mw, steps_mw) in enumerate(by_year, 1):
        plain_mw = min(max(mw, low_mw + steps_mw), high_mw + steps_mw)
        # Once most of its load has been moved away, the little that is left proves nothing.
        if plain_mw < NOTHING_SHARE * recent_mw[-1] or plain_mw <= 0:
            continue
        against = (
            f"POE50 is {mw:.1f} MW in {year}, where its latest peaks and recorded steps give "
            f"{plain_mw:.1f} MW."
        )
        if mw < NOTHING_SHARE * plain_mw:
            return warning("falls_to_nothing", f"{against} Record the closure, or choose a rate.")
        ratio = PLAIN_RATIO * YEARLY_RATIO**ahead
        if not found and not plain_mw / ratio <= mw <= plain_mw * ratio:
            found = warning("far_from_its_peaks", f"{against} Look for an unrecorded step.")
    return found


def _below_last_peak(forecast: SiteForecast, peaks_mw: dict[int, float]) -> Flag | None:
    last, poe10_mw = max(peaks_mw), forecast.demand[10].mw[0]
    steps_mw = _recorded_mw(forecast, 10, forecast.years[:1])[0]
    emptied = poe10_mw <= 0 and steps_mw < 0
    if emptied or peaks_mw[last] + steps_mw <= poe10_mw * ROUNDING_RATIO + NO_LOAD_MW:
        return None
    return warning(
        "poe10_below_last_peak",
        f"POE10 for {forecast.years[0]} is {poe10_mw:.1f} MW, yet {forecast.season} {last} peaked "
        f"at {peaks_mw[last] + steps_mw:.1f} MW, with recorded steps allowed for.",
    )


def _above_any_peak(forecast: SiteForecast, peaks_mw: dict[int, float]) -> Flag | None:
    """A site that has been rising is allowed the same rise again."""
    years = list(peaks_mw)[-RISE_SEASONS:]
    if len(years) < PLAIN_SEASONS:
        return None
    first, last, record_mw = years[0], years[-1], max(peaks_mw.values())
    rise_mw = (peaks_mw[last] - peaks_mw[first]) / (last - first) * (forecast.years[0] - last)
    mw = forecast.demand[50].mw[0] - _recorded_mw(forecast, 50, forecast.years[:1])[0]
    if mw <= RECORD_RATIO * max(record_mw, peaks_mw[last] + rise_mw):
        return None
    return warning(
        "above_any_peak",
        f"Before new steps, POE50 for {forecast.years[0]} is {mw:.1f} MW. Its highest "
        f"{forecast.season} peak is {record_mw:.1f} MW.",
    )


def _too_wide(forecast: SiteForecast, peaks_mw: dict[int, float]) -> Flag | None:
    high_mw, middle_mw = (forecast.demand[poe].mw[0] for poe in (10, 50))
    if high_mw <= WIDEST_RATIO * max(middle_mw, peaks_mw[max(peaks_mw)]):
        return None
    wide = (
        f"POE10 for {forecast.years[0]} is {high_mw:.1f} MW, against {middle_mw:.1f} MW at POE50."
    )
    return warning("wide_poe_levels", wide)
