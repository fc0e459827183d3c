"""What the registers are built from. Rules live in `clean`, so pages, API and import share them."""

import math
from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from simple_history.models import HistoricalRecords

from forecasting.values import name_key

NAME_LENGTH = 200
FIRST_YEAR, LAST_YEAR = 1850, 2200

YEARS = [MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]
DATES = [MinValueValidator(date(FIRST_YEAR, 1, 1)), MaxValueValidator(date(LAST_YEAR, 12, 31))]
NOT_NEGATIVE = [MinValueValidator(0)]
FRACTION = [MinValueValidator(0), MaxValueValidator(1)]
POWER_FACTOR = [MinValueValidator(0.1), MaxValueValidator(1)]
GROWTH_PERCENT = [MinValueValidator(-50), MaxValueValidator(50)]


def positive(value: float) -> None:
    if value <= 0:
        raise ValidationError("Ensure this value is greater than 0.")


def choices(options: Iterable[StrEnum]) -> list[tuple[str, str]]:
    labels = {"sts": "STS", "hv_customer": "HV customer", "peak_mw": "Peak MW", "knee_c": "Knee °C"}
    return [(o.value, labels.get(o.value, o.value.replace("_", " ").capitalize())) for o in options]


class Record(models.Model):
    """Keeps who changed it, when, and to what. `QuerySet.update` bypasses that: use `save`."""

    history = HistoricalRecords(
        inherit=True, history_change_reason_field=models.TextField(null=True)
    )

    class Meta:
        abstract = True

    def clean_fields(self, exclude: Any = None) -> None:
        super().clean_fields(exclude)
        for field in self._meta.concrete_fields:
            value = getattr(self, field.attname)
            if isinstance(value, float) and not math.isfinite(value):
                raise ValidationError({field.name: "Enter a number."})


class Named(Record):
    """Known by a name that is unique whatever its case and spacing."""

    name = models.CharField(max_length=NAME_LENGTH)
    key = models.CharField(max_length=NAME_LENGTH, unique=True, editable=False, blank=True)

    class Meta:
        abstract = True
        ordering = ["key"]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.name, self.key = " ".join(self.name.split()), name_key(self.name)
        super().save(*args, **kwargs)

    def clean(self) -> None:
        others = type(self)._default_manager.exclude(pk=self.pk)
        if twin := others.filter(key=name_key(self.name)).first():
            raise ValidationError({"name": f"'{twin.name}' already exists."})


class InService(models.Model):
    commissioned = models.DateField(null=True, blank=True, validators=DATES)
    retired = models.DateField(null=True, blank=True, validators=DATES)

    class Meta:
        abstract = True

    def check_service_dates(self) -> None:
        if self.commissioned and self.retired and self.retired <= self.commissioned:
            raise ValidationError({"retired": "It must be retired after it is commissioned."})


class Rated(models.Model):
    firm_mva_summer = models.FloatField(
        "summer firm MVA", null=True, blank=True, validators=NOT_NEGATIVE
    )
    firm_mva_winter = models.FloatField(
        "winter firm MVA", null=True, blank=True, validators=NOT_NEGATIVE
    )
    total_mva_summer = models.FloatField(
        "summer total MVA", null=True, blank=True, validators=NOT_NEGATIVE
    )
    total_mva_winter = models.FloatField(
        "winter total MVA", null=True, blank=True, validators=NOT_NEGATIVE
    )

    class Meta:
        abstract = True


class Located(models.Model):
    latitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-90), MaxValueValidator(90)]
    )
    longitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-180), MaxValueValidator(180)]
    )

    class Meta:
        abstract = True
