"""Growth rates and starting points, from weather-corrected history with its steps taken out."""

from dataclasses import dataclass

import numpy as np

from forecasting.lines import fit_line
from forecasting.power import signed_mva, split_mva
from forecasting.results import Candidate, Factor
from forecasting.settings.simulation import SimulationSettings
from forecasting.values import warning

LATEST_VALUE = "latest"
# Below this share of the starting point, the line's end is too small to measure a rate against.
MIN_BASE_SHARE = 0.25


@dataclass(frozen=True)
class TrendHistory:
    """By year: POE50 as (MW, uncompensated MVAr), and the net step change in MVA."""

    corrected: dict[int, tuple[float, float]]
    step_mva: dict[int, float]
    power_factor: Factor

    def steps_after(self, year: int) -> dict[int, float]:
        return {later: mva for later, mva in self.step_mva.items() if later > year}

    def adjusted_mva(self) -> dict[int, float]:
        """Each season less the steps since the first, each at its own season's power factor."""
        adjusted, steps = {}, self.steps_after(min(self.corrected))
        for year, (mw, mvar) in self.corrected.items():
            for step_year, mva in steps.items():
                if step_year <= year:
                    step_mw, step_mvar = split_mva(mva, self.power_factor.in_year(step_year))
                    mw, mvar = mw - step_mw, mvar - step_mvar
            adjusted[year] = signed_mva(mw, mvar)
        return adjusted


def latest_value(history: TrendHistory) -> Candidate:
    """No growth from the last season with a peak, plus any steps since then."""
    last = max(history.corrected)
    start_mva = signed_mva(*history.corrected[last]) + sum(history.steps_after(last).values())
    return Candidate(
        key=LATEST_VALUE,
        label="Latest value, no growth",
        growth_percent=0,
        uncapped_percent=0,
        start_mva=start_mva,
    )


def trend_candidates(
    history: TrendHistory, latest: int, rules: SimulationSettings
) -> list[Candidate]:
    """The long trendline, which is the default, then the short one."""
    lengths = dict.fromkeys((rules.long_trend_seasons, rules.short_trend_seasons))
    lines = [_trendline(history, latest, seasons, rules) for seasons in lengths]
    return [line for line in lines if line] or [latest_value(history)]


def _trendline(
    history: TrendHistory, latest: int, seasons: int, rules: SimulationSettings
) -> Candidate | None:
    points = {year: mva for year, mva in history.adjusted_mva().items() if year > latest - seasons}
    line = fit_line(np.array(list(points), float) - latest, np.array(list(points.values())))
    if line is None or len(points) < rules.min_trend_seasons:
        return None
    flags = []
    start_mva = line.intercept + sum(history.steps_after(min(history.corrected)).values())
    base_mva = line.intercept
    if base_mva < MIN_BASE_SHARE * start_mva:
        base_mva = start_mva
        mostly = "Most of its load came as step changes, so the rate is over the starting point."
        flags.append(warning("rate_over_start", mostly))
    uncapped_percent = 100 * line.slope / base_mva if base_mva > 0 else 0
    percent = min(max(uncapped_percent, -rules.growth_cap_percent), rules.growth_cap_percent)
    if percent != uncapped_percent:
        capped = f"The {seasons}-year rate of {uncapped_percent:+.1f}% is capped at {percent:+g}%."
        flags.append(warning("rate_capped", capped))
    return Candidate(
        key=f"{seasons}-year",
        label=f"{seasons}-year trend",
        growth_percent=percent,
        uncapped_percent=uncapped_percent,
        start_mva=start_mva,
        line_mva={year: line.at(year - latest) for year in range(min(points), latest + 1)},
        r_squared=line.r_squared,
        flags=tuple(flags),
    )
