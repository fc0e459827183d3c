"""Permissions, paging and errors for every API route."""

from typing import Any

from rest_framework import exceptions
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import SAFE_METHODS, BasePermission

from forecasting.errors import ZonecastError
from webui.access import roles_of


class RolesMayWrite(BasePermission):
    """Everyone who is signed in may read; a view's `write_roles` may change things."""

    def has_permission(self, request: Any, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        writers = getattr(view, "write_roles", ())
        return request.method in SAFE_METHODS or not roles_of(request.user).isdisjoint(writers)


class Paging(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def handle_error(failure: Exception, context: Any) -> Any:
    # Imported late: that module loads this one through the settings.
    from rest_framework.views import exception_handler

    if isinstance(failure, ZonecastError):
        failure = exceptions.ValidationError({"detail": str(failure)})
    return exception_handler(failure, context)
