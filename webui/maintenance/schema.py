"""The tables as the database has them, which before an upgrade is not as the code has them."""

from collections.abc import Collection, Iterable

from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from webui.maintenance.archive import Migration

Tables = dict[str, type[models.Model]]


def applied_heads(loader: MigrationLoader) -> list[Migration]:
    """Each app's last applied migration."""
    applied = set(loader.applied_migrations) & set(loader.graph.nodes)
    followed = {
        parent.key
        for key in applied
        for parent in loader.graph.node_map[key].parents
        if parent.key[0] == key[0]
    }
    return sorted(applied - followed)


def unknown_migrations(loader: MigrationLoader, migrations: Iterable[Migration]) -> str:
    """Those that this release lacks, in words; empty if it has them all."""
    replaced = {key for squashed in loader.replacements.values() for key in squashed.replaces}
    unknown = set(migrations) - set(loader.disk_migrations) - replaced
    return ", ".join(f"{app}.{name}" for app, name in sorted(unknown))


def migrate_to(heads: Collection[Migration]) -> Tables:
    """Make an empty database's tables as they stood after those migrations."""
    executor = MigrationExecutor(connection)
    if not set(heads) <= set(executor.loader.graph.nodes):  # one has since been squashed
        executor.loader = MigrationLoader(connection, replace_migrations=False)
    executor.migrate(list(heads))
    return tables_at(executor.loader, heads)


def tables_at(loader: MigrationLoader, heads: Iterable[Migration]) -> Tables:
    """Every model as it stood after those migrations, by the name of its table."""
    every = loader.project_state(list(heads)).apps.get_models(include_auto_created=True)
    return {m._meta.db_table: m for m in every if m._meta.managed and not m._meta.proxy}


def last_id(model: type[models.Model]) -> int | None:
    """The highest id that the table has ever given out."""
    if not (field := model._meta.auto_field):
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [table, field.column],
            )
        given: int | None = cursor.fetchone()[0]
    highest = model._base_manager.aggregate(highest=models.Max(field.name))["highest"]
    return max(given or 0, highest or 0) or None


def set_last_id(model: type[models.Model], last: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)",
                [table, model._meta.pk.column, last],
            )
