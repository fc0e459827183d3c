"""From starting points and rates to 25 years: step changes, roll-up, capacitors and totals."""

from collections.abc import Callable

from forecasting.methods.base import NetworkContext
from forecasting.projection.assembly import site_forecast
from forecasting.projection.future_steps import count_future_steps
from forecasting.projection.outlook import Outlook
from forecasting.projection.past_steps import PastSteps, find_past_steps
from forecasting.projection.totals import sum_totals
from forecasting.projection.years import project_years
from forecasting.results import ForecastResult
from forecasting.values import Season

FindOutlooks = Callable[[NetworkContext, Season, PastSteps], dict[str, Outlook]]


def forecast_from_outlooks(
    method: str, network: NetworkContext, find_outlooks: FindOutlooks
) -> ForecastResult:
    """The network stage for a method that differs only in its starting points and rates."""
    snapshot, forecasts = network.snapshot, []
    for season in filter(network.wanted_in, Season):
        past = find_past_steps(network, season)
        outlooks = find_outlooks(network, season, past)
        verdicts = count_future_steps(snapshot, season)
        paths = project_years(snapshot, season, outlooks, network.factors[season], verdicts)
        forecasts += [
            site_forecast(network, season, name, past, outlooks.get(name), paths.get(name))
            for name in network.wanted_in(season)
        ]
    return ForecastResult(
        method=method,
        forecast_year=snapshot.forecast_year,
        sites=tuple(forecasts),
        totals=sum_totals(network, forecasts) if network.wanted is None else (),
    )
