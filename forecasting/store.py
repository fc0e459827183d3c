"""Immutable byte strings under content keys: blocks of readings, and cached stages.

A key names its content for good, so a snapshot that lists keys pins its readings. A plain
`dict` is a store.
"""

import hashlib
import struct
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Protocol, TypeVar

import numpy as np
from isal import isal_zlib as zlib  # the same format, four times as fast

from forecasting.errors import ZonecastError
from forecasting.repeats import repeated, repeated_read
from forecasting.series import Channel, DayGrid, TimeBasis, overlay
from forecasting.values import Frozen

BLOCK_FORMAT = 1
INSTANTS_FORMAT = 2  # as format 1, with the minutes ahead of UTC after the header
BLOCKS_A_FETCH = 64
_HEADER = struct.Struct("<BIH?")  # format, first day's ordinal, slots a day, standard time
_OFFSET = struct.Struct("<h")

Value = TypeVar("Value", bound=Frozen)


class Store(Protocol):
    def __contains__(self, key: str, /) -> bool: ...
    def __getitem__(self, key: str, /) -> bytes: ...
    def __setitem__(self, key: str, data: bytes, /) -> None: ...


class BlockRef(Frozen):
    """One calendar year of one channel."""

    key: str
    year: int
    interval_minutes: int
    days: int
    """Days that have a reading."""


Readings = dict[Channel, tuple[BlockRef, ...]]


def content_key(kind: str, *parts: bytes | str) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.encode() if isinstance(part, str) else part)
        digest.update(b"\0")
    return f"{kind}:{digest.hexdigest()[:40]}"


def put_block(store: Store, grid: DayGrid, kind: str = "readings") -> BlockRef:
    values = np.ascontiguousarray(grid.values, "<f4")
    values = np.where(np.isnan(values), np.float32("nan"), values)  # one bit pattern for a gap
    offset, standard = grid.utc_offset_minutes, grid.basis is TimeBasis.STANDARD
    version = BLOCK_FORMAT if offset is None else INSTANTS_FORMAT
    header = _HEADER.pack(version, grid.first_day.toordinal(), values.shape[1], standard)
    header += b"" if offset is None else _OFFSET.pack(offset)
    # Like bytes side by side compress better, and faster, than whole floats.
    shuffled = values.view(np.uint8).reshape(-1, 4).T.tobytes()
    key = content_key(kind, header, shuffled)
    store[key] = header + _compressed(shuffled)
    return BlockRef(
        key=key,
        year=grid.first_day.year,
        interval_minutes=grid.interval_minutes,
        days=int((~np.isnan(values).all(axis=1)).sum()),
    )


@repeated
def _compressed(data: bytes) -> bytes:
    return zlib.compress(data, 1)


def get_block(store: Store, key: str) -> DayGrid:
    data = store[key]
    version, ordinal, slots, standard = _HEADER.unpack_from(data)
    if version not in (BLOCK_FORMAT, INSTANTS_FORMAT):
        raise ZonecastError(f"These readings are in format {version}: upgrade Zonecast.")
    offset, start = None, _HEADER.size
    if version == INSTANTS_FORMAT:
        [offset], start = _OFFSET.unpack_from(data, start), start + _OFFSET.size
    shuffled = np.frombuffer(zlib.decompress(data[start:]), np.uint8).reshape(4, -1)
    values = np.stack(list(shuffled), axis=1).view("<f4").reshape(-1, slots)
    basis = TimeBasis.STANDARD if standard else TimeBasis.CLOCK
    return DayGrid(date.fromordinal(ordinal), values, basis, offset)


def at_hand(store: Store, keys: Sequence[str]) -> Store:
    """For reading these keys. A store that is far away offers `fetch`, to save a trip for each."""
    return store.fetch(keys) if hasattr(store, "fetch") else store


def get_blocks(store: Store, keys: Sequence[str]) -> Iterator[DayGrid]:
    for start in range(0, len(keys), BLOCKS_A_FETCH):
        batch = keys[start : start + BLOCKS_A_FETCH]
        near = at_hand(store, batch)
        yield from (get_block(near, key) for key in batch)


def put_readings(store: Store, grids: dict[Channel, DayGrid]) -> Readings:
    """Store whole series and return what a snapshot needs to find them."""
    return {
        channel: tuple(put_block(store, part) for part in grid.by_year())
        for channel, grid in grids.items()
    }


def load_grid(
    store: Store, blocks: Sequence[BlockRef], time_zone: str, until: date
) -> DayGrid | None:
    """The blocks as one grid in clock time, with nothing after `until`."""
    keys = [block.key for block in blocks if block.year <= until.year]
    near, parts = at_hand(store, keys), []
    for key in keys:
        grid = _in_clock_time(near, key, time_zone)
        if grid and grid.last_day > until:
            grid = grid.window(grid.first_day, until).trimmed()
        if grid:
            parts.append(grid)
    return overlay(parts) if parts else None


@repeated_read
def _in_clock_time(store: Store, key: str, time_zone: str) -> DayGrid | None:
    return get_block(store, key).in_clock_time(time_zone).trimmed()


def put_value(store: Store, key: str, value: Frozen) -> None:
    store[key] = zlib.compress(value.model_dump_json().encode(), 1)


def get_value(store: Store, key: str, kind: type[Value]) -> Value:
    return kind.model_validate_json(zlib.decompress(store[key]))
