"""The made-up network's zones as a snapshot, without files or a database."""

from forecasting.madeup import MadeUpNetwork
from forecasting.madeup.load import true_load, with_faults
from forecasting.madeup.plan import STATIONS
from forecasting.madeup.weather import make_weather
from forecasting.series import Channel, DayGrid
from forecasting.snapshot import MeterTerm, Site, SiteKind, Snapshot, Station
from forecasting.store import Store, put_readings

WEATHER_CHANNELS = (Channel.TEMPERATURE_C, Channel.HUMIDITY_PERCENT, Channel.WIND_MS)


def made_up_snapshot(network: MadeUpNetwork, store: Store) -> Snapshot:
    """With the meters' faults and the planners' register, which lacks the unrecorded steps."""
    weather = {name: make_weather(network, name) for name in STATIONS}
    stations, sites = [], []
    for name, made in weather.items():
        grids = {c: DayGrid(made.days[0].date(), getattr(made, c)) for c in WEATHER_CHANNELS}
        stations.append(Station(name=name, readings=put_readings(store, grids)))
    for name, zone in network.sites.items():
        if zone.kind is SiteKind.ZONE:
            metered = with_faults(zone, true_load(network, zone, weather[zone.station]))
            meter = MeterTerm(meter=name, readings=put_readings(store, {Channel.MW: metered}))
            place = {"region": zone.region, "weather_station": zone.station}
            sites.append(Site(name=name, power_factor=zone.power_factor, meters=[meter], **place))
    return Snapshot(
        forecast_year=network.forecast_year,
        sites=sites,
        stations=stations,
        step_changes=network.step_changes,
    )
