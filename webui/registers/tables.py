"""The table of a register's list page."""

from typing import Any
from urllib.parse import urlencode

import django_tables2 as tables
from django.db import models
from django.db.models import Count, F, Q, QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst

from network.registers import Register
from webui.registers.fields import ModelField, is_numeric, named_target, shown


def sorted_by(records: QuerySet[Any], field: ModelField, *, descending: bool) -> QuerySet[Any]:
    """Links sort by name, and blanks last, whichever the direction or the database."""
    column = F(f"{field.name}__key" if named_target(field) else field.name)
    ordering = column.desc(nulls_last=True) if descending else column.asc(nulls_last=True)
    return records.order_by(ordering, "pk")


class FieldColumn(tables.Column):
    def __init__(self, field: ModelField, title: str = "", **options: Any) -> None:
        prose = (getattr(field, "max_length", 0) or 0) > 200 or isinstance(field, models.TextField)
        cell = (
            "num"
            if is_numeric(field)
            else "prose"
            if prose
            else "name"
            if field.is_relation
            else ""
        )
        super().__init__(
            title or capfirst(field.verbose_name),
            field.name,
            empty_values=(),
            attrs={"cell": {"class": cell}},
            **options,
        )
        self.field = field

    def render(self, record: models.Model) -> str:
        return shown(self.field, getattr(record, self.field.name))

    def order(self, records: QuerySet[Any], descending: bool) -> tuple[QuerySet[Any], bool]:
        return sorted_by(records, self.field, descending=descending), True


def columns_in_use(register: Register) -> list[str]:
    """An optional column that no record fills would only take up room."""

    def filled(field: ModelField) -> Q:
        if isinstance(field, models.BooleanField):
            return Q(**{field.name: True})
        return Q(**{f"{field.name}__isnull": False}) if field.null else ~Q(**{field.name: ""})

    fields = {column: register.field_of(column) for column in register.optional}
    counts = register.model._default_manager.aggregate(
        **{
            f"{column}_count": Count("pk", filter=filled(field))
            for column, field in fields.items()
            if field.blank and (field.null or not is_numeric(field))
        }
    )
    return [column for column in register.columns if counts.get(f"{column}_count", 1)]


class Actions(tables.Column):
    """Not a `TemplateColumn`, which would run the page's context processors for every row."""

    def __init__(self, register: Register, back: str) -> None:
        super().__init__("", "pk", orderable=False, attrs={"cell": {"class": "actions"}})
        self.register, self.query = register, urlencode({"next": back})

    def addresses(self, pk: int) -> list[str]:
        routes = ("edit-record", "delete-record")
        return [f"{reverse(route, args=[self.register.name, pk])}?{self.query}" for route in routes]

    def render(self, value: int) -> str:
        return format_html('<a href="{}">Edit</a> <a href="{}">Delete</a>', *self.addresses(value))


def record_table(register: Register, records: QuerySet[Any], edited_from: str) -> tables.Table:
    """`edited_from` is the page that its forms return to; empty for someone who may not edit."""

    def address(record: models.Model) -> str:
        return reverse("record", args=[register.name, record.pk])

    columns: list[tuple[str, tables.Column]] = [
        (column, FieldColumn(register.field_of(column), linkify=address if number == 0 else False))
        for number, column in enumerate(columns_in_use(register))
    ]
    if edited_from:
        columns.append(("row_actions", Actions(register, edited_from)))
    return tables.Table(records, extra_columns=columns, empty_text="No record matches.")
