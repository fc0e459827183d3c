"""A backup file: a zip of `manifest.json` and a file of JSON lines for each table."""

import base64
import json
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db import connection, models
from django.utils.duration import duration_iso_string

from forecasting.values import Frozen

BACKUP_FORMAT = 1
MANIFEST = "manifest.json"

Migration = tuple[str, str]
"""An app's label and a migration's name."""


class Table(Frozen):
    columns: tuple[str, ...]
    rows: int
    last_id: int | None = None
    """The highest id ever given out. History refers to deleted records, so none is used twice."""


class Manifest(Frozen):
    format: int = BACKUP_FORMAT
    release: str
    created: datetime
    migrations: tuple[Migration, ...]
    """Each app's last applied migration: the schema that the rows fit."""
    tables: dict[str, Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def member_name(table: str) -> str:
    return f"tables/{table}.jsonl"


def encode_row(row: Sequence[Any]) -> bytes:
    return json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def decode_row(line: bytes, fields: Sequence[models.Field]) -> list[Any]:
    """The row as this database's driver takes it."""
    return [_stored(value, field) for value, field in zip(json.loads(line), fields, strict=True)]


def _stored(value: Any, field: models.Field) -> Any:
    if value is None and field.null:
        return None
    if isinstance(field, models.JSONField):  # where None is JSON's null, not SQL's
        return field.get_db_prep_value(value, connection)
    return field.get_db_prep_save(field.to_python(value), connection)
