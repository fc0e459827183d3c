"""Tags and filters for records and their history."""

from typing import Any
from urllib.parse import urlencode

from django import template
from django.db import models
from django.urls import reverse

from network.editing import register_of
from webui.registers import fields

register = template.Library()


@register.filter
def shown(value: Any, field: fields.ModelField) -> str:
    return fields.shown(field, value)


@register.filter
def record_url(record: models.Model) -> str:
    """Empty for a record that is in no register."""
    home = register_of(type(record))
    return reverse("record", args=[home.name, record.pk]) if home else ""


@register.simple_tag(takes_context=True)
def and_back(context: Any, route: str, *args: Any, **query: Any) -> str:
    """The address of a form that returns to this page, or to `here`, when it is done."""
    query["next"] = context.get("here") or context["request"].get_full_path()
    return f"{reverse(route, args=args)}?{urlencode({k: v for k, v in query.items() if v})}"
