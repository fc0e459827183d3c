"""The run and season that a page shows, which travel in its query string."""

from django.http import Http404, HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme

from forecasting.values import Season
from tasks.models import Run
from webui.access import Role, roles_of


def selected_run(request: HttpRequest, *preferred: Run.Status) -> Run | None:
    """`?run=`, else a run in a preferred status, else the latest; None if none has finished.

    Planners work on the latest run and the panel on the one in review. Everyone else, and the
    panel between reviews, sees the approved forecast.
    """
    runs = Run.objects.finished()
    if asked := request.GET.get("run", ""):
        if asked.isdecimal() and len(asked) < 10 and (run := runs.filter(pk=asked).first()):
            return run
        raise Http404(f"There is no finished run {asked}.")
    for status in preferred or _preferred_by(roles_of(request.user)):
        if run := runs.filter(status=status).first():
            return run
    return runs.first()


def _preferred_by(roles: frozenset[Role]) -> tuple[Run.Status, ...]:
    if Role.PLANNER in roles:
        return ()
    return (Run.Status.REVIEW,) * (Role.PANEL in roles) + (Run.Status.APPROVED,)


def selected_season(request: HttpRequest) -> Season:
    return Season.WINTER if request.GET.get("season") == Season.WINTER else Season.SUMMER


def local_url(url: str) -> str:
    """The address if it is one of this site's own, and so safe to send someone back to."""
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else ""
