"""`/health/`, for container runtimes and load balancers."""

from django.db import Error as DatabaseFailure
from django.http import HttpRequest, HttpResponse, JsonResponse

from tasks.celery import broker_answers
from tasks.models import Job
from webui.middleware import Handler

HEALTH_PATHS = ("/health", "/health/")


def answer_health_checks(respond: Handler) -> Handler:
    """Comes before all other middleware: a probe has no account, host name or TLS."""

    def middleware(request: HttpRequest) -> HttpResponse:
        return _health() if request.path_info in HEALTH_PATHS else respond(request)

    return middleware


def _health() -> JsonResponse:
    database, queue = _database_answers(), broker_answers()
    # Pages work without the queue, so a server that lacks it must go on getting requests.
    status = "down" if not database else "ok" if queue else "degraded"
    return JsonResponse(
        {"status": status, "database": database, "queue": queue},
        status=200 if database else 503,
        headers={"Cache-Control": "no-store"},
    )


def _database_answers() -> bool:
    try:
        Job.objects.exists()
    except DatabaseFailure:
        return False
    return True
