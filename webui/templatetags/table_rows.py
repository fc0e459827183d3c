"""The cells of a django-tables2 row. Its own template works out their attributes anew for each."""

from typing import Any

from django import template
from django.template.base import render_value_in_context
from django.utils.safestring import SafeString

register = template.Library()


@register.simple_tag(takes_context=True)
def cells_of(context: template.Context, row: Any) -> SafeString:
    """A column's `td` attributes are taken from its first row, so they cannot vary by record."""
    known: dict[str, str] = vars(row.table).setdefault("_cell_attributes", {})
    cells = []
    for column, cell in row.items():
        if column.name not in known:
            known[column.name] = column.attrs["td"].as_html()
        cells.append(f"<td {known[column.name]}>{render_value_in_context(cell, context)}</td>")
    return SafeString("".join(cells))
