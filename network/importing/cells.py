"""From the text of a register's cell to the value of its field."""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from forecasting.readers.tables import column_key
from forecasting.readers.times import parse_date
from network.importing.names import Names
from network.models import Substation
from network.models.base import Named

_TRUTH = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)


def parse_cell(field: "models.Field[Any, Any]", text: str, names: Names) -> Any:
    if not text:
        if not field.blank and not field.has_default():
            raise ValidationError("It cannot be blank.")
        return field.get_default()
    if isinstance(related := field.related_model, type) and issubclass(related, Named):
        # A meter or station is nothing but a name until its readings come.
        return (
            names.get(related, text)
            if related is Substation
            else names.get_or_create(related, text)
        )
    if field.choices:
        return _choice(field, text)
    if isinstance(field, models.BooleanField):
        if text.casefold() not in _TRUTH:
            raise ValidationError(f"'{text}' is neither yes nor no.")
        return _TRUTH[text.casefold()]
    if isinstance(field, models.DateField):
        try:
            return parse_date(text)
        except ValueError as failure:
            raise ValidationError(f"{failure}.") from None
    if isinstance(field, models.FloatField | models.IntegerField):
        return _number(text, whole=isinstance(field, models.IntegerField))
    return text


def _choice(field: "models.Field[Any, Any]", text: str) -> Any:
    for value, label in field.flatchoices:
        if text.removeprefix("+") == str(value) or (
            text[0].isalpha() and column_key(text) in (value, column_key(str(label)))
        ):
            return value
    options = ", ".join(str(value) for value, _ in field.flatchoices)
    raise ValidationError(f"'{text}' is not one of {options}.")


def _number(text: str, *, whole: bool) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (whole and not number.is_integer()):
        raise ValidationError(f"'{text}' is not a {'whole ' * whole}number.")
    return int(number) if whole else number
