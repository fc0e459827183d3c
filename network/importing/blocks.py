"""The pointers to an import's blocks. Each moves once, at the end, so that its history is short."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np
from simple_history.utils import bulk_create_with_history

from forecasting.series import MINUTES_PER_DAY, DayGrid, TimeBasis
from forecasting.store import get_block, put_block
from network.audit import current_actor
from network.importing.owners import Owner
from network.models import ReadingBlock
from network.store import DatabaseStore

BATCH_BYTES = 2_000_000
BATCH_ROWS = 200


class BlockId(NamedTuple):
    owner: Owner
    channel: str
    year: int
    interval_minutes: int
    basis: TimeBasis


class _Pointer(NamedTuple):
    key: str
    first_day: date
    last_day: date
    days: int


class Blocks:
    def __init__(self) -> None:
        self._stored: dict[BlockId, tuple[int, str]] = {}
        """The id and key that each block had before the import."""
        self._now: dict[Owner, dict[BlockId, _Pointer | None]] = {}
        self._unsaved: dict[str, bytes] = {}

    def _of(self, owner: Owner) -> dict[BlockId, _Pointer | None]:
        if owner not in self._now:
            self._now[owner] = {}
            for row in owner.blocks.all():
                block = BlockId(
                    owner, row.channel, row.year, row.interval_minutes, TimeBasis(row.basis)
                )
                self._stored[block] = row.pk, row.key
                self._now[owner][block] = _Pointer(row.key, row.first_day, row.last_day, row.days)
        return self._now[owner]

    def overlapping(self, block: BlockId, part: DayGrid) -> list[BlockId]:
        """The channel's blocks at another interval or time basis that may share a time with it."""
        blocks = self._of(block.owner)
        blocks.setdefault(block, None)
        years = range((part.first_day - timedelta(1)).year, (part.last_day + timedelta(1)).year + 1)
        return [
            other
            for other in blocks
            if other.year in years
            and other.channel == block.channel
            and (other.interval_minutes, other.basis) != (block.interval_minutes, block.basis)
        ]

    def load(self, block: BlockId) -> DayGrid:
        if pointer := self._of(block.owner).get(block):
            in_hand = pointer.key in self._unsaved
            return get_block(self._unsaved if in_hand else DatabaseStore(), pointer.key)
        empty = np.empty((0, MINUTES_PER_DAY // block.interval_minutes), np.float32)
        return DayGrid(date(block.year, 1, 1), empty, block.basis)

    def put(self, block: BlockId, grid: DayGrid | None) -> None:
        self._now[block.owner][block] = None
        if grid:
            stored = put_block(self._unsaved, grid)
            self._now[block.owner][block] = _Pointer(
                stored.key, grid.first_day, grid.last_day, stored.days
            )
        if len(self._unsaved) >= BATCH_ROWS or sum(map(len, self._unsaved.values())) > BATCH_BYTES:
            self._save_blobs()

    def _save_blobs(self) -> None:
        DatabaseStore().update(self._unsaved)
        self._unsaved.clear()

    def save(self) -> bool:
        """Returns whether any pointer has moved."""
        self._save_blobs()
        moved = False
        for block, (pk, key) in self._stored.items():
            pointer = self._now[block.owner].pop(block)
            if not pointer:
                ReadingBlock.objects.get(pk=pk).delete()
            elif pointer.key != key:
                _row(block, pointer, pk).save()
            moved |= not pointer or pointer.key != key
        user, reason = current_actor()
        new = self._new_rows()
        while batch := list(islice(new, BATCH_ROWS)):
            bulk_create_with_history(
                batch, ReadingBlock, default_user=user, default_change_reason=reason
            )
            moved = True
        return moved

    def _new_rows(self) -> Iterator[ReadingBlock]:
        for blocks in self._now.values():
            yield from (_row(block, pointer) for block, pointer in blocks.items() if pointer)


def _row(block: BlockId, pointer: _Pointer, pk: int | None = None) -> ReadingBlock:
    identity = block._asdict()
    identity[str(block.owner._meta.model_name)] = identity.pop("owner")
    return ReadingBlock(pk=pk, **identity, **pointer._asdict())
