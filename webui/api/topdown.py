"""Top-down fits, and any run's comparison with a top-down forecast."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from forecasting.pipeline import DEFAULT_SEED
from forecasting.values import Season
from tasks.celery import wake_workers
from tasks.models import Run
from tasks.models.topdown import TopDownFit
from tasks.reconciliation import reconciliation_of
from tasks.topdown import adopt, create_fit
from webui.access import Role
from webui.api.base import Audited

TAGS = ["Top-down"]


class TopDownFitSerializer(serializers.ModelSerializer):
    system = serializers.CharField(default="", help_text="Default: the only one.")
    forecast_year = serializers.IntegerField(
        default=None, allow_null=True, help_text="Default: its last complete summer."
    )
    seed = serializers.IntegerField(default=DEFAULT_SEED)
    status = serializers.CharField(source="job.status", read_only=True)
    message = serializers.CharField(source="job.message", read_only=True)

    class Meta:
        model = TopDownFit
        fields = ["id", "system", "model", "forecast_year", "seed", "job", "status", "message"]
        read_only_fields = ["job"]


class TopDownResultSerializer(TopDownFitSerializer):
    result = serializers.SerializerMethodField(help_text="Null until the job is done.")

    class Meta(TopDownFitSerializer.Meta):
        fields = [*TopDownFitSerializer.Meta.fields, "result"]

    def get_result(self, fit: TopDownFit) -> dict[str, Any] | None:
        result = fit.result()
        return result.model_dump(mode="json") if result else None


class AdoptionSerializer(serializers.Serializer):
    detail = serializers.CharField()


@extend_schema(tags=TAGS)
@extend_schema_view(
    list=extend_schema(summary="List the fits"),
    create=extend_schema(summary="Start a fit", responses={202: TopDownFitSerializer}),
    retrieve=extend_schema(summary="A fit's curves, coefficients and accuracy"),
)
class TopDownFits(Audited, mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Top-down models, fitted as jobs."""

    queryset = TopDownFit.objects.select_related("job")
    filter_backends = ()
    lookup_value_regex = r"\d{1,9}"
    write_roles = (Role.PLANNER,)

    def get_serializer_class(self) -> Any:
        return TopDownResultSerializer if self.action == "retrieve" else TopDownFitSerializer

    def create(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        asked = self.get_serializer(data=request.data)
        asked.is_valid(raise_exception=True)
        fit = create_fit(**asked.validated_data, user=request.user)
        wake_workers(fit.job_id)
        return Response(self.get_serializer(fit).data, status.HTTP_202_ACCEPTED)

    @extend_schema(summary="Adopt its result", request=None, responses=AdoptionSerializer)
    @action(detail=True, methods=["post"])
    def adopt(self, request: Any, pk: str) -> Response:
        """Its POE levels go into the register of top-down forecasts."""
        return Response({"detail": adopt(self.get_object())})


class ReconciliationQuery(serializers.Serializer):
    season = serializers.ChoiceField([s.value for s in Season], default=Season.SUMMER.value)
    top_down = serializers.CharField(default="", help_text="Such as `Consultant (2019)`.")


class RunReconciliation(Audited, APIView):
    @extend_schema(
        tags=TAGS,
        summary="A run's POE10 against a top-down forecast",
        parameters=[ReconciliationQuery],
        responses=OpenApiTypes.OBJECT,
    )
    def get(self, request: Any, pk: int) -> Response:
        run = get_object_or_404(Run.objects.finished(), pk=pk)
        asked = ReconciliationQuery(data=request.query_params.dict())
        asked.is_valid(raise_exception=True)
        season, top_down = Season(asked.validated_data["season"]), asked.validated_data["top_down"]
        found = reconciliation_of(run, season, top_down)
        warnings = [flag.message for flag in found.warnings()]
        return Response(found.model_dump(mode="json") | {"warnings": warnings})


_router = SimpleRouter()
_router.register("top-down-fits", TopDownFits, "top-down-fits")

urlpatterns = [
    path("runs/<int:pk>/reconciliation/", RunReconciliation.as_view(), name="reconciliation"),
    *_router.urls,
]
