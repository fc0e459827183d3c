"""Merging readings into the stored blocks. A new reading replaces an old one; a gap does not."""

import numpy as np
from django.core.exceptions import ValidationError

from forecasting.readers.series import NamedSeries
from forecasting.readers.tables import Table
from forecasting.series import LOAD_CHANNELS, DayGrid, overlay
from forecasting.store import get_block, put_block
from network.importing.names import Names
from network.importing.summary import ImportSummary, SeriesSummary
from network.models import Meter, ReadingBlock, Station, Substation
from network.store import DatabaseStore

# Yearly files straddle calendar years, so a block is held until its other half has come.
HELD_BLOCKS = 64

Owner = Substation | Meter | Station


class ReadingsImporter:
    def __init__(self, names: Names, summary: ImportSummary, substation: str, station: str) -> None:
        self._names, self._summary = names, summary
        self._substation, self._station = substation, station
        self._store = DatabaseStore()
        self._held: dict[tuple[object, ...], tuple[ReadingBlock, DayGrid]] = {}

    def add(self, table: Table, found: list[NamedSeries]) -> None:
        if not found:
            raise table.error("it has a header but no readings.")
        for series in found:
            owner = self._owner(table, series)
            if (grid := series.grid.trimmed()) is None:
                continue
            counts = self._summary.series.setdefault(
                (owner.name, series.channel),
                SeriesSummary(owner.name, series.channel, grid.first_day, grid.last_day),
            )
            counts.first_day = min(counts.first_day, grid.first_day)
            counts.last_day = max(counts.last_day, grid.last_day)
            counts.intervals.add(grid.interval_minutes)
            counts.gaps += int(np.isnan(grid.values).sum())
            for part in grid.by_year():
                self._merge(owner, series.channel, part, counts)

    def finish(self) -> None:
        while self._held:
            self._write_oldest()

    def _owner(self, table: Table, series: NamedSeries) -> Owner:
        is_load = series.channel in LOAD_CHANNELS
        what, given = ("substation", self._substation) if is_load else ("station", self._station)
        if not (name := series.owner or given):
            raise table.error(
                f"it does not say which {what} it is for. Add a {what} column, or give --{what}."
            )
        try:
            if not is_load:
                return self._names.get_or_create(Station, name)
            known = self._names.find(Meter, name) or self._names.find(Substation, name)
            return known or self._names.get_or_create(Substation, name, hinting=True)
        except ValidationError as invalid:
            raise table.error(f"the {what} name: {invalid.messages[0]}") from None

    def _merge(self, owner: Owner, channel: str, part: DayGrid, counts: SeriesSummary) -> None:
        identity = {
            str(owner._meta.model_name): owner,
            "channel": channel,
            "year": part.first_day.year,
            "interval_minutes": part.interval_minutes,
            "basis": part.basis,
        }
        key = tuple(identity.values())
        if key in self._held:
            block, stored = self._held.pop(key)
        elif found := ReadingBlock.objects.filter(**identity).first():
            block, stored = found, get_block(self._store, found.key)
        else:
            block, stored = (
                ReadingBlock(**identity),
                DayGrid(part.first_day, part.values * np.nan, part.basis),
            )
        old, given = stored.window(part.first_day, part.last_day).values, ~np.isnan(part.values)
        added, unchanged = int((given & np.isnan(old)).sum()), int((old == part.values).sum())
        counts.added += added
        counts.unchanged += unchanged
        counts.replaced += int(given.sum()) - added - unchanged
        self._held[key] = (block, overlay([stored, part]))
        if len(self._held) > HELD_BLOCKS:
            self._write_oldest()

    def _write_oldest(self) -> None:
        block, grid = self._held.pop(next(iter(self._held)))
        stored = put_block(self._store, grid)
        if stored.key != block.key:
            block.key, block.days = stored.key, stored.days
            block.first_day, block.last_day = grid.first_day, grid.last_day
            block.save()
