"""The API's description of itself, and of whoever is asking."""

from typing import Any

from django.urls import path
from django.views.generic import RedirectView, TemplateView
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework import generics, serializers

from webui.access import roles_of
from webui.api.base import Audited


class _GeneratedOnce(SchemaGenerator):
    """The routes do not change while the server runs, and describing them takes seconds."""

    schema: Any = None

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        _GeneratedOnce.schema = _GeneratedOnce.schema or super().get_schema(request, public)
        return _GeneratedOnce.schema


class UserSerializer(serializers.Serializer):
    username = serializers.CharField()
    name = serializers.CharField(source="get_full_name")
    roles = serializers.SerializerMethodField()

    def get_roles(self, user: Any) -> list[str]:
        return sorted(roles_of(user))


@extend_schema(tags=["Account"], summary="Whose token this is")
class Me(Audited, generics.RetrieveAPIView):
    serializer_class = UserSerializer

    def get_object(self) -> Any:
        return self.request.user


urlpatterns = [
    path("", RedirectView.as_view(pattern_name="api:docs"), name="root"),
    path("docs/", TemplateView.as_view(template_name="api_docs.html"), name="docs"),
    path("schema/", SpectacularJSONAPIView.as_view(generator_class=_GeneratedOnce), name="schema"),
    path("me/", Me.as_view(), name="me"),
]
