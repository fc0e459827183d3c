"""What a run found."""

from typing import Any

import django_filters as filters
from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.response import Response

from forecasting.results import ForecastResult, SiteForecast
from forecasting.snapshot import SiteKind
from forecasting.values import Season
from network.models.base import choices
from tasks.comparison import compare_runs
from tasks.constraints import (
    CONSTRAINT_LEVELS,
    Constrained,
    constrained,
    constraints_at,
    has_rating,
)
from tasks.models import SiteResult
from tasks.runs import finished_run
from webui.api.base import Audited
from webui.api.runs.base import KnownFilters, RunView
from webui.pages.reports import report_file
from webui.reports import REPORTS

TAGS = ["Results"]


class WarningSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    severity = serializers.CharField()


class ResultSerializer(serializers.ModelSerializer):
    warnings = WarningSerializer(many=True)
    rated = serializers.SerializerMethodField(
        help_text="False with no firm capacity: no year over it then means not rated."
    )

    def get_rated(self, row: SiteResult) -> bool:
        return has_rating(row)

    class Meta:
        model = SiteResult
        fields = [
            *("substation", "season", "kind", "region", "area", "actual_mva", "next_mva"),
            *("firm_mva", "utilisation_percent", "growth_percent", "first_year_over_firm"),
            *("first_year_over_firm_poe10", "warnings", "rated"),
        ]


class ResultFilters(filters.FilterSet):
    search = filters.CharFilter("substation", "icontains", help_text="Part of a name.")
    season = filters.ChoiceFilter(choices=choices(Season))
    kind = filters.ChoiceFilter(choices=choices(SiteKind))
    over_firm_by = filters.NumberFilter(
        "first_year_over_firm", "lte", help_text="Over firm capacity at POE50 by this year."
    )

    class Meta:
        model = SiteResult
        fields = ["substation", "region", "area"]


@extend_schema(tags=TAGS, summary="A line for each site and season")
class ResultList(KnownFilters, RunView, generics.ListAPIView):
    queryset = SiteResult.objects.none()
    serializer_class = ResultSerializer
    filterset_class = ResultFilters

    def get_queryset(self) -> Any:
        return self.run.sites.defer("forecast_json").order_by("pk")


class ResultDetail(RunView):
    @extend_schema(
        tags=TAGS,
        summary="One site's history, candidates, steps and 25 years",
        responses=SiteForecast,
    )
    def get(self, request: Any, pk: int, season: str, name: str) -> Response:
        if not (forecast := self.run.forecast_of(name, season)):
            raise Http404(f"{self.run} has no {season} forecast for '{name}'.")
        return Response(forecast.model_dump(mode="json"))


class Totals(RunView):
    @extend_schema(tags=TAGS, summary="Area and system totals", responses=ForecastResult)
    def get(self, request: Any, pk: int) -> Response:
        """With the whole run's flags and diagnostics. `sites` is empty."""
        return Response(self.run.overview().model_dump(mode="json"))


class RiskSerializer(serializers.Serializer):
    year = serializers.IntegerField()
    mva = serializers.FloatField()
    firm_mva = serializers.FloatField()
    mva_at_risk = serializers.FloatField()
    hours = serializers.FloatField(allow_null=True)
    mwh = serializers.FloatField(allow_null=True)


class ConstraintSerializer(serializers.Serializer):
    substation = serializers.CharField(source="forecast.substation")
    season = serializers.CharField(source="forecast.season")
    poe = serializers.IntegerField()
    risks = RiskSerializer(many=True, help_text="Each season above firm capacity.")


class ConstraintQuery(serializers.Serializer):
    poe = serializers.ChoiceField(CONSTRAINT_LEVELS, default=50)


@extend_schema(
    tags=TAGS, summary="Sites that pass firm capacity, soonest first", parameters=[ConstraintQuery]
)
class ConstraintList(RunView, generics.ListAPIView):
    serializer_class = ConstraintSerializer
    filter_backends = ()

    def get_queryset(self) -> list[Constrained]:
        return constrained(self.run, self.asked(ConstraintQuery)["poe"])

    def paginate_queryset(self, queryset: Any) -> Any:
        places = super().paginate_queryset(queryset) or ()
        return constraints_at(self.run, self.asked(ConstraintQuery)["poe"], places)


class MovementSerializer(serializers.Serializer):
    substation = serializers.CharField()
    before_mw = serializers.FloatField(allow_null=True)
    after_mw = serializers.FloatField(allow_null=True)
    change_mw = serializers.FloatField()
    start_mw = serializers.FloatField(allow_null=True, help_text="Due to the starting point.")
    growth_mw = serializers.FloatField(allow_null=True, help_text="Due to growth.")
    steps_mw = serializers.FloatField(allow_null=True, help_text="Due to step changes.")
    reasons = serializers.SerializerMethodField()

    @extend_schema_field(serializers.ListField(child=serializers.CharField()))
    def get_reasons(self, movement: Any) -> Any:
        return self.root.instance.reasons[movement.substation]


class ComparisonSerializer(serializers.Serializer):
    before = serializers.IntegerField(source="before.pk")
    after = serializers.IntegerField(source="after.pk")
    season = serializers.CharField()
    year = serializers.IntegerField()
    differences = serializers.ListField(child=serializers.CharField())
    system_change_mw = serializers.FloatField(allow_null=True)
    unmoved = serializers.IntegerField(help_text="How many sites are left out as unchanged.")
    movements = MovementSerializer(many=True)


class ComparisonQuery(serializers.Serializer):
    before = serializers.IntegerField(help_text="The run to compare this one with.")
    season = serializers.ChoiceField(choices(Season), default=Season.SUMMER.value)
    year = serializers.IntegerField(default=None, help_text="Default: the tenth in common.")


class ComparisonDetail(RunView):
    serializer_class = ComparisonSerializer

    @extend_schema(
        tags=TAGS, summary="Which sites moved since another run", parameters=[ComparisonQuery]
    )
    def get(self, request: Any, pk: int) -> Response:
        asked = self.asked(ComparisonQuery)
        before, season = finished_run(asked["before"]), Season(asked["season"])
        comparison = compare_runs(before, self.run, season, asked["year"])
        return Response(self.get_serializer(comparison).data)


class ReportSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    extensions = serializers.ListField(child=serializers.CharField())


@extend_schema(tags=["Reports"], summary="The reports and their formats")
class ReportList(Audited, generics.ListAPIView):
    serializer_class = ReportSerializer
    filter_backends = ()
    pagination_class = None

    def get_queryset(self) -> Any:
        return list(REPORTS.values())


class _AnyAccept(DefaultContentNegotiation):
    """The extension picks the format, so a client that accepts only `text/csv` is not refused."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class ReportFile(RunView):
    content_negotiation_class = _AnyAccept

    @extend_schema(
        tags=["Reports"],
        summary="Download one",
        parameters=[OpenApiParameter("scenario", description="Default: the run's default.")],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    def get(self, request: Any, pk: int, report: str, extension: str) -> HttpResponse:
        return report_file(report, self.run, extension, request.query_params.get("scenario", ""))
