"""Searching for unrecorded step changes, and recording or dismissing what is found."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from network import suggested_steps
from network.models.detection import SuggestedStep
from tasks.celery import wake_workers
from tasks.detection import create_search
from webui.access import Role
from webui.api.base import Audited
from webui.api.runs.base import KnownFilters
from webui.api.runs.runs import JobSerializer
from webui.pages.suggested_steps import SuggestionFilters, listed


class SuggestedStepSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="`step`, `transfer` or `switching`.")
    status = serializers.CharField(help_text="`open`, `recorded` or `dismissed`.")
    substation = serializers.StringRelatedField()
    from_substation = serializers.StringRelatedField(allow_null=True)
    decided_by = serializers.StringRelatedField(allow_null=True)
    end_date = serializers.DateField(source="suggestion.end_date", allow_null=True)
    mva = serializers.FloatField(source="suggestion.mva")
    percent = serializers.FloatField(source="suggestion.percent")
    provisional = serializers.BooleanField(source="suggestion.provisional")

    class Meta:
        model = SuggestedStep
        fields = [
            *("id", "kind", "substation", "from_substation", "date", "end_date", "mva", "percent"),
            *("provisional", "status", "decided_by", "decided_at"),
        ]


@extend_schema(tags=["Suggested steps"])
@extend_schema_view(
    list=extend_schema(summary="Suggested steps, latest first"),
    retrieve=extend_schema(summary="One suggestion"),
)
class SuggestedStepViewSet(Audited, KnownFilters, viewsets.ReadOnlyModelViewSet):
    queryset = listed()
    serializer_class = SuggestedStepSerializer
    filterset_class = SuggestionFilters
    lookup_value_converter = "int"
    write_roles = (Role.PLANNER,)

    @extend_schema(summary="Search the readings", request=None, responses={202: JobSerializer})
    @action(["post"], detail=False)
    def search(self, request: Any) -> Response:
        job = create_search(request.user)
        wake_workers(job.pk)
        return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)

    @extend_schema(summary="Write it to the registers", request=None)
    @action(["post"], detail=True)
    def record(self, request: Any, pk: int) -> Response:
        return Response(self.get_serializer(suggested_steps.record(self.get_object().pk)).data)

    @extend_schema(summary="Dismiss it", request=None)
    @action(["post"], detail=True)
    def dismiss(self, request: Any, pk: int) -> Response:
        return Response(self.get_serializer(suggested_steps.dismiss(self.get_object().pk)).data)

    @extend_schema(summary="Reopen a dismissed one", request=None)
    @action(["post"], detail=True)
    def reopen(self, request: Any, pk: int) -> Response:
        return Response(self.get_serializer(suggested_steps.reopen(self.get_object().pk)).data)


_router = SimpleRouter(use_regex_path=False)
_router.register("suggested-steps", SuggestedStepViewSet, "suggested-step")

urlpatterns = _router.urls
