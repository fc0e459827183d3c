"""What every request runs within."""

import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.encoding import escape_uri_path

from forecasting.settings.common import CalendarSettings
from network.audit import acting_as
from network.models import Setting

Handler = Callable[[HttpRequest], HttpResponse]

request_log = logging.getLogger("webui.requests")


def log_requests(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = respond(request)
        if request_log.isEnabledFor(logging.INFO):
            # After a server error the database, which names the user, may be out of reach.
            user = getattr(request, "user", "-") if response.status_code < 500 else "-"
            request_log.info(
                "%s %s %d %.0f ms %s %s",
                request.method,
                escape_uri_path(request.path),
                response.status_code,
                1000 * (time.perf_counter() - started),
                user,
                request.META.get("REMOTE_ADDR", "-"),
            )
        return response

    return middleware


def content_security_policy(respond: Handler) -> Handler:
    policy = "; ".join(" ".join(rule) for rule in settings.CONTENT_SECURITY_POLICY.items())

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        response.headers["Content-Security-Policy"] = policy
        return response

    return middleware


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
