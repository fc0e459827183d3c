"""The explanatory variables: how each is worked out, what it is called, and its proper sign."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from forecasting.method_inputs.regression import NO_VARIABLES, WEATHER_VARIABLES, Variable
from forecasting.settings.regression import RegressionSettings
from forecasting.values import Season

Values = dict[str, float]

YEAR = str(Variable.YEAR)


def degree_days(max_c: float, min_c: float, season: Season, base_c: float) -> float:
    """Cooling degree days in summer and heating degree days in winter, from the daily mean."""
    above = (max_c + min_c) / 2 - base_c
    return float(np.maximum(above if season is Season.SUMMER else -above, 0))


def weather_on(
    days: pd.DataFrame, wanted: Iterable[pd.Timestamp], season: Season, base_c: float
) -> list[Values]:
    """Each wanted day's variables, as far as `days` has `max_c` and `min_c` for them."""
    ends = pd.DatetimeIndex(list(wanted))
    # The day itself, then the two before it.
    extremes = [
        days[["max_c", "min_c"]].reindex(ends - pd.Timedelta(days=back)).to_numpy(float)
        for back in range(3)
    ]
    found = []
    for three_days in zip(*extremes, strict=True):
        degrees = [degree_days(max_c, min_c, season, base_c) for max_c, min_c in three_days]
        values = (*three_days[0], degrees[0], sum(degrees))
        named = zip(WEATHER_VARIABLES, values, strict=True)
        found.append({name: round(float(value), 4) for name, value in named if np.isfinite(value)})
    return found


def proper_sign(variable: str, season: Season, rules: RegressionSettings) -> int:
    """1 if more of it must raise demand, -1 if it must lower it, 0 if either will do."""
    if variable == YEAR:
        return 0
    if variable in (Variable.MAX_C, Variable.MIN_C):
        return 1 if season is Season.SUMMER else -1
    if variable in WEATHER_VARIABLES:
        return 1
    return -1 if any(word.casefold() in variable for word in rules.falling_drivers) else 1


def label(variable: str, season: Season) -> str:
    degrees = "CDD" if season is Season.SUMMER else "HDD"
    labels: Mapping[str, str] = {
        Variable.YEAR: "Year",
        Variable.MAX_C: "Max °C",
        Variable.MIN_C: "Min °C",
        Variable.DEGREE_DAYS: degrees,
        Variable.DEGREE_DAYS_3: f"3-day {degrees}",
    }
    return labels.get(variable, variable)


def model_label(variables: Iterable[str], season: Season) -> str:
    return " + ".join(label(variable, season) for variable in variables) or "Mean alone"


def model_key(variables: Iterable[str]) -> str:
    """What names a model in a panel's decision or a planner's choice."""
    return "+".join(variables) or NO_VARIABLES
