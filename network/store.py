"""`forecasting.store` in the database, which is all that the web server and workers share."""

from typing import Any

from django.db import connection

from network.models import Blob


class DatabaseStore:
    def __contains__(self, key: str) -> bool:
        return _select("1", key) is not None

    def __getitem__(self, key: str) -> bytes:
        if (row := _select("data", key)) is None:
            raise KeyError(key)
        return bytes(row[0])

    def __setitem__(self, key: str, data: bytes) -> None:
        # Two workers that race to one key have the same bytes for it.
        Blob.objects.bulk_create([Blob(key=key, data=data)], ignore_conflicts=True)


def _select(column: str, key: str) -> tuple[Any, ...] | None:
    # A run reads thousands of blobs, and building a queryset takes longer than fetching one.
    with connection.cursor() as cursor:
        cursor.execute(f'SELECT {column} FROM {Blob._meta.db_table} WHERE "key" = %s', [key])
        row: tuple[Any, ...] | None = cursor.fetchone()
        return row
