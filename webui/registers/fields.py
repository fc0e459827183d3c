"""How a model's field is shown, and how it is typed in."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import formats, timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from network.editing import find_named, register_of
from network.models.base import Named

ModelField = models.Field

# Free text that groups records: offering what is in use keeps one place to one spelling.
PLACE_FIELDS = ("region", "area", "group")


def shown(field: ModelField, value: Any) -> str:
    if value is None or value == "":
        return "–"
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, datetime):
        return formats.date_format(timezone.localtime(value), "j M Y H:i")
    if isinstance(value, date):
        return formats.date_format(value, "j M Y")
    if isinstance(value, float):
        return f"{value:.12g}".replace("-", "−")
    return str(value)


def is_numeric(field: ModelField) -> bool:
    return isinstance(field, models.FloatField | models.IntegerField) and not field.choices


def named_target(field: ModelField) -> type[Named] | None:
    """The model that a link points to, where its records are known by name."""
    target = field.related_model
    return target if isinstance(target, type) and issubclass(target, Named) else None


def values_in_use(field: ModelField) -> list[str]:
    records = field.model._default_manager.order_by(field.name)
    return [text for text in records.values_list(field.name, flat=True).distinct() if text]


class DatePicker(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


class Suggesting(forms.TextInput):
    """Free text, with a list to pick from."""

    def __init__(self, suggestions: Callable[[], Iterable[str]]) -> None:
        super().__init__({"autocomplete": "off"})
        self.suggestions = suggestions

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        list_id = f"{attrs['id']}_options"
        return format_html(
            '{}<datalist id="{}">{}</datalist>',
            super().render(name, value, attrs | {"list": list_id}, renderer),
            list_id,
            format_html_join("", '<option value="{}">', ((s,) for s in self.suggestions())),
        )


class NameSelect(forms.Select):
    """Gives its template only what that shows, since it may list thousands of substations."""

    def optgroups(self, name: str, value: Any, attrs: Any = None) -> list[Any]:
        options = [
            {"value": key, "label": label, "attrs": {"selected": True} if key in value else None}
            for key, label in self.choices
        ]
        return [(None, options, 0)]


class NameField(forms.CharField):
    """A link, given by the name of what it points to."""

    def __init__(self, model: type[Named], *, blank_label: str = "", **options: Any) -> None:
        def names() -> list[str]:
            return list(model._default_manager.values_list("name", flat=True))

        def choices() -> list[tuple[str, str]]:
            return [("", blank_label), *((name, name) for name in names())]

        select = NameSelect(choices=choices)  # type: ignore[arg-type]
        options["widget"] = select if register_of(model) else Suggesting(names)
        super().__init__(**options)
        self.model = model

    def clean(self, value: Any) -> Named | None:
        name = super().clean(value)
        try:
            return find_named(self.model, name) if name else None
        except ValidationError as invalid:
            # django-filter takes every message for a format, and a name may hold a %.
            raise ValidationError("%(why)s", params={"why": " ".join(invalid.messages)}) from None


def form_field(field: ModelField) -> forms.Field:
    if target := named_target(field):
        return NameField(
            target, required=not field.blank, label=field.verbose_name, help_text=field.help_text
        )
    options: dict[str, Any] = {}
    if isinstance(field, models.DateField):
        options["widget"] = DatePicker()
    elif isinstance(field, models.TextField):
        options["widget"] = forms.Textarea({"rows": 2})
    elif field.name in PLACE_FIELDS and not field.choices:
        options["widget"] = Suggesting(lambda: values_in_use(field))
    made = field.formfield(**options)
    assert made, "a register's columns are editable"
    if isinstance(made, forms.ChoiceField) and field.choices:
        made.choices = [(value, label if value != "" else "") for value, label in made.choices]  # type: ignore[misc,union-attr]
    return made
