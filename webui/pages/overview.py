"""Where this year's forecast stands."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path, reverse

from network.models.settings import current_settings
from tasks.constraints import unrated_substations
from tasks.health import calendar_problems
from tasks.models import Job, Run
from tasks.runs import unused_data
from webui.access import Role, roles_of, signed_in_user
from webui.charts.forecast import total_chart
from webui.pages.set_up import SetUpForm
from webui.progress import SET_UP, Action, progress_of
from webui.selection import latest_run, selected_run

LISTED_SITES = 8


def overview(request: HttpRequest) -> HttpResponse:
    run = selected_run(request)
    works_on_it = not roles_of(request.user).isdisjoint({Role.PLANNER, Role.PANEL})
    context: dict[str, Any] = {"run": run, "others": _other_runs(run, works_on_it)}
    if works_on_it or not run or not run.is_final:
        context |= _guidance(request, run)
    if run:
        sites = run.sites.defer("forecast_json")
        totals = [t for t in run.overview().totals if t.area is None and not t.customers]
        over = sites.exclude(first_year_over_firm=None)
        flagged = sites.filter(warning_count__gt=0).order_by("-warning_count", "substation", "pk")
        context |= {
            "totals": [(total, total_chart(total)) for total in totals],
            "over_firm": over.order_by("first_year_over_firm", "-utilisation_percent", "pk")[
                :LISTED_SITES
            ],
            "over_firm_count": over.values("substation").distinct().count(),
            "unrated": unrated_substations(run),
            "any_rated": over.exists() or sites.exclude(firm_mva=None).exists(),
            "flagged": flagged[:LISTED_SITES] if works_on_it else None,
            "fastest": sites.exclude(growth_percent=None).order_by(
                "-growth_percent", "-utilisation_percent", "pk"
            )[:LISTED_SITES],
            "signatures": run.signatures.filter(voided=None),
        }
    return render(request, "overview.html", context)


def _guidance(request: HttpRequest, run: Run | None) -> dict[str, Any]:
    progress = progress_of(request, run)
    warnings = list(progress.warnings)
    if overlap := current_settings().calendar.overlap:
        text = f"In the calendar, {overlap}, so some days count in both."
        warnings.append((text, Action("Put it right", reverse("set-up"))))
    for problem in calendar_problems() if progress.year else ():
        warnings.append((problem.flag.message, Action("Put it right", reverse("data-health"))))
    if progress.standing and (newer := unused_data(run)):
        warnings.append((newer, Action("Start a run", reverse("runs"))))
    newest = Run.objects.select_related("job").defer("overview_json").first()
    if newest and newest.job.status == Job.Status.FAILED:
        warnings.append((f"{newest} failed.", Action("See why", reverse("run", args=[newest.pk]))))
    can_set_up = not roles_of(request.user).isdisjoint({Role.PLANNER, Role.ADMINISTRATOR})
    asks = progress.step.stage == SET_UP and can_set_up
    return {
        "progress": progress,
        "warnings": warnings if can_set_up or Role.PANEL in roles_of(request.user) else [],
        "set_up": SetUpForm(signed_in_user(request)) if asks else None,
    }


def _other_runs(shown: Run | None, works_on_it: bool) -> dict[Run, str]:
    """Only named and linked: every figure on the page is the shown run's."""
    found = {
        latest_run() if works_on_it else None: "is the latest",
        Run.objects.in_review(): "is with the panel",
        Run.objects.approved(): "is in force",
    }
    return {run: what for run, what in found.items() if run and run != shown}


urlpatterns = [path("", overview, name="overview")]
