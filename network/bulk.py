"""Moving large values to and from the database.

Django quotes each parameter into the statement's text, which for PostgreSQL turns bytes into
hexadecimal and takes three times as long as sending them as they are.
"""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.db import connection, models
from django.db.backends.utils import CursorWrapper

ROWS_A_STATEMENT = 50

Row = TypeVar("Row", bound=models.Model)


def binary_cursor() -> CursorWrapper:
    if connection.vendor != "postgresql":
        return connection.cursor()
    import psycopg  # slow to load, and SQLite has no use for it

    connection.cursor().close()  # connects, or replaces a connection that has failed
    cursor: Any = psycopg.Cursor(connection.connection)
    cursor.format = psycopg.pq.Format.BINARY
    wrap = connection.make_debug_cursor if connection.queries_logged else connection.make_cursor
    return wrap(cursor)


def insert_rows(rows: Sequence[Row], *, skip_existing: bool = False) -> None:
    """As `bulk_create` does, for rows of one model whose new ids nobody needs."""
    if not rows:
        return
    meta, quote = rows[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.concrete_fields if field is not meta.auto_field]
    columns = ", ".join(quote(str(field.column)) for field in fields)
    one_row = f"({', '.join(['%s'] * len(fields))})"
    with binary_cursor() as cursor:
        for start in range(0, len(rows), ROWS_A_STATEMENT):
            batch = rows[start : start + ROWS_A_STATEMENT]
            cursor.execute(
                f"INSERT INTO {quote(meta.db_table)} ({columns}) "
                f"VALUES {', '.join([one_row] * len(batch))}"
                + " ON CONFLICT DO NOTHING"
                * skip_existing,
                [
                    field.get_db_prep_save(getattr(row, field.attname), cursor.db)
                    for row in batch
                    for field in fields
                ],
            )
