"""Values that change with every recorded edit, for the price of one query."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.db import connection
from django.db.models import Model

from network.changes import audited_models
from network.models import GrowthDecision

Revision = tuple[tuple[Any, ...], ...]


@cache
def _query() -> str:
    # The count too: a long transaction can commit after a later one has.
    return " UNION ALL ".join(
        f"SELECT '{model.__name__}', COUNT(*), MAX(history_date) "
        f"FROM {connection.ops.quote_name(model.history.model._meta.db_table)}"
        for model in audited_models().values()
    )


def edit_revision() -> Revision:
    with connection.cursor() as cursor:
        cursor.execute(_query())
        return tuple(sorted(cursor.fetchall()))


def revision_of(revision: Revision, models: Iterable[type[Model]]) -> Revision:
    """The part of it that changes with those models' records."""
    names = {model.__name__ for model in models}
    return tuple(row for row in revision if row[0] in names)


def input_revision() -> Revision:
    """It stays the same when the panel decides."""
    return tuple(row for row in edit_revision() if row[0] != GrowthDecision.__name__)
