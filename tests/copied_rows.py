"""Inputs that many tests start from are imported once, and each test gets a copy of the rows."""

from copy import copy

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.utils import timezone

from network.importing import import_paths


def rows_imported_from(folder):
    """By model. The database is left as empty as it was."""
    with transaction.atomic():
        import_paths([folder])
        models = apps.get_app_config("network").get_models()
        rows = {model: list(model._base_manager.order_by("pk")) for model in models}
        transaction.set_rollback(True)
    return {model: found for model, found in rows.items() if found}


@transaction.atomic
def insert_copies(rows):
    for model, originals in rows.items():
        copies = [copy(row) for row in originals]
        if hasattr(model, "history_date"):  # what a process remembers is keyed by these
            for row in copies:
                row.history_date = timezone.now()
        model._base_manager.bulk_create(copies)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), rows):
            cursor.execute(statement)
