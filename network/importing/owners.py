"""Whose readings a file holds."""

from django.core.exceptions import ValidationError

from forecasting.readers.context import Context
from forecasting.readers.file_names import possible_names, published_site
from forecasting.readers.series import NamedSeries
from forecasting.series import LOAD_CHANNELS
from forecasting.values import name_key
from network.importing.names import Names
from network.models import Meter, Station, Substation

Owner = Substation | Meter | Station


class FileOwners:
    """A name in the file's rows comes first, then the user's, then one that the file suggests.

    Among files from several sources, a name that the user gives for all of them is only for those
    that suggest none, or they would be merged into one site.
    """

    def __init__(self, context: Context, names: Names, *, answer_is_for_it: bool) -> None:
        self._context, self._names, self._answer_is_for_it = context, names, answer_is_for_it
        self._sites: dict[str, Substation | Meter] = {}
        self._named: set[str] = set()

    def owner_of(self, series: NamedSeries) -> Owner:
        topic = "substation" if series.channel in LOAD_CHANNELS else "station"
        name = self._name(series, topic)
        try:
            if topic == "station":
                return self._station(name)
            site = self._known_site(name) or self._names.get_or_create(
                Substation, name, hinting=True
            )
        except ValidationError as invalid:
            raise self._context.table.error(f"the {topic} name: {invalid.messages[0]}") from None
        self._sites[site.key] = site
        return site

    def _known_site(self, name: str) -> Substation | Meter | None:
        return self._names.find(Meter, name) or self._names.find(Substation, name)

    def _name(self, series: NamedSeries, topic: str) -> str:
        context, given = self._context, getattr(self._context.answers, topic)
        own = series.owner or self._in_file_name(topic)
        replaceable = (series.suggested or not series.owner) and not self._names.find(Meter, own)
        name: str = (
            given if given and (not own or (replaceable and self._answer_is_for_it)) else own
        )
        if not name and topic == "station" and (site := self._only_site()):
            name = site.name
            context.note(f"Its weather is stored under a station named after the site, '{name}'.")
        if not name:
            cause = f"it does not say which {topic} it is for. Add a {topic} column, or name it"
            raise context.ask(topic, cause)
        if replaceable or not own:
            context.found[topic] = name
        if given and name_key(given) != name_key(name):
            context.note(f"It names its own {topic}, so '{given}' is not used for it.")
        elif own and own != name:
            context.note(f"What it calls '{own}' is stored under '{name}'.")
        elif own and not series.owner and not given and topic not in self._named:
            context.note(f"Its {topic}, '{own}', is taken from the file's name.")
        self._named.add(topic)
        return name

    def _in_file_name(self, topic: str) -> str:
        for name in possible_names(self._context.table):
            known = (
                self._names.find(Station, name) if topic == "station" else self._known_site(name)
            )
            if known:
                return known.name
        return published_site(self._context.table) if topic == "substation" else ""

    def _station(self, name: str) -> Station:
        """A site that would have no weather at all takes what comes with its own readings."""
        station = self._names.get_or_create(Station, name)
        site = self._only_site() or self._sites.get(station.key)
        if isinstance(site, Substation) and not site.weather_station_id and site.latitude is None:
            site.weather_station = station
            site.save()
            self._names.has_saved = True
            self._context.note(f"{site} had no weather station, and now uses '{station}'.")
        return station

    def _only_site(self) -> Substation | Meter | None:
        return next(iter(self._sites.values())) if len(self._sites) == 1 else None
