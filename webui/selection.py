"""The run and season that a page shows, which travel in its query string."""

from django.http import Http404, HttpRequest

from forecasting.values import Season
from tasks.models import Run


def selected_run(request: HttpRequest) -> Run | None:
    """`?run=`, else the latest finished run; None if there is none yet."""
    runs = Run.objects.finished()
    if not (asked := request.GET.get("run", "")):
        return runs.first()
    if asked.isdecimal() and len(asked) < 10 and (run := runs.filter(pk=asked).first()):
        return run
    raise Http404(f"There is no finished run {asked}.")


def selected_season(request: HttpRequest) -> Season:
    return Season.WINTER if request.GET.get("season") == Season.WINTER else Season.SUMMER
