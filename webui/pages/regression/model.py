"""One model, a site's or the system's: its diagnostics, its rivals, and choosing among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import F, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from forecasting.errors import ZonecastError
from forecasting.method_inputs.regression import SYSTEM
from forecasting.methods.regression.fitting import influence
from forecasting.methods.regression.model import Model
from forecasting.methods.regression.selection import select
from forecasting.methods.regression.variables import model_key
from forecasting.results import SiteForecast
from forecasting.values import Flag, Season, Severity
from network.editing import find_named, save_record, version_of
from network.models import Substation
from network.models.regression import RegressionChoice, parse_variables
from network.registers.regression import MODELS
from tasks.models import Run
from webui.access import Role, allowed
from webui.charts import regression as charts
from webui.methods.regression import equation, model_of
from webui.pages.regression import tables
from webui.pages.regression.overview import regression_run, top_down_of
from webui.selection import selected_season

SAVED = "The choice is saved. The next regression run uses it, unless the panel decides otherwise."


class ChoiceForm(forms.Form):
    variables = forms.CharField(required=False, widget=forms.HiddenInput)
    version = forms.CharField(required=False, widget=forms.HiddenInput)
    dropped_years = forms.CharField(
        label="Years to leave out", required=False, help_text="Such as 2004-2007, 2013."
    )
    reason = forms.CharField(max_length=500)


@dataclass(frozen=True)
class Subject:
    """A site or the system, as far as a model page cares."""

    model: Model
    mva: Mapping[int, Sequence[float]]
    flags: Sequence[Flag]
    ratings: Mapping[str, Sequence[float | None]] = field(default_factory=dict)
    forecast: SiteForecast | None = None


def _subject(run: Run, name: str, season: Season) -> Subject | None:
    """None for one that has no model."""
    if name == SYSTEM:
        system = top_down_of(run, season)
        return Subject(system.model, system.mva, system.flags) if system and system.model else None
    if not (result := run.sites.filter(substation=name, season=season).first()):
        raise Http404(f"There is no forecast for {name} in run {run.pk}.")
    forecast = result.forecast()
    if not (model := model_of(forecast)):
        return None
    ratings = {"Continuous rating": forecast.firm_mva, "Total capacity": forecast.total_mva}
    for rating in run.snapshot().regression.emergency_ratings:
        if rating.substation == name and (mva := getattr(rating, f"emergency_mva_{season}")):
            del ratings["Total capacity"]
            ratings["Emergency rating"] = (mva,) * len(forecast.years)
    return Subject(
        model=model,
        mva={poe: level.mva for poe, level in forecast.demand.items()},
        flags=forecast.flags,
        ratings={label: by_year for label, by_year in ratings.items() if any(by_year)},
        forecast=forecast,
    )


def _run(request: HttpRequest) -> Run:
    if run := regression_run(request):
        return run
    raise Http404("No run has used the regression method yet.")


def _choice_in_force(run: Run, name: str, season: Season) -> RegressionChoice | None:
    """As the register stands now, which may be later than the run."""
    owner = Q(substation=None) if name == SYSTEM else Q(substation__name=name)
    seen = Q(issued=None) | Q(issued__lte=run.forecast_year)
    choices = RegressionChoice.objects.filter(owner, seen, season=season)
    return choices.order_by(F("issued").desc(nulls_last=True)).first()


def model_page(
    request: HttpRequest, name: str = SYSTEM, form: ChoiceForm | None = None
) -> HttpResponse:
    run, season = _run(request), selected_season(request)
    query = {"run": run.pk, "season": season}
    context: dict[str, Any] = {
        "run": run,
        "season": season,
        "name": name,
        "query": urlencode(query),
    }
    if subject := _subject(run, name, season):
        choice = _choice_in_force(run, name, season)
        stored = (
            {column: getattr(choice, column) for column in ("variables", "dropped_years")}
            if choice
            else {}
        )
        form = form or ChoiceForm(
            initial=stored | {"version": version_of(choice) if choice else ""}
        )
        context |= _model_context(run, subject, season) | {
            "form": form,
            "choice": choice,
            "picked": _key_of(form["variables"].value() or "", subject.model),
            "action": f"{reverse('choose-model')}?{urlencode(query | {'substation': name})}",
            "address": _address(run, name, season),
        }
    return render(request, "regression/model.html", context)


def _key_of(variables: str, model: Model) -> str:
    """The subset that a planner's text names, in whatever order; empty for forward selection."""
    names = parse_variables(variables)
    return "" if names is None else model_key(name for name in model.variables if name in names)


def _model_context(run: Run, subject: Subject, season: Season) -> dict[str, Any]:
    snapshot, model = run.snapshot(), subject.model
    rules = snapshot.settings.regression
    years = snapshot.future_years(season)[: snapshot.settings.growth.adjusted_rate_years]
    found = influence(model.points, model.fit)
    return {
        "subject": subject,
        "model": model,
        "rules": rules,
        "warnings": [flag for flag in subject.flags if flag.severity is not Severity.NOTE],
        "equation": equation(model.fit, season),
        "coefficients": tables.coefficient_rows(model, season),
        "trials": tables.trial_rows(model, season),
        "weather": tables.weather_rows(model, season),
        "back_fit": tables.back_fit_rows(model),
        "subsets": tables.subset_rows(
            select(model.points, model.variables, season, rules), season, rules
        ),
        "years": tables.forecast_rows(model, years, subject.mva, subject.ratings),
        "projects": tables.project_rows(snapshot, subject.forecast) if subject.forecast else [],
        "charts": {
            "forecast": charts.interval_chart(model, season, years, subject.mva, subject.ratings),
            "back_fit": charts.back_fit_chart(model, season),
            "residuals": charts.residual_chart(model.points, found),
            "quantiles": charts.quantile_chart(model.points, found),
            "leverage": charts.leverage_chart(model.points, found),
        },
    }


def _address(run: Run, name: str, season: Season) -> str:
    page = reverse("system-model") if name == SYSTEM else reverse("site-model", args=[name])
    return f"{page}?{urlencode({'run': run.pk, 'season': season})}"


@require_POST
@allowed(Role.PLANNER)
def choose(request: HttpRequest) -> HttpResponse:
    """An earlier year's choice stays as it was, so that its forecast can still be repeated."""
    run, season, name = (
        _run(request),
        selected_season(request),
        request.GET.get("substation", SYSTEM),
    )
    form = ChoiceForm(request.POST)
    if form.is_valid():
        values = form.cleaned_data | {"season": season.value, "issued": run.forecast_year}
        version, choice = str(values.pop("version")), _choice_in_force(run, name, season)
        pk = choice.pk if choice and choice.issued == run.forecast_year else None
        try:
            values["substation"] = find_named(Substation, name) if name else None
            save_record(MODELS, values, pk, version)
        except ValidationError as invalid:
            form.add_error(None, invalid.messages)
        except ZonecastError as failure:
            form.add_error(None, f"{failure} Reload the page to see it.")
        else:
            messages.success(request, SAVED)
            return redirect(_address(run, name, season))
    messages.error(request, "The choice was not saved: see the form under All subsets.")
    return model_page(request, name, form)
