"""The list of a run's sites."""

from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from forecasting.snapshot import SiteKind
from network.models.base import choices
from tasks.models import SiteResult
from webui.navigation import Link
from webui.selection import selected_run, selected_season
from webui.templatetags.zonecast import number, signed, substation_url

PAGE_ROWS = 100


class SiteFilter(filters.FilterSet):
    search = filters.CharFilter(
        "substation", "icontains", label="Search", widget=forms.SearchInput({"placeholder": "Name"})
    )
    kind = filters.ChoiceFilter(choices=choices(SiteKind), empty_label="All kinds")
    region = filters.ChoiceFilter(empty_label="All regions")
    show = filters.ChoiceFilter(
        label="Show",
        method="only",
        choices=[("over", "Over firm capacity"), ("flagged", "Flagged")],
        empty_label="All sites",
    )

    def __init__(self, data: Any, queryset: QuerySet[SiteResult]) -> None:
        super().__init__(data, queryset)
        regions = queryset.exclude(region="").order_by("region").values_list("region", "region")
        self.filters["region"].extra["choices"] = list(regions.distinct())

    def only(self, sites: QuerySet[SiteResult], name: str, value: str) -> QuerySet[SiteResult]:
        return (
            sites.exclude(first_year_over_firm=None)
            if value == "over"
            else sites.filter(warning_count__gt=0)
        )


class Figures(tables.Column):
    """A right-aligned column whose blanks sort last, whichever the direction or the database."""

    attrs = {"cell": {"class": "num"}}

    def order(
        self, sites: QuerySet[SiteResult], descending: bool
    ) -> tuple[QuerySet[SiteResult], bool]:
        column = F(str(self.accessor))
        ordering = column.desc(nulls_last=True) if descending else column.asc(nulls_last=True)
        return sites.order_by(ordering, "substation"), True

    def render(self, value: float) -> str:
        return str(value) if isinstance(value, int) else number(value)


class SiteTable(tables.Table):
    substation = tables.Column(
        linkify=lambda record: substation_url(record.substation, record.run_id, record.season)
    )
    kind = tables.Column()
    region = tables.Column()
    actual_mva = Figures("Last actual MVA", "actual_mva")
    next_mva = Figures("Next POE50 MVA", "next_mva")
    firm_mva = Figures("Firm MVA", "firm_mva")
    utilisation_percent = Figures("Utilisation %", "utilisation_percent")
    growth_percent = Figures("Growth %", "growth_percent")
    first_year_over_firm = Figures("Over firm, POE50", "first_year_over_firm")
    first_year_over_firm_poe10 = Figures("POE10", "first_year_over_firm_poe10")
    warnings = tables.TemplateColumn(
        template_name="parts/flag_badges.html", verbose_name="Flags", order_by="warning_count"
    )

    class Meta:
        default = "–"
        empty_text = "No site matches."
        order_by = "substation"

    def render_kind(self, value: str) -> str:
        return dict(choices(SiteKind))[value]

    def render_growth_percent(self, value: float) -> str:
        return signed(value)


def substations(request: HttpRequest) -> HttpResponse:
    run, season = selected_run(request), selected_season(request)
    context: dict[str, Any] = {"run": run, "season": season}
    if run:
        chosen = SiteFilter(request.GET, run.sites.filter(season=season).defer("forecast_json"))
        table = SiteTable(chosen.qs)
        tables.RequestConfig(request, paginate={"per_page": PAGE_ROWS}).configure(table)
        context |= {"filter": chosen, "table": table}
    return render(request, "substations/list.html", context)


LINKS = [Link("Substations", "substations", 20)]
urlpatterns = [path("substations/", substations, name="substations")]
