"""ActewAGL's method: a regression on each season's top peaks, then block loads above its trend."""

from forecasting.methods.base import Method, NetworkContext
from forecasting.methods.regression.blocks import size_steps
from forecasting.methods.regression.peaks import analyse, listed_seasons, with_listed_days
from forecasting.methods.regression.sites import forecast_sites
from forecasting.methods.regression.topdown import top_down
from forecasting.projection.forecast import result_of
from forecasting.results import ForecastResult
from forecasting.values import Season, Severity

TOP_DOWN = "top_down"


def project(network: NetworkContext) -> ForecastResult:
    network = with_listed_days(network)
    seasons = filter(network.wanted_in, Season)
    forecasts = [forecast for season in seasons for forecast in forecast_sites(network, season)]
    result = result_of(network, forecasts)
    system = {
        (total.season, total.customers): total for total in result.totals if total.area is None
    }
    top_downs = [
        top_down(network, system[season, False], system.get((season, True)))
        for season in Season
        if (season, False) in system
    ]
    flags = tuple(
        flag.model_copy(update={"message": f"System model, {own.season}: {flag.message}"})
        for own in top_downs
        for flag in own.flags
        if flag.severity is not Severity.NOTE
    )
    diagnostics = {TOP_DOWN: {own.season: own.model_dump(mode="json") for own in top_downs}}
    return result.model_copy(update={"flags": flags, "diagnostics": diagnostics})


METHOD = Method(
    name="regression",
    title="Regression (ActewAGL)",
    summary="Regresses each season's top peaks on year and weather, then adds block loads.",
    analyse=analyse,
    projects_parts=True,
    size_steps=size_steps,
    more_peaks=listed_seasons,
    project=project,
    registers=(
        *("peak-days", "regression-models", "regression-weather", "regression-trends"),
        *("regression-drivers", "regression-energy", "emergency-ratings"),
    ),
    step_fields=("probability", "coincidence_factor", "dwellings", "project"),
    setting_groups=(),
)
