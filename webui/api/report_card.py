"""Last year's forecast, graded by a run's actuals."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from forecasting.report_card import Grade
from tasks.models import Run
from tasks.report_card import report_card
from webui.api.base import Audited
from webui.api.registers import refuse_unknown


class GradedQuerySerializer(serializers.Serializer):
    graded = serializers.IntegerField(
        required=False, help_text="A run of the year before; by default the approved one."
    )


class MarkSerializer(serializers.Serializer):
    substation = serializers.CharField(allow_null=True, help_text="Null for the system's total.")
    season = serializers.CharField()
    year = serializers.IntegerField()
    unit = serializers.CharField(help_text="MVA for a site, MW for the system.")
    actual = serializers.FloatField(allow_null=True)
    poe50 = serializers.FloatField(allow_null=True)
    poe10 = serializers.FloatField(allow_null=True)
    variance_percent = serializers.FloatField(allow_null=True)
    poe10_variance_percent = serializers.FloatField(allow_null=True)
    grade = serializers.CharField(allow_null=True, help_text=f"One of {', '.join(Grade)}.")
    previous_grade = serializers.CharField(allow_null=True)
    action = serializers.CharField()
    note = serializers.CharField()


class ReportCardSerializer(serializers.Serializer):
    run = serializers.IntegerField(source="actuals_from.pk")
    graded_run = serializers.IntegerField(source="graded.pk", allow_null=True)
    graded_run_approved = serializers.BooleanField(source="graded.is_final", allow_null=True)
    counts = serializers.DictField(source="card.counts", child=serializers.IntegerField())
    marks = MarkSerializer(source="card.marks", many=True)


class ReportCardView(Audited, APIView):
    write_roles = ()

    @extend_schema(parameters=[GradedQuerySerializer], responses=ReportCardSerializer)
    def get(self, request: Any, pk: int) -> Any:
        """Last year's forecast against the actual peaks in this run, graded by site and season."""
        refuse_unknown(request, ["graded"])
        query = GradedQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        run = get_object_or_404(Run.objects.finished(), pk=pk)
        return Response(
            ReportCardSerializer(report_card(run, query.validated_data.get("graded"))).data
        )


urlpatterns = [path("runs/<int:pk>/report-card/", ReportCardView.as_view(), name="report-card")]
