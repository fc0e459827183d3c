"""Starting runs and following them."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from forecasting.errors import ZonecastError
from forecasting.methods import DEFAULT_METHOD, get_method, method_names
from forecasting.pipeline import DEFAULT_SEED
from network.snapshots import latest_complete_year
from tasks.celery import wake_workers
from tasks.models import Run
from tasks.runs import MAX_SEED, create_run
from webui.access import Role, allowed, signed_in_user
from webui.navigation import Link

PAGE_ROWS = 50


class RunForm(forms.Form):
    forecast_year = forms.IntegerField()
    method = forms.ChoiceField(
        choices=lambda: [(name, get_method(name).title) for name in method_names()],
        initial=DEFAULT_METHOD,
    )
    seed = forms.IntegerField(min_value=0, max_value=MAX_SEED, initial=DEFAULT_SEED)


def runs(request: HttpRequest, form: RunForm | None = None) -> HttpResponse:
    blocked = ""
    try:
        form = form or RunForm(initial={"forecast_year": latest_complete_year()})
    except ZonecastError as failure:
        blocked = str(failure)
    listed = Run.objects.select_related("job__created_by").defer("overview_json")
    page = Paginator(listed, PAGE_ROWS).get_page(request.GET.get("page"))
    return render(request, "runs/list.html", {"form": form, "blocked": blocked, "page": page})


@require_POST
@allowed(Role.PLANNER)
def start(request: HttpRequest) -> HttpResponse:
    form = RunForm(request.POST)
    if form.is_valid():
        try:
            run = create_run(**form.cleaned_data, user=signed_in_user(request))
        except ZonecastError as failure:
            form.add_error(None, str(failure))
        else:
            wake_workers(run.job_id)
            return redirect("run", run.pk)
    messages.error(request, "The run was not started.")
    return runs(request, form)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("job__created_by"), pk=pk)
    return render(request, "runs/detail.html", {"run": run, "job": run.job})


LINKS = [Link("Runs", "runs", 60)]
urlpatterns = [
    path("runs/", runs, name="runs"),
    path("runs/start/", start, name="start-run"),
    path("runs/<int:pk>/", detail, name="run"),
]
