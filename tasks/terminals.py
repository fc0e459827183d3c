"""A run's terminal stations, bus groups and feeders."""

from forecasting.feeders import FeederForecast, forecast_feeders
from forecasting.terminals.bus_groups import StationLine, station_lines
from forecasting.values import Flag, Season
from tasks.models import Run
from tasks.summaries import summary


@summary
def station_lines_of(run: Run, season: Season) -> list[StationLine]:
    return station_lines(run.snapshot(), run.forecasts(season), season)


@summary
def feeders_of(run: Run) -> tuple[list[FeederForecast], list[Flag]]:
    snapshot = run.snapshot()
    zones = {feeder.substation for feeder in snapshot.sensitivity.feeders}
    forecasts = run.forecasts(Season.SUMMER) if zones else []
    return forecast_feeders(snapshot, [f for f in forecasts if f.substation in zones])
