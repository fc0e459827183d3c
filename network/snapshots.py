"""From the database to the snapshot of all that a run reads."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from threading import Lock
from typing import Any, TypeVar

from django.db import connection, models

from forecasting.seasons import as_of_day, data_cutoff
from forecasting.snapshot import LaterReadings, Site, Snapshot
from forecasting.technology.inputs import Installed
from forecasting.values import name_key
from network import models as m
from network.complete_seasons import latest_complete_year as latest_complete_year
from network.method_inputs import regression, sensitivity
from network.models.settings import current_settings
from network.revision import Revision, edit_revision, revision_of
from network.rows import (
    OwnerReadings,
    Row,
    RowsOf,
    owners_names,
    quick_rows_of,
    readings_by_owner,
)

_SITE_PARTS: dict[str, type[models.Model]] = {
    "seasonal_peaks": m.SeasonalPeak,
    "supplied_forecast": m.CustomerForecast,
    "capacitors": m.Capacitor,
    "transformers": m.Transformer,
    "rating_changes": m.RatingChange,
    "parent_changes": m.ParentChange,
    "day_overrides": m.DayOverride,
    "overrides": m.Override,
    "meters": m.MeterTerm,
}
_SITE_MODELS: tuple[type[models.Model], ...] = (
    m.Substation,
    m.Station,
    m.Meter,
    m.ReadingBlock,
    *_SITE_PARTS.values(),
)

Value = TypeVar("Value")


@contextmanager
def one_moment() -> Iterator[None]:
    """For reading only: the database as it stood at one instant, whatever is edited meanwhile."""
    if connection.in_atomic_block:
        yield
        return
    # Not `atomic`, which on SQLite would queue for the write lock behind a long import.
    postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ" if postgresql else "BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


class _Reader:
    """Takes snapshots, and keeps each part until the records that it came from are edited."""

    def __init__(self) -> None:
        self._revision: Revision = ()
        self._parts: dict[str, tuple[object, Any]] = {}
        self._sites: dict[str, tuple[Row, Site]] = {}

    def snapshot(
        self, forecast_year: int, method: str, as_of: date | None, revision: Revision = ()
    ) -> Snapshot:
        settings, self._revision = current_settings(), revision
        if as_of:
            forecast_year, calendar = as_of_day(as_of, settings.calendar)
            settings = settings.model_copy(update={"calendar": calendar})
        cutoff, rows_of = data_cutoff(forecast_year, settings.calendar), quick_rows_of()
        readings = self._readings("readings", cutoff.year)
        sites = self._part(
            "sites", _SITE_MODELS, cutoff.year, lambda: self._read_sites(rows_of, readings)
        )
        areas = {name_key(area): area for area in {site.area for site in sites}}
        return Snapshot.model_validate(
            {
                "forecast_year": forecast_year,
                "settings": settings,
                "sites": sites,
                "stations": [
                    row | {"readings": readings["station", row["name"]]}
                    for row in rows_of(m.Station)
                ],
                "area_readings": {
                    areas.get(row["key"], row["name"]): readings["meter", row["meter"]]
                    for row in rows_of(m.Area)
                },
                "step_changes": rows_of(m.StepChange),
                "regional_rates": rows_of(m.RegionalRate),
                "region_bases": rows_of(m.RegionBase),
                "region_drivers": rows_of(m.RegionDrivers),
                "sensitivity": sensitivity.read(forecast_year, cutoff, rows_of),
                "regression": regression.read(cutoff.year, rows_of),
                "later": LaterReadings() if as_of else self._later(forecast_year, cutoff),
                "decisions": rows_of(m.GrowthDecision, forecast_year=forecast_year, method=method),
                "technology": {
                    "installed": self._part(
                        "installed",
                        (m.Substation, m.technology.Installed),
                        None,
                        lambda: tuple(
                            map(Installed.model_validate, rows_of(m.technology.Installed))
                        ),
                    ),
                    "scenarios": rows_of(m.technology.Scenario),
                    "uptake": rows_of(m.technology.Uptake),
                    "allocations": rows_of(m.technology.Allocation),
                    "shapes": rows_of(m.technology.Shape),
                },
            }
        )

    def _part(
        self,
        name: str,
        sources: Iterable[type[models.Model]],
        arguments: object,
        read: Callable[[], Value],
    ) -> Value:
        state = revision_of(self._revision, sources), arguments
        if name not in self._parts or self._parts[name][0] != state:
            self._parts[name] = state, read()
        kept: Value = self._parts[name][1]
        return kept

    def _readings(self, name: str, *years: int) -> OwnerReadings:
        """An edit to a site leaves these as they are, unless it is to its name."""
        named = years, owners_names()
        return self._part(name, [m.ReadingBlock], named, lambda: readings_by_owner(*years))

    def _read_sites(self, rows_of: RowsOf, readings: OwnerReadings) -> tuple[Site, ...]:
        """One that is unchanged stays the same object, which is quick to compare."""
        before, self._sites = self._sites, {}
        for row in _site_rows(rows_of, readings):
            known = before.get(row["name"])
            same = known if known and known[0] == row else None
            self._sites[row["name"]] = same or (row, Site.model_validate(row))
        return tuple(site for _, site in self._sites.values())

    def _later(self, forecast_year: int, cutoff: date) -> LaterReadings:
        """For the latest forecast alone: an earlier year's stays blind to what came after it."""
        since = m.ReadingBlock.objects.filter(station=None, last_day__gt=cutoff)
        if not since.exists() or latest_complete_year() != forecast_year:
            return LaterReadings()
        return self._part(
            "later", _SITE_MODELS, forecast_year, lambda: self._read_later(forecast_year)
        )

    def _read_later(self, forecast_year: int) -> LaterReadings:
        readings = self._readings("since", forecast_year + 1, forecast_year)
        following = self._readings("following", forecast_year + 1, forecast_year + 1)

        def since(term: Row) -> Row:
            owner = "meter" if "substation" in term else "substation"
            return term | {"readings": readings[owner, term["meter"]]}

        sites = (row for row, _ in self._sites.values() if row.get("meters"))
        return LaterReadings.model_validate(
            {
                "meters": {site["name"]: list(map(since, site["meters"])) for site in sites},
                "stations": {
                    name: own for (owner, name), own in following.items() if owner == "station"
                },
            }
        )


def take_snapshot(forecast_year: int, method: str, as_of: date | None = None) -> Snapshot:
    """With `as_of`, it reads up to that day, which also sets the forecast year."""
    with one_moment():
        return _Reader().snapshot(forecast_year, method, as_of)


# Pages that are opened together after an edit take turns, so that only the first reads anything.
_FOR_PAGES, _TURN = lru_cache(maxsize=2)(_Reader().snapshot), Lock()


def current_snapshot(forecast_year: int, method: str, as_of: date | None = None) -> Snapshot:
    """For pages: as `take_snapshot`, but it reads again only what a recorded edit has changed."""
    with _TURN, one_moment():
        return _FOR_PAGES(forecast_year, method, as_of, edit_revision())


def _site_rows(rows_of: RowsOf, readings: OwnerReadings) -> list[Row]:
    sites = {row["name"]: row for row in rows_of(m.Substation)}
    for field, model in _SITE_PARTS.items():
        for row in rows_of(model):
            if "meter" in row:
                row["readings"] = readings["meter", row["meter"]]
            sites[row["substation"]].setdefault(field, []).append(row)
    spellings: dict[tuple[str, str], str] = {}
    for name, site in sites.items():
        if "meters" not in site and readings["substation", name]:
            site["meters"] = [{"meter": name, "readings": readings["substation", name]}]
        # These are free text, and 'Lower hunter' must not become a place of its own.
        for field in {"region", "area", "group"} & set(site):
            site[field] = spellings.setdefault((field, name_key(site[field])), site[field])
    return list(sites.values())
