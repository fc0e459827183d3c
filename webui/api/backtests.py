"""Starting backtests, and their scores and forecasts."""

from typing import Any

from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from forecasting.accuracy.scores import as_records, score
from forecasting.methods import DEFAULT_METHOD, method_names
from forecasting.pipeline import DEFAULT_SEED
from tasks.backtests import create_backtest, scored
from tasks.celery import wake_workers
from tasks.models.backtests import Backtest
from webui.access import Role
from webui.api.base import Audited, StrictSerializer, refuse_unknown
from webui.api.runs.runs import JobSerializer
from webui.pages.accuracy import csv_file

GROUPINGS = ("season", "substation", "forecast_year")


class BacktestSerializer(serializers.ModelSerializer):
    job = JobSerializer()
    methods = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Backtest
        fields = ["id", "first_year", "last_year", "methods", "seed", "code_version", "job"]


class NewBacktestSerializer(StrictSerializer):
    first_year = serializers.IntegerField()
    last_year = serializers.IntegerField()
    methods = serializers.ListField(
        child=serializers.ChoiceField(method_names()), default=[DEFAULT_METHOD]
    )
    seed = serializers.IntegerField(default=DEFAULT_SEED)


class ScoreQuerySerializer(serializers.Serializer):
    by = serializers.ChoiceField(GROUPINGS, required=False, help_text="Split each horizon by this.")


class ScoreSerializer(serializers.Serializer):
    ahead = serializers.IntegerField(help_text="Years ahead.")
    season = serializers.CharField(required=False)
    substation = serializers.CharField(required=False)
    forecast_year = serializers.IntegerField(required=False)
    method = serializers.CharField(help_text="A method, `last peak` or `mean of 3`.")
    cases = serializers.IntegerField()
    missing = serializers.IntegerField()
    median_error_percent = serializers.FloatField()
    ratio_to_naive = serializers.FloatField(allow_null=True)
    bias_percent = serializers.FloatField()
    within_5_percent = serializers.FloatField()
    over_poe10_percent = serializers.FloatField(allow_null=True)
    over_poe50_percent = serializers.FloatField()
    over_poe90_percent = serializers.FloatField(allow_null=True)


@extend_schema(tags=["Accuracy"])
@extend_schema_view(
    list=extend_schema(summary="The backtests, newest first"),
    retrieve=extend_schema(summary="One backtest"),
)
class BacktestViewSet(Audited, viewsets.ReadOnlyModelViewSet):
    """A backtest has results once its job is `done`."""

    queryset = Backtest.objects.select_related("job__created_by").defer("result_json")
    serializer_class = BacktestSerializer
    lookup_value_converter = "int"
    write_roles = (Role.PLANNER,)

    @extend_schema(
        summary="Start a backtest",
        request=NewBacktestSerializer,
        responses={202: BacktestSerializer},
    )
    def create(self, request: Any) -> Response:
        asked = NewBacktestSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        backtest = create_backtest(**asked.validated_data, user=request.user)
        wake_workers(backtest.job_id)
        return Response(BacktestSerializer(backtest).data, status.HTTP_202_ACCEPTED)

    @extend_schema(
        summary="Its scores by horizon",
        parameters=[ScoreQuerySerializer],
        responses=ScoreSerializer(many=True),
    )
    @action(["get"], detail=True)
    def scores(self, request: Any, pk: int) -> Response:
        refuse_unknown(request, ["by"])
        query = ScoreQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        table = score(scored(self.get_object())[1], ["ahead", *query.validated_data.values()])
        page = self.paginate_queryset(as_records(table))
        return self.get_paginated_response(ScoreSerializer(page, many=True).data)

    @extend_schema(
        summary="Every forecast that it made", responses={(200, "text/csv"): OpenApiTypes.STR}
    )
    def forecasts(self, request: Any, pk: int) -> Any:
        return csv_file(self.get_object())


_router = SimpleRouter(use_regex_path=False)
_router.register("backtests", BacktestViewSet, "backtest")

urlpatterns = [
    *_router.urls,
    path(
        "backtests/<int:pk>/forecasts.csv",
        BacktestViewSet.as_view({"get": "forecasts"}),
        name="backtest-forecasts",
    ),
]
