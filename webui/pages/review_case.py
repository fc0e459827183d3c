"""One case on one screen: the evidence, what each choice gives, and the decision."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from forecasting.errors import ZonecastError
from forecasting.results import SiteForecast
from forecasting.snapshot import OWN_RATE, GrowthDecision
from forecasting.values import Season
from network.models.base import GROWTH_PERCENT
from tasks.comparison import choice_label
from tasks.models import Run
from tasks.review import decisions
from tasks.review.cases import Case, Scope, find_case, last_approved_before, queue
from tasks.review.minutes import minutes_of
from tasks.review.previews import effect_of_choice, forecast_with
from webui.access import Role, allowed, require_role, roles_of, signed_in_user
from webui.charts.choices import choices_chart, history_chart
from webui.methods import explanation
from webui.pages.review import queue_url
from webui.pages.substation.bridge import bridge_context
from webui.selection import selected_run, selected_season
from webui.templatetags.review import case_url

# The forecast years whose POE50 stands beside each choice.
YEARS_AHEAD = (1, 5, 10)


class CaseForm(forms.Form):
    action = forms.ChoiceField(
        choices=[(name, name) for name in ("decide", "carry", "send_back", "comment", "answer")]
    )
    choice = forms.CharField(required=False)
    growth_percent = forms.FloatField(label="Own rate", required=False, validators=GROWTH_PERCENT)
    text = forms.CharField(required=False)
    version = forms.IntegerField(required=False)
    confirmed = forms.FloatField(required=False)
    """The unusual rate whose effect the user has seen. Any other must be confirmed anew."""


class UnconfirmedError(Exception):
    """An unusual rate, which the user is now shown the effect of."""

    def __init__(self, decision: GrowthDecision) -> None:
        self.decision = decision


@dataclass(frozen=True)
class Screen:
    run: Run
    cases: list[Case]
    case: Case
    forecast: SiteForecast
    approved_run: Run | None
    approved: SiteForecast | None

    def url(self, case: Case) -> str:
        return case_url(case.substation, self.run, case.season)

    @property
    def position(self) -> int:
        return next(n for n, case in enumerate(self.cases) if case is self.case)


def _screen(request: HttpRequest, name: str) -> Screen:
    run, season = selected_run(request, Run.Status.REVIEW), selected_season(request)
    if not run or not (forecast := run.forecast_of(name, season)):
        raise Http404(f"There is no forecast for {name} to review.")
    cases, approved = queue(run), last_approved_before(run)
    before = approved.forecast_of(name, season) if approved else None
    return Screen(run, cases, find_case(cases, name, season), forecast, approved, before)


@allowed(Role.PANEL, Role.PLANNER, anyone_reads=True)
def review_case(request: HttpRequest, name: str) -> HttpResponse:
    screen, problem = _screen(request, name), ""
    shown = screen.case.decision or screen.case.used
    typed: Any = {
        "choice": shown.choice if shown else "",
        "growth_percent": shown.growth_percent if shown else None,
        "text": shown.justification if shown and Role.PANEL in roles_of(request.user) else "",
    }
    confirming = None
    if request.method == "POST":
        try:
            return redirect(_act(request, screen))
        except UnconfirmedError as unconfirmed:
            asked = unconfirmed.decision
            typed = asked.model_dump() | {"text": asked.justification}
            typed["version"] = request.POST.get("version")
            confirming = {
                "flag": screen.case.unusual_in(asked),
                "moved": effect_of_choice(screen.run, screen.case, asked),
            }
        except ZonecastError as failure:
            screen, typed, problem = _screen(request, name), request.POST, str(failure)
    context = {"typed": typed, "problem": problem, "confirming": confirming}
    return render(request, "review/case.html", _context(request, screen) | context)


def _act(request: HttpRequest, screen: Screen) -> str:
    """Returns where to go next."""
    form, case = CaseForm(request.POST), screen.case
    if not form.is_valid():
        name, problems = next(iter(form.errors.items()))
        raise ZonecastError(f"{form[name].label}: {problems[0]}")
    action, text, version = (form.cleaned_data[name] for name in ("action", "text", "version"))
    subject = (screen.run, case.substation, case.season, signed_in_user(request))
    if action in ("comment", "answer"):
        (decisions.comment if action == "comment" else decisions.answer)(*subject, text)
        return case_url(screen.forecast.substation, screen.run, case.season)

    require_role(request, Role.PANEL)
    if action == "send_back":
        decisions.send_back(*subject, text, version=version)
        outcome = "sent back to the planners"
    else:
        asked = _asked(case, form.cleaned_data)
        choice, percent = asked.choice, asked.growth_percent
        if case.unusual_in(asked) and form.cleaned_data["confirmed"] != percent:
            raise UnconfirmedError(asked)
        decisions.decide(*subject, choice, percent, asked.justification, version=version)
        outcome = case.describe(choice, percent)
    messages.success(request, f"{case.title}, {case.season}: {outcome}.")
    onward = screen.cases[screen.position + 1 :] + screen.cases[: screen.position]
    # Someone who is working through the cases that need a person is not led on into the rest.
    waiting = (c for c in onward if c.is_waiting and not (case.needs_person and c.is_routine))
    following = next(waiting, None)
    return screen.url(following) if following else queue_url(screen.run)


def _asked(case: Case, typed: dict[str, Any]) -> GrowthDecision:
    choice, text = typed["choice"], typed["text"]
    percent = typed["growth_percent"] if choice == OWN_RATE else None
    if typed["action"] == "carry":
        if not (case.earlier and case.can_carry):
            raise ZonecastError(f"{case.title} has no earlier decision that can be taken again.")
        choice, percent, reason = case.earlier.substance
        text = text or reason
    return GrowthDecision(
        substation=case.substation,
        season=case.season,
        choice=choice,
        growth_percent=percent,
        justification=text,
    )


def _context(request: HttpRequest, screen: Screen) -> dict[str, Any]:
    run, case, forecast, position = screen.run, screen.case, screen.forecast, screen.position
    name, approved = forecast.substation, screen.approved
    other_season = Season.WINTER if case.season is Season.SUMMER else Season.SUMMER
    return {
        "run": run,
        "case": case,
        "deciding": run.status == Run.Status.REVIEW
        and case.scope is not Scope.NOTHING
        and Role.PANEL in roles_of(request.user),
        "season": case.season,
        "site": run.snapshot().site[name],
        "forecast": forecast,
        "result": run.sites.defer("forecast_json").get(substation=name, season=case.season),
        "number": position + 1,
        "case_count": len(screen.cases),
        "waiting_count": sum(c.is_waiting and not c.is_routine for c in screen.cases),
        "previous_url": screen.url(screen.cases[position - 1]),
        "next_url": screen.url(screen.cases[(position + 1) % len(screen.cases)]),
        "other_season": other_season,
        "shown_years": [forecast.years[ahead - 1] for ahead in YEARS_AHEAD],
        "trend_chart": history_chart(forecast),
        "explanation": explanation(request, run, forecast),
        "bridge": bridge_context(run, forecast),
        "approved_run": screen.approved_run,
        "approved": approved,
        "approved_choice": approved and choice_label(approved),
        "approved_mva": _poe50_mva(approved, forecast),
        "events": minutes_of(run).filter(substation__in=case.members, season=case.season),
    }


def _poe50_mva(given: SiteForecast | None, forecast: SiteForecast) -> list[float | None]:
    mva = (
        dict(zip(given.years, given.demand[50].mva, strict=True)) if given and given.demand else {}
    )
    return [mva.get(forecast.years[ahead - 1]) for ahead in YEARS_AHEAD]


def choices(request: HttpRequest, name: str) -> HttpResponse:
    """Loaded after the screen, since each choice is a projection of its own."""
    screen, form = _screen(request, name), CaseForm(request.GET)
    run, case, forecast = screen.run, screen.case, screen.forecast
    if case.scope is Scope.NOTHING:
        given: dict[str, SiteForecast | None] = {"Forecast": forecast}
    else:
        given = {c.label: forecast_with(run, case, name, c.key) for c in forecast.candidates}
    form.is_valid()
    own, percent = None, form.cleaned_data.get("growth_percent")
    if case.scope is Scope.RATE and percent is not None:
        own = forecast_with(run, case, name, OWN_RATE, percent)
    rows = [*enumerate(given.values()), *([(OWN_RATE, own)] * (case.scope is Scope.RATE))]
    return render(
        request,
        "review/choices.html",
        {
            "chart": choices_chart(forecast, given, own, screen.approved),
            "rows": [(key, option, _poe50_mva(option, forecast)) for key, option in rows],
            "has_rows": case.scope is not Scope.NOTHING,
            "incomplete": None in given.values(),
        },
    )


urlpatterns = [
    path("review/sites/<path:name>/", review_case, name="review-case"),
    path("review/choices/<path:name>/", choices, name="review-choices"),
]
