"""A planner's corrections from a substation's page: days out or back in, and overrides."""

from collections.abc import Callable
from datetime import date
from typing import Any

import pandas as pd
from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from forecasting.errors import ZonecastError
from forecasting.snapshot import DayAction
from network.editing import ConflictError, delete_record, one_edit, save_record, version_of
from network.models import DayOverride
from network.registers.common import EXCLUDED_DAYS
from webui.access import Role, allowed
from webui.pages.substation.page import override_form, render_site
from webui.pages.substation.readings import automatic_exclusions, chosen_day
from webui.pages.substation.view import SiteView, site_view

UNDO = "undo"
MAX_DAYS_AT_ONCE = 366


def _editable(request: HttpRequest, name: str, *, with_readings: bool = True) -> SiteView:
    view = site_view(request, name)
    if view.record is None:
        raise Http404(f"{name} is no longer in the register.")
    if with_readings and not view.years:
        raise Http404(f"{name} has no {view.season} readings.")
    return view


def _refused(request: HttpRequest, view: SiteView, panel: str, **context: Any) -> HttpResponse:
    """The page again with what was typed. htmx replaces only the panel that it came from."""
    response = render_site(request, view, **context)
    response["HX-Retarget"] = response["HX-Reselect"] = f"#{panel}"
    return response


def _attempt(
    request: HttpRequest, view: SiteView, panel: str, change: Callable[[], None], back: str
) -> HttpResponse:
    try:
        with one_edit():
            change()
    except ValidationError as invalid:
        problem = " ".join(invalid.messages)
        if "reason" in getattr(invalid, "error_dict", ()) and not _reason(request):
            problem = "Give a reason."
    except ConflictError:
        problem = "Not saved: someone else has just decided on this day. Check it, then try again."
    except ZonecastError as failure:
        problem = str(failure)
    else:
        return redirect(back)
    refusal = {
        "problem": problem,
        "reason": _reason(request),
        "until": request.POST.get("until", ""),
        "spans": request.POST.getlist("span"),
    }
    return _refused(request, view, panel, **{f"{panel}_refusal": refusal})


def _reason(request: HttpRequest) -> str:
    return request.POST.get("reason", "").strip()


@require_POST
@allowed(Role.PLANNER)
def decide_day(request: HttpRequest, name: str) -> HttpResponse:
    """On the day in the query string. `version` is that of its override, if it had one.

    With `until`, the same goes for each later day that has no decision, or that has the same one.
    """
    view = _editable(request, name)
    day, action = chosen_day(view), request.POST.get("action")
    decided = DayOverride.objects.filter(substation=view.record)

    def change() -> None:
        days = _days_until(view, day, request.POST.get("until", ""))
        stored = {record.date: record for record in decided.filter(date__range=(day, days[-1]))}
        first = stored.get(day)
        if (version_of(first) if first else "") != request.POST.get("version", ""):
            raise ConflictError(first)
        for each in days:
            own = stored.get(each)
            if own and not (first and (own.action, own.reason) == (first.action, first.reason)):
                continue
            pk, version = (own.pk, version_of(own)) if own else (None, "")
            if action != UNDO:
                values = {"date": each, "action": action, "reason": _reason(request)}
                save_record(EXCLUDED_DAYS, values | {"substation": view.record}, pk, version)
            elif pk:
                delete_record(EXCLUDED_DAYS, pk, version)

    return _attempt(request, view, "day", change, view.url(day=day))


def _days_until(view: SiteView, first: date, until: str) -> list[date]:
    """That day, and those up to `until` that have readings."""
    last = forms.DateField(required=False).clean(until) or first
    if not 0 <= (last - first).days <= MAX_DAYS_AT_ONCE:
        raise ZonecastError(f"The last day must be within the {MAX_DAYS_AT_ONCE} after this one.")
    later = view.days["raw_mw"].loc[pd.Timestamp(first) : pd.Timestamp(last)].iloc[1:].dropna()
    return [first, *pd.DatetimeIndex(later.index).date]


@require_POST
@allowed(Role.PLANNER)
def decide_spans(request: HttpRequest, name: str) -> HttpResponse:
    """Confirms or restores the ticked automatic exclusions, all or none."""
    view = _editable(request, name)
    ticked, action = set(request.POST.getlist("span")), request.POST.get("action")

    def change() -> None:
        spans = [span for span in automatic_exclusions(view) if span.key in ticked]
        if not ticked:
            raise ZonecastError("Tick the days to confirm or restore.")
        if len(spans) < len(ticked):
            raise ZonecastError("Not saved: someone has since decided on some of those days.")
        for span in spans:
            confirmed = f"Confirmed: {span.why.lower()}." * (action == DayAction.EXCLUDE)
            values = {
                "substation": view.record,
                "action": action,
                "reason": _reason(request) or confirmed,
            }
            for day in span.days:
                save_record(EXCLUDED_DAYS, values | {"date": day})

    return _attempt(request, view, "exclusions", change, view.url())


@require_POST
@allowed(Role.PLANNER)
def apply_override(request: HttpRequest, name: str) -> HttpResponse:
    view = _editable(request, name, with_readings=False)
    form = override_form(view, request.POST.dict() | {"substation": view.name})
    return (
        redirect(view.url())
        if form.save()
        else _refused(request, view, "overrides", override_form=form)
    )
