"""The progress panel that `parts/job.html` polls, for any kind of job."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from tasks.jobs import cancel_job
from tasks.models import Job
from webui.access import Role, allowed


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk)
    if job.is_finished and request.headers.get("HX-Request"):
        return HttpResponseClientRefresh()
    return render(request, "parts/job.html", {"job": job})


@require_POST
@allowed(Role.PLANNER)
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    cancel_job(get_object_or_404(Job, pk=pk))
    return HttpResponseClientRefresh()


urlpatterns = [
    path("jobs/<int:pk>/progress/", progress, name="job-progress"),
    path("jobs/<int:pk>/cancel/", cancel, name="cancel-job"),
]
