"""Top-down forecasts of a whole system's peak, from its half-hourly demand and temperature."""

from importlib import import_module

import numpy as np

from forecasting.errors import ZonecastError
from forecasting.store import Store
from forecasting.topdown.history import load_history
from forecasting.topdown.inputs import SystemInputs
from forecasting.topdown.results import TopDownResult

MODELS = {"bootstrap": "Half-hourly bootstrap", "econometric": "Econometric regression"}


def check_model(model: str) -> None:
    if model not in MODELS:
        raise ZonecastError(f"There is no top-down model '{model}'. Choose {' or '.join(MODELS)}.")


def fit_top_down(inputs: SystemInputs, store: Store, model: str, seed: int = 1) -> TopDownResult:
    """Fit one of `MODELS` and simulate every past and forecast season."""
    check_model(model)
    history = load_history(inputs, store)
    # On demand: statsmodels takes a second to load.
    forecast = import_module(f"{__name__}.{model}").forecast
    seasons, flags = forecast(history, np.random.default_rng(seed))
    return TopDownResult(
        system=inputs.name,
        model=model,
        forecast_year=history.forecast_year,
        seasons=seasons,
        flags=tuple(dict.fromkeys((*history.flags, *flags))),
    )
