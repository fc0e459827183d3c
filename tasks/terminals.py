"""A run's terminal stations and their bus groups."""

from forecasting.terminals.bus_groups import StationLine, station_lines
from forecasting.values import Season
from tasks.models import Run
from tasks.summaries import summary


@summary
def station_lines_of(run: Run, season: Season) -> list[StationLine]:
    return station_lines(run.snapshot(), run.forecasts(season), season)
