"""Downloading a run's reports."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.http import content_disposition_header

from forecasting.errors import ZonecastError
from tasks.models import Run
from webui.navigation import Link
from webui.reports import FORMATS, REPORTS, file_name, render_report
from webui.selection import selected_run


def reports(request: HttpRequest) -> HttpResponse:
    return render(
        request, "reports.html", {"run": selected_run(request), "reports": REPORTS.values()}
    )


def download(request: HttpRequest, pk: int, report: str, extension: str) -> HttpResponse:
    run = get_object_or_404(Run.objects.finished(), pk=pk)
    if report not in REPORTS or extension not in FORMATS:
        raise Http404(f"There is no report {report}.{extension}.")
    try:
        content = render_report(report, run, extension)
    except ZonecastError as failure:
        messages.error(request, str(failure))
        return redirect(f"{reverse('reports')}?run={run.pk}")
    disposition = content_disposition_header(True, file_name(report, run, extension))
    return HttpResponse(
        content, FORMATS[extension].content_type, headers={"Content-Disposition": disposition}
    )


LINKS = [Link("Reports", "reports", 70)]
urlpatterns = [
    path("reports/", reports, name="reports"),
    path("reports/<int:pk>/<slug:report>.<slug:extension>", download, name="download"),
]
