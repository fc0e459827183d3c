"""Downloading a run's reports."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.http import content_disposition_header

from forecasting.errors import ZonecastError
from tasks.models import Run
from tasks.summaries import ground_rules
from webui.reports import FORMATS, REPORTS, file_name, render_report
from webui.selection import selected_run


def reports(request: HttpRequest) -> HttpResponse:
    run = selected_run(request, Run.Status.APPROVED)
    listed = [report for report in REPORTS.values() if run and report.applies_to(run)]
    scenario = request.GET.get("scenario", "")
    context: dict[str, object] = {"run": run, "reports": listed, "scenario": scenario}
    if run and ground_rules(run).technology.scenarios:
        context["scenarios"] = ground_rules(run).technology.all_scenarios()
    return render(request, "reports.html", context)


def report_file(report: str, run: Run, extension: str, scenario: str = "") -> HttpResponse:
    if report not in REPORTS or extension not in FORMATS:
        raise Http404(f"There is no report {report}.{extension}.")
    return HttpResponse(
        render_report(report, run, extension, scenario),
        FORMATS[extension].content_type,
        headers={
            "Content-Disposition": content_disposition_header(
                True, file_name(report, run, extension, scenario)
            )
        },
    )


def download(request: HttpRequest, pk: int, report: str, extension: str) -> HttpResponse:
    run = get_object_or_404(Run.objects.finished(), pk=pk)
    try:
        return report_file(report, run, extension, request.GET.get("scenario", ""))
    except ZonecastError as failure:
        messages.error(request, str(failure))
        return redirect(f"{reverse('reports')}?run={run.pk}")


urlpatterns = [
    path("reports/", reports, name="reports"),
    path("reports/<int:pk>/<slug:report>.<slug:extension>", download, name="download"),
]
