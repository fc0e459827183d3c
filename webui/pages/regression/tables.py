"""The rows of a model page's tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from forecasting.methods.regression.model import Model
from forecasting.methods.regression.selection import Selection, objection
from forecasting.methods.regression.variables import label, model_label
from forecasting.results import SiteForecast
from forecasting.settings.regression import RegressionSettings
from forecasting.snapshot import Snapshot
from forecasting.values import POE_LEVELS, Season
from webui.methods.regression import figures

Rows = list[dict[str, Any]]


def p_text(p_value: float | None) -> str:
    if p_value is None:
        return "–"
    return "< 0.0001" if p_value < 0.0001 else f"{p_value:.4f}"


def coefficient_rows(model: Model, season: Season) -> Rows:
    fit = model.fit
    names = ["Intercept", *(label(name, season) for name in fit.variables)]
    return [
        {
            "name": name,
            "estimate": figures(b),
            "error": figures(error),
            "t": t,
            "p": p_text(p),
            "vif": vif,
        }
        for name, b, (error, t, p), vif in zip(
            names, fit.coefficients, fit.tests(), (None, *fit.vif), strict=True
        )
    ]


def trial_rows(model: Model, season: Season) -> Rows:
    return [
        {"name": label(t.variable, season), "p": p_text(t.p_value), "rejected": t.rejected_because}
        for t in model.trials
    ]


def weather_rows(model: Model, season: Season) -> Rows:
    return [
        {
            "variable": name,
            "name": label(name, season),
            "levels": [model.conditions[poe][name] for poe in reversed(POE_LEVELS)],
            "entered": name in model.entered,
        }
        for name in model.fit.variables
        if name in model.conditions[50]
    ]


def back_fit_rows(model: Model) -> Rows:
    return [
        {
            "top": top,
            "fitted_mva": mva,
            "miss_percent": 100 * (mva / top.mva - 1) if top.mva > 0 else None,
        }
        for top, mva in model.back_fit()
    ]


def subset_rows(selection: Selection, season: Season, rules: RegressionSettings) -> Rows:
    """Best adjusted R² first, with the best under each measure marked."""
    rows: Rows = [
        {
            "fit": fit,
            "label": model_label(fit.variables, season),
            "measures": [-fit.adjusted_r_squared, fit.press, selection.mallows_cp(fit), fit.aic],
            "objection": objection(fit, season, rules),
        }
        for fit in sorted(selection.subsets, key=lambda fit: -fit.adjusted_r_squared)
    ]
    columns = zip(*(row["measures"] for row in rows), strict=True)
    lowest = [
        min((value for value in column if value is not None), default=None) for column in columns
    ]
    for row in rows:
        best = [
            value is not None and value == low
            for value, low in zip(row["measures"], lowest, strict=True)
        ]
        shown = [row["fit"].adjusted_r_squared, *row["measures"][1:]]
        row["measures"] = list(zip(shown, (3, 1, 1, 1), best, strict=True))
    return rows


def forecast_rows(
    model: Model,
    years: Sequence[int],
    mva: Mapping[int, Sequence[float]],
    ratings: Mapping[str, Sequence[float | None]],
) -> Rows:
    rows = []
    for n, year in enumerate(years):
        levels: list[float | None] = []
        for poe in (50, 10):
            middle, half = mva[poe][n], model.half_interval_mva[poe]
            levels += (
                [max(middle - half[n], 0), middle, middle + half[n]]
                if half
                else [None, middle, None]
            )
        rows.append({"year": year, "levels": levels, "ratings": [r[n] for r in ratings.values()]})
    return rows


def project_rows(snapshot: Snapshot, forecast: SiteForecast) -> Rows:
    """The site's staged projects, with what each adds in each season."""
    project_of = {
        step.id: step.project
        for step in snapshot.step_changes
        if step.project and step.substation == forecast.substation
    }
    added: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for outcome in forecast.steps:
        if outcome.step_id in project_of and outcome.year >= forecast.years[0]:
            added[project_of[outcome.step_id]][outcome.year] += outcome.counted_mva
    return [
        {"name": name, "stages": list(stages.items()), "total_mva": sum(stages.values())}
        for name, stages in added.items()
    ]
