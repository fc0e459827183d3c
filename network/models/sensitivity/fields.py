"""Fields and rules that several of these registers share."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from forecasting.values import Season
from network.models.base import YEARS, Record, choices


def season_field(**options: Any) -> "models.CharField[str, str]":
    return models.CharField(max_length=6, choices=choices(Season), **options)


def optional_year(help_text: str = "") -> "models.PositiveSmallIntegerField[Any, int | None]":
    return models.PositiveSmallIntegerField(
        null=True, blank=True, validators=YEARS, help_text=help_text
    )


def issued_field() -> "models.PositiveSmallIntegerField[Any, int | None]":
    return optional_year("A forecast for an earlier year does not see it.")


def optional_number(*label: str, **options: Any) -> "models.FloatField[Any, float | None]":
    return models.FloatField(*label, null=True, blank=True, **options)


def refuse_twin(record: Record, *key: str) -> None:
    """For keys that may be blank or differ in case, which a unique constraint would let by."""
    same = {}
    for name in key:
        value = getattr(record, name)
        same[f"{name}__iexact" if isinstance(value, str) else name] = value
    if type(record)._default_manager.filter(**same).exclude(pk=record.pk).exists():
        raise ValidationError(f"There is already a record of {record}.")
