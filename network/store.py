"""`forecasting.store` in the database, which is all that the web server and workers share."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction

from network.bulk import binary_cursor, insert_rows
from network.locks import Lock, hold
from network.models import Blob

KEYS_A_QUERY = 500


class DatabaseStore:
    def __contains__(self, key: str) -> bool:
        return bool(self.holding([key]))

    def __getitem__(self, key: str) -> bytes:
        return self.fetch([key])[key]

    def __setitem__(self, key: str, data: bytes) -> None:
        self.update({key: data})

    def holding(self, keys: Sequence[str]) -> set[str]:
        """Those of the keys that are stored."""
        return {key for (key,) in _select('"key"', keys)}

    def fetch(self, keys: Sequence[str]) -> dict[str, bytes]:
        """Those that are stored, with their data."""
        return dict(_select('"key", data', keys))

    def update(self, blobs: Mapping[str, bytes]) -> None:
        # Workers that race to a key have the same bytes for it; in order, they cannot deadlock.
        insert_rows([Blob(key=key, data=blobs[key]) for key in sorted(blobs)], skip_existing=True)


class _Gathering(DatabaseStore):
    def __init__(self) -> None:
        self.unsaved: dict[str, bytes] = {}
        self.is_gathering = True

    def holding(self, keys: Sequence[str]) -> set[str]:
        return super().holding(keys) | self.unsaved.keys() & keys

    def fetch(self, keys: Sequence[str]) -> dict[str, bytes]:
        in_hand = {key: self.unsaved[key] for key in keys if key in self.unsaved}
        return in_hand | super().fetch([key for key in keys if key not in in_hand])

    def update(self, blobs: Mapping[str, bytes]) -> None:
        if self.is_gathering:
            self.unsaved.update(blobs)
        else:
            super().update(blobs)


@contextmanager
def saving_together() -> Iterator[DatabaseStore]:
    """A store whose new blobs are saved at the end, since each commit waits for the disk.

    What keeps it for longer, to work something out when asked, then writes straight through.
    """
    gathering, database = _Gathering(), DatabaseStore()
    yield gathering
    if gathering.unsaved:
        with transaction.atomic():
            hold(Lock.CACHES, shared=True)
            stored = database.holding(list(gathering.unsaved))
            database.update({k: data for k, data in gathering.unsaved.items() if k not in stored})
    gathering.unsaved, gathering.is_gathering = {}, False


def _select(columns: str, keys: Sequence[str]) -> Iterator[Any]:
    # A run reads thousands of blobs, and building a queryset takes longer than fetching one.
    with binary_cursor() as cursor:
        for start in range(0, len(keys), KEYS_A_QUERY):
            batch = keys[start : start + KEYS_A_QUERY]
            among = ", ".join(["%s"] * len(batch))
            cursor.execute(
                f'SELECT {columns} FROM {Blob._meta.db_table} WHERE "key" IN ({among})', batch
            )
            yield from cursor.fetchall()
