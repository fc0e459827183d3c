"""Writing everything to one file, as it stood at one instant, while people go on working."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

import forecasting
from forecasting.errors import ZonecastError
from network.snapshots import one_moment
from webui.maintenance import schema
from webui.maintenance.archive import MANIFEST, Manifest, Table, encode_row, member_name

Progress = Callable[[int, int, str], None]

# Whoever holds a session's key is signed in.
LEFT_EMPTY = {"django_session"}
ROWS_A_FETCH, BLOBS_A_FETCH = 500, 8


def write_backup(
    path: Path, *, replace: bool = False, progress: Progress = lambda *step: None
) -> Manifest:
    """The file appears only once it is whole, and only its owner can read it."""
    if path.exists() and not replace:
        raise ZonecastError(f"{path} exists. Choose another name, or add --replace.")
    loader = MigrationLoader(connection)
    if not loader.applied_migrations:
        raise ZonecastError("There is nothing to back up: this database has never been used.")
    if unknown := schema.unknown_migrations(loader, loader.applied_migrations):
        raise ZonecastError(f"A later release upgraded this database ({unknown}): use that one.")
    heads = schema.applied_heads(loader)
    tables, written = schema.tables_at(loader, heads), {}
    with _new_archive(path) as archive, _one_moment_unlocked():
        created = timezone.now()
        for done, (name, model) in enumerate(tables.items()):
            progress(done, len(tables), f"Backing up {name}")
            written[name] = _write_table(archive, name, model)
        manifest = Manifest(
            release=forecasting.__version__,
            created=created,
            migrations=tuple(heads),
            tables=written,
        )
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    progress(len(tables), len(tables), "Backed up")
    return manifest


def _write_table(archive: ZipFile, name: str, model: type[models.Model]) -> Table:
    fields = model._meta.local_concrete_fields
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields))
    has_blobs = any(isinstance(field, models.BinaryField) for field in fields)
    count = 0
    with archive.open(member_name(name), "w", force_zip64=True) as member:
        if name not in LEFT_EMPTY:
            for row in rows.iterator(BLOBS_A_FETCH if has_blobs else ROWS_A_FETCH):
                member.write(encode_row(row))
                count += 1
    columns = tuple(str(field.column) for field in fields)
    return Table(columns=columns, rows=count, last_id=schema.last_id(model))


@contextmanager
def _new_archive(path: Path) -> Iterator[ZipFile]:
    try:
        handle, draft = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                    yield archive
                file.flush()
                os.fsync(handle)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as failure:
        raise ZonecastError(f"{path} cannot be written: {failure.strerror}.") from None


@contextmanager
def _one_moment_unlocked() -> Iterator[None]:
    """SQLite's transactions here take the write lock at once; a long read must not."""
    mode = getattr(connection, "transaction_mode", None)
    connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    try:
        with one_moment():
            yield
    finally:
        connection.transaction_mode = mode  # type: ignore[attr-defined]
