"""Records as the plain values that a snapshot is made of."""

from collections import defaultdict
from typing import Any

from django.db import models

from forecasting.series import Channel
from forecasting.store import BlockRef, Readings
from network.models.readings import OWNER_FIELDS, ReadingBlock

Row = dict[str, Any]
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


def readings_by_owner(forecast_year: int) -> OwnerReadings:
    """The blocks up to that year, by (`substation`, `meter` or `station`) and name."""
    found: OwnerReadings = defaultdict(dict)
    for row in sorted(
        rows_of(ReadingBlock, year__lte=forecast_year), key=lambda r: (r["channel"], r["year"])
    ):
        owner = next((field, row[field]) for field in OWNER_FIELDS if field in row)
        channel = Channel(row["channel"])
        found[owner][channel] = (*found[owner].get(channel, ()), BlockRef.model_validate(row))
    return found
