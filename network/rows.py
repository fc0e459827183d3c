"""Records as the plain values that a snapshot is made of."""

from collections import defaultdict
from collections.abc import Callable
from itertools import compress, groupby
from operator import itemgetter
from typing import Any

from django.db import connection, models

from forecasting.series import Channel
from forecasting.store import BlockRef, Readings
from network.changes import audited_models
from network.models.readings import OWNER_FIELDS, ReadingBlock
from network.models.sites import Meter, Station, Substation

Row = dict[str, Any]
RowsOf = Callable[..., list[Row]]
OwnerReadings = dict[tuple[str, str], Readings]


def rows_of(model: type[models.Model], **filters: Any) -> list[Row]:
    """Records as the snapshot wants them: names for links, and no blanks."""
    columns = {
        f.name: f"{f.name}__name" if f.is_relation else f.name for f in model._meta.concrete_fields
    }
    # By id, not by name: the databases sort text differently, and sums depend on their order.
    found = model._default_manager.filter(**filters).order_by("pk").values_list(*columns.values())
    return [
        {k: v for k, v in zip(columns, row, strict=True) if v not in (None, "")} for row in found
    ]


def quick_rows_of() -> RowsOf:
    """`rows_of` for one moment. Most registers are empty, and one query finds which."""
    tables = [model._meta.db_table for model in audited_models().values()]
    tests = (f"EXISTS (SELECT 1 FROM {connection.ops.quote_name(table)})" for table in tables)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(tests)}")
        filled = set(compress(tables, cursor.fetchone()))
    return lambda model, **only: rows_of(model, **only) if model._meta.db_table in filled else []


def owners_names() -> dict[str, dict[int, str]]:
    """Of all that can have readings, by kind and id."""
    return {
        owner: dict(model._default_manager.order_by().values_list("pk", "name"))
        for owner, model in zip(OWNER_FIELDS, (Substation, Meter, Station), strict=True)
    }


def readings_by_owner(forecast_year: int, first_year: int = 0) -> OwnerReadings:
    """The blocks up to that year, by (`substation`, `meter` or `station`) and name."""
    found: OwnerReadings = defaultdict(dict)
    blocks = ReadingBlock.objects.filter(year__range=(first_year, forecast_year)).order_by("pk")
    for owner in OWNER_FIELDS:
        columns = (f"{owner}__name", "channel", "year", "key", "interval_minutes", "days")
        rows = sorted(
            blocks.exclude(**{owner: None}).values_list(*columns), key=itemgetter(0, 1, 2)
        )
        for (name, channel), own in groupby(rows, itemgetter(0, 1)):
            found[owner, name][Channel(channel)] = tuple(
                BlockRef(key=key, year=year, interval_minutes=minutes, days=days)
                for _, _, year, key, minutes, days in own
            )
    return found
