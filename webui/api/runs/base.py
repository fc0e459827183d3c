"""What the routes under one run share."""

from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import generics

from tasks.models import Run
from tasks.runs import finished_run
from webui.api.base import Audited, refuse_unknown


class KnownFilters:
    """For a list with a `filterset_class`."""

    def filter_queryset(self, rows: Any) -> Any:
        refuse_unknown(self.request, self.filterset_class.base_filters)  # type: ignore[attr-defined]
        return super().filter_queryset(rows)  # type: ignore[misc]


class RunView(Audited, generics.GenericAPIView):
    @cached_property
    def run(self) -> Run:
        return finished_run(get_object_or_404(Run, pk=self.kwargs["pk"]).pk)

    def asked(self, serializer_class: Any) -> dict[str, Any]:
        """The query string, checked."""
        serializer = serializer_class(data=self.request.query_params.dict())
        refuse_unknown(self.request, serializer.fields)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def sent(self) -> dict[str, Any]:
        """The body, checked."""
        serializer = self.get_serializer(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)
