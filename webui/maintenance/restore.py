"""Rebuilding the database from a backup: its schema, then its rows, then any later migrations.

All of it is one transaction, so a restore that fails leaves what was there.
"""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from forecasting.errors import ZonecastError
from tasks.jobs import first_line
from webui.maintenance import schema
from webui.maintenance.archive import (
    BACKUP_FORMAT,
    MANIFEST,
    Manifest,
    Table,
    decode_row,
    member_name,
)
from webui.maintenance.backup import Progress

# Migrating fills these, so rows in them are nobody's work.
FILLED_BY_DJANGO = {"django_content_type", "auth_permission"}
BYTES_A_BATCH = 4_000_000
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, ValidationError)


def restore_backup(
    path: Path, *, replace: bool = False, progress: Progress = lambda *step: None
) -> Manifest:
    """Unless `replace`, the database must hold nobody's work."""
    with _opened(path) as (archive, manifest):
        loader = MigrationLoader(connection)
        if unknown := schema.unknown_migrations(loader, manifest.migrations):
            raise ZonecastError(
                f"{path} is from a later release, {manifest.release} ({unknown}): upgrade Zonecast."
            )
        # SQLite changes its schema only with these checks off. They are made after loading.
        with connection.constraint_checks_disabled(), transaction.atomic():
            _clear(loader, replace)
            progress(0, len(manifest.tables), "Making the tables")
            tables = schema.migrate_to(manifest.migrations)
            if differing := set(tables) ^ set(manifest.tables):
                raise ZonecastError(_does_not_fit(min(differing)))
            for done, (name, table) in enumerate(manifest.tables.items()):
                progress(done, len(tables), f"Restoring {name}")
                _load_table(archive, tables[name], table)
            connection.check_constraints()
            call_command("migrate", verbosity=0, skip_checks=True)
    progress(len(tables), len(tables), "Restored")
    return manifest


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    try:
        with ZipFile(path) as archive:
            described = json.loads(archive.read(MANIFEST))
            if (version := described["format"]) != BACKUP_FORMAT:
                raise ZonecastError(f"{path} is a backup in format {version}: upgrade Zonecast.")
            yield archive, Manifest.model_validate(described)
    except OSError as failure:
        raise ZonecastError(f"{path} cannot be read: {failure.strerror}.") from None
    except (*_DAMAGE, TypeError, IntegrityError) as failure:
        raise ZonecastError(
            f"{path} is damaged, or is not a Zonecast backup ({first_line(failure)})."
        ) from None


def _clear(loader: MigrationLoader, replace: bool) -> None:
    if unknown := schema.unknown_migrations(loader, loader.applied_migrations):
        raise ZonecastError(f"A later release upgraded this database ({unknown}): use a new one.")
    tables = schema.tables_at(loader, schema.applied_heads(loader))
    holds_work = any(
        model._base_manager.exists()
        for name, model in tables.items()
        if name not in FILLED_BY_DJANGO
    )
    if holds_work and not replace:
        raise ZonecastError("This database already holds data. Add --replace to discard it.")
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in (*tables, MigrationRecorder.Migration._meta.db_table):
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _load_table(archive: ZipFile, model: type[models.Model], table: Table) -> None:
    name, quote = model._meta.db_table, connection.ops.quote_name
    by_column = {field.column: field for field in model._meta.local_concrete_fields}
    if set(by_column) != set(table.columns):
        raise ZonecastError(_does_not_fit(name))
    fields = [by_column[column] for column in table.columns]
    insert = (
        f"INSERT INTO {quote(name)} ({', '.join(map(quote, table.columns))}) "
        f"VALUES ({', '.join(['%s'] * len(fields))})"
    )
    count = 0
    with archive.open(member_name(name)) as member, connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {quote(name)}")  # whatever a migration put there
        while lines := member.readlines(BYTES_A_BATCH):
            try:
                cursor.executemany(insert, [decode_row(line, fields) for line in lines])
            except DataError as failure:  # SQLite holds values that PostgreSQL will not
                raise ZonecastError(
                    f"This database refuses a value in {name}: {first_line(failure)}"
                ) from None
            count += len(lines)
    if count != table.rows:
        raise ValueError(f"{name} has {count} rows of {table.rows}")
    if table.last_id:
        schema.set_last_id(model, table.last_id)


def _does_not_fit(table: str) -> str:
    return f"The backup's table {table} does not fit the migrations that it names."
