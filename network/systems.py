"""From the database to what a top-down model reads."""

from forecasting.errors import ZonecastError, did_you_mean
from forecasting.series import Channel
from forecasting.store import BlockRef
from forecasting.topdown.inputs import SystemInputs
from forecasting.values import name_key
from network.models import Meter, ReadingBlock, Station
from network.models.sensitivity import System, SystemDrivers
from network.models.settings import current_settings
from network.rows import rows_of
from network.snapshots import one_moment


def find_system(name: str = "") -> System:
    """That system or, with no name, the only one."""
    systems = list(System.objects.all())
    if not systems:
        raise ZonecastError(
            "There is no system to model. Import a zip or folder with its demand.csv and "
            "temperature.csv, or name its meter and weather station under Systems."
        )
    found = [system for system in systems if name_key(name) in ("", system.key)]
    if len(found) == 1:
        return found[0]
    names = [system.name for system in systems]
    if name:
        raise ZonecastError(f"There is no system '{name}'.{did_you_mean(name, names)}")
    raise ZonecastError(f"Say which system to model: {', '.join(names)}.")


def system_inputs(system: System, forecast_year: int | None) -> SystemInputs:
    def blocks(owner: Meter | Station | None, channel: Channel) -> list[BlockRef]:
        if owner is None:
            return []
        rows = rows_of(ReadingBlock, channel=channel, **{str(owner._meta.model_name): owner})
        return [BlockRef.model_validate(row) for row in sorted(rows, key=lambda row: row["year"])]

    with one_moment():
        return SystemInputs(
            name=system.name,
            forecast_year=forecast_year,
            settings=current_settings().model_copy(update={"calendar": system.calendar()}),
            demand_mw=blocks(system.meter, Channel.MW),
            industrial_mw=blocks(system.industrial_meter, Channel.MW),
            includes_industrial=system.includes_industrial,
            temperatures_c={
                station.name: blocks(station, Channel.TEMPERATURE_C)
                for station in (system.station, system.second_station)
                if station
            },
            drivers=rows_of(SystemDrivers, system=system),
        )
