"""The list of spots and transfers, with whether each counts and why."""

from functools import lru_cache
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import get_template
from django.urls import path, reverse
from django.utils.html import format_html

from forecasting.errors import ZonecastError
from forecasting.values import Season
from network.models.settings import house_method
from network.registers.common import STEP_CHANGES
from network.revision import Revision, input_revision
from network.snapshots import current_snapshot, latest_complete_year
from tasks.step_effects import Standing, standings
from webui.access import Role, roles_of
from webui.pages.registers.lists import PAGE_ROWS, filtered
from webui.pages.registers.reconciling import due_for_reconciling
from webui.registers.tables import Actions, FieldColumn

Standings = dict[int | None, dict[Season, Standing]]

SHOWN = {
    "future": ("Still to come", lambda seasons: not all(s.past for s in seasons)),
    "counted": ("Counted ahead", lambda seasons: any(s.counts and not s.past for s in seasons)),
    "uncounted": ("Not counted", lambda seasons: not any(s.counts for s in seasons)),
    "past": ("In the history", lambda seasons: any(s.past for s in seasons)),
}


class Counted(tables.Column):
    def __init__(self, found: Standings) -> None:
        attrs = {"cell": {"class": "standings"}}
        super().__init__("Does it count?", "pk", orderable=False, attrs=attrs)
        self.found, self.template = found, get_template("steps/standings.html")

    def render(self, value: int) -> str:
        return self.template.render({"standings": self.found.get(value, {})})


class Where(FieldColumn):
    def __init__(self) -> None:
        super().__init__(STEP_CHANGES.field_of("substation"), "Where and what")
        self.template = get_template("steps/where.html")

    def render(self, record: Model) -> str:
        return self.template.render({"step": record})


class EditInPlace(Actions):
    def render(self, value: int) -> str:
        edit, delete = self.addresses(value)
        return format_html(
            '<a href="{0}" hx-get="{0}" hx-target="closest tr" hx-swap="afterend" '
            'data-opens-editor>Edit</a> <a href="{1}">Delete</a>',
            edit,
            delete,
        )


def _table(steps: Any, found: Standings, edited_from: str) -> tables.Table:
    def column(name: str, **options: Any) -> tuple[str, tables.Column]:
        return name, FieldColumn(STEP_CHANGES.field_of(name), **options)

    columns = [
        column("date", linkify=lambda record: reverse("record", args=["step-changes", record.pk])),
        column("kind"),
        ("substation", Where()),
        column("mva"),
        column("actual_mva"),
        ("counted", Counted(found)),
    ]
    if edited_from:
        columns.append(("row_actions", EditInPlace(STEP_CHANGES, edited_from)))
    return tables.Table(steps, extra_columns=columns, empty_text="No step change matches.")


@lru_cache(maxsize=4)
def _standings_at(revision: Revision, ids: frozenset[int] | None) -> tuple[int, Standings]:
    """Of those steps or all, with their forecast year. Each depends on its own site's alone."""
    snapshot = current_snapshot(year := latest_complete_year(), method := house_method())
    sites = {step.substation for step in snapshot.step_changes if ids is None or step.id in ids}
    near = [step for step in snapshot.step_changes if step.substation in sites]
    return year, standings(snapshot.replace(step_changes=near), method)


def steps(request: HttpRequest) -> HttpResponse:
    context: dict[str, Any] = {"register": STEP_CHANGES, "due": due_for_reconciling().count()}
    found: Standings = {}
    revision = input_revision()

    def find_standings(ids: frozenset[int] | None = None) -> None:
        try:
            context["forecast_year"], known = _standings_at(revision, ids)
            found.update(known)
        except ZonecastError as failure:
            context["no_standings"] = str(failure)

    offered = ["search", "site", "kind", "committed", "date_from", "date_to"]
    chosen = filtered(request, STEP_CHANGES, offered)
    listed = chosen.qs
    options = [("", "All"), *((key, label) for key, (label, _) in SHOWN.items())]
    chosen.form.fields["show"] = forms.ChoiceField(choices=options, required=False)
    if shown := SHOWN.get(request.GET.get("show", "")):
        find_standings()
        listed = listed.filter(pk__in=[pk for pk in found if shown[1](found[pk].values())])

    edited_from = request.get_full_path() if Role.PLANNER in roles_of(request.user) else ""
    table = _table(listed.order_by("-date", "-pk"), found, edited_from)
    tables.RequestConfig(request, paginate={"per_page": PAGE_ROWS}).configure(table)
    if not shown:
        find_standings(frozenset(row.record.pk for row in table.paginated_rows))
    context |= {"filter": chosen, "table": table, "table_key": (revision, bool(edited_from))}
    return render(request, "steps/list.html", context)


urlpatterns = [path("registers/step-changes/", steps, name="steps")]
