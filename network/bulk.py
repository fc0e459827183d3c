"""Moving large values to and from the database.

Django quotes each parameter into the statement's text, which for PostgreSQL turns bytes into
hexadecimal and takes three times as long as sending them as they are.
"""

from collections.abc import Sequence
from typing import Any

from django.db import connection, models, transaction
from django.db.backends.utils import CursorWrapper


def binary_cursor() -> CursorWrapper:
    if connection.vendor != "postgresql":
        return connection.cursor()
    import psycopg  # slow to load, and SQLite has no use for it

    connection.cursor().close()  # connects, or replaces a connection that has failed
    cursor: Any = psycopg.Cursor(connection.connection)
    cursor.format = psycopg.pq.Format.BINARY
    wrap = connection.make_debug_cursor if connection.queries_logged else connection.make_cursor
    return wrap(cursor)


def insert_rows(rows: Sequence[models.Model], *, skip_existing: bool = False) -> None:
    """As `bulk_create` does, for rows of one model whose new ids nobody needs."""
    if not rows:
        return
    meta, quote = rows[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.concrete_fields if field is not meta.auto_field]
    columns = ", ".join(quote(str(field.column)) for field in fields)
    statement = (
        f"INSERT INTO {quote(meta.db_table)} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
        + " ON CONFLICT DO NOTHING" * skip_existing
    )
    with transaction.atomic(savepoint=False), binary_cursor() as cursor:
        cursor.executemany(
            statement,
            [
                [f.get_db_prep_save(getattr(row, f.attname), cursor.db) for f in fields]
                for row in rows
            ],
        )
