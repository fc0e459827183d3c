"""Named locks that last until the transaction ends. On SQLite, its one writer holds them all."""

from enum import IntEnum

from django.db import connection


class Lock(IntEnum):
    EDITING = 0x5A43_0001
    CACHES = 0x5A43_0002
    """Shared while saving and held alone to prune, so that nothing new names a pruned blob."""


def hold(lock: Lock, *, shared: bool = False) -> None:
    if connection.vendor == "postgresql":
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [lock.value])
