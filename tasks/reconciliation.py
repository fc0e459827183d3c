"""A run beside a top-down forecast."""

from forecasting.errors import ZonecastError
from forecasting.method_inputs.sensitivity import SensitivityInputs, TopDownValue
from forecasting.terminals.reconciliation import (
    Reconciliation,
    compare_run,
    recorded_reconciliation,
)
from forecasting.terminals.top_down import (
    TopDownForecast,
    choose_top_down,
    top_down_forecasts,
)
from forecasting.values import Season
from network.models import sensitivity as m
from network.rows import rows_of
from tasks.models import Run
from tasks.summaries import ground_rules, summary


def registered_top_downs() -> dict[str, TopDownForecast]:
    """Those in the register today, latest first, by their names."""
    values = map(TopDownValue.model_validate, rows_of(m.TopDownValue))
    return {str(forecast): forecast for forecast in top_down_forecasts(values)}


def reconciliation_of(run: Run, season: Season, top_down: str = "") -> Reconciliation:
    """What the run did, if it was scaled; else its result against a top-down forecast.

    That is the one named or, by default, the one that a run of that year would now reconcile to.
    """
    recorded = recorded_reconciliation(run.overview(), season)
    if recorded and recorded.top_down and top_down in ("", recorded.top_down):
        return recorded
    registered = registered_top_downs()
    if top_down and top_down not in registered:
        raise ZonecastError(f"There is no top-down forecast '{top_down}'.")
    return compared_with(run, season, registered.get(top_down) or usual_top_down(run))


def usual_top_down(run: Run) -> TopDownForecast | None:
    # Oldest first, which is the order that breaks a tie.
    values = [v for forecast in reversed(registered_top_downs().values()) for v in forecast.values]
    today = ground_rules(run).replace(sensitivity=SensitivityInputs(top_down=values))
    return choose_top_down(today)[0]


@summary
def compared_with(run: Run, season: Season, top_down: TopDownForecast | None) -> Reconciliation:
    return compare_run(run.snapshot(), run.forecasts(season), season, top_down)
