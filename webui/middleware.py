"""What every request runs within."""

from collections.abc import Callable

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from forecasting.settings.common import CalendarSettings
from network.audit import acting_as
from network.models import Setting

Handler = Callable[[HttpRequest], HttpResponse]


def sign_changes(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        with acting_as(request.user if isinstance(request.user, User) else None, "Page"):
            return respond(request)

    return middleware


def network_time_zone(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        stored = (
            Setting.objects.filter(name="calendar.time_zone")
            .values_list("value", flat=True)
            .first()
        )
        with timezone.override(stored or CalendarSettings.model_fields["time_zone"].default):
            return respond(request)

    return middleware
