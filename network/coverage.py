"""How much of each season the stored readings cover, before any cleansing."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from forecasting.seasons import season_dates
from forecasting.series import Channel
from forecasting.settings import Settings
from forecasting.store import get_block
from forecasting.values import Season
from network.models import Blob, ReadingBlock

DEMAND = (Channel.MW, Channel.MVA, Channel.AMPS)
TEMPERATURE = (Channel.TEMPERATURE_C, Channel.MAX_C, Channel.MIN_C)
BLOCKS_A_QUERY = 200

Owner = tuple[str, int]
"""`substation`, `meter` or `station`, and its id."""
Days = set[int]
"""As ordinals."""

# A key names its content for good, so what is counted once never goes out of date.
_filled_share: dict[str, tuple[int, NDArray[np.float32]]] = {}


@dataclass(frozen=True)
class Coverage:
    channels: tuple[Channel, ...]
    days: Days
    """Those with enough readings to be used."""

    @property
    def first_day(self) -> date | None:
        return date.fromordinal(min(self.days)) if self.days else None

    @property
    def last_day(self) -> date | None:
        return date.fromordinal(max(self.days)) if self.days else None

    def share(self, season: Season, year: int, settings: Settings) -> float:
        first, last = season_dates(season, year, settings.calendar)
        days = range(first.toordinal(), last.toordinal() + 1)
        return len(self.days.intersection(days)) / len(days)


NO_COVERAGE = Coverage((), set())


def coverage_of(owners: list[Owner], settings: Settings) -> dict[Owner, Coverage]:
    blocks = defaultdict(list)
    for field in dict.fromkeys(field for field, _ in owners):
        ids = [pk for of, pk in owners if of == field]
        stored = ReadingBlock.objects.filter(**{f"{field}__in": ids})
        for pk, channel, key in stored.values_list(field, "channel", "key"):
            blocks[field, pk].append((Channel(channel), key))
    _count([key for own in blocks.values() for c, key in own if c in (*DEMAND, *TEMPERATURE)])
    return {owner: _coverage(own, settings) for owner, own in blocks.items()}


def summed(meters: list[Coverage]) -> Coverage:
    """A sum of meters has only what every one of them has."""
    channels = tuple(c for c in Channel if all(c in meter.channels for meter in meters))
    return Coverage(channels, set.intersection(*(meter.days for meter in meters)))


def _count(keys: list[str]) -> None:
    new = [key for key in keys if key not in _filled_share]
    for start in range(0, len(new), BLOCKS_A_QUERY):
        blobs = Blob.objects.filter(pk__in=new[start : start + BLOCKS_A_QUERY])
        store = {key: bytes(data) for key, data in blobs.values_list("key", "data")}
        for key in store:
            grid = get_block(store, key)
            filled = (~np.isnan(grid.values)).mean(axis=1).astype(np.float32)
            _filled_share[key] = grid.first_day.toordinal(), filled


def _coverage(blocks: list[tuple[Channel, str]], settings: Settings) -> Coverage:
    days: dict[Channel, Days] = defaultdict(set)
    for channel, key in blocks:
        if channel in DEMAND:
            needed = settings.cleansing.min_day_coverage
        elif channel in TEMPERATURE:
            needed = 1 - settings.weather.max_missing_hours / 24
        else:
            continue
        first, filled = _filled_share[key]
        enough = (filled > 0) & (filled >= np.float32(needed))
        days[channel].update((first + np.flatnonzero(enough)).tolist())
    extremes = days[Channel.MAX_C] & days[Channel.MIN_C]
    usable = extremes.union(*(days[channel] for channel in (*DEMAND, Channel.TEMPERATURE_C)))
    held = {channel for channel, _ in blocks}
    return Coverage(tuple(channel for channel in Channel if channel in held), usable)
