"""The panels on a site's readings: one day, the season's heat map, and the days left out."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from django.utils.dateparse import parse_date

from forecasting.cleansing.status import DayStatus, Repair
from forecasting.seasons import in_season
from forecasting.values import Floats
from network.changes import history_of
from network.editing import version_of
from network.models import DayOverride
from webui.charts.readings import day_chart, heat_map
from webui.pages.substation.view import SiteView

# A day is compared with the days of its type that are this near.
NEARBY_DAYS = 14


@dataclass(frozen=True)
class Span:
    """Days in a row that cleansing left out for one reason."""

    first: date
    last: date
    why: str
    raw_mw: float
    url: str

    @property
    def key(self) -> str:
        return f"{self.first}/{self.last}"

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(n) for n in range((self.last - self.first).days + 1)]


def chosen_day(view: SiteView) -> date:
    """`?day=`, held within the readings; else the day of the season's peak."""
    raw, _ = view.readings
    try:
        if asked := parse_date(view.asked.get("day", "")):
            return min(max(asked, raw.first_day), raw.last_day)
    except ValueError:
        pass
    days = view.days_in(view.year)
    used = days["peak_mw"][days["status"] == DayStatus.USED]
    peaks = used if len(used) else days["raw_mw"]
    return pd.DatetimeIndex(peaks.index)[int(peaks.argmax())].date()


def day_panel(view: SiteView) -> dict[str, Any]:
    raw, cleansed = view.readings
    day = chosen_day(view)
    row = (day - raw.first_day).days
    facts = view.days.iloc[row].to_dict()
    status = DayStatus(facts["status"])
    kinds, counts = np.unique(cleansed.repairs[row], return_counts=True)
    overrides = view.snapshot.site[view.name].day_overrides
    context = {
        "date": day,
        "facts": {name: None if pd.isna(value) else value for name, value in facts.items()},
        "status": status.label,
        "is_used": status is DayStatus.USED,
        "is_automatic": status.is_automatic_exclusion,
        "repairs": [(Repair(kind).label, n) for kind, n in zip(kinds, counts, strict=True) if kind],
        "override": next((override for override in overrides if override.date == day), None),
        "chart": day_chart(
            raw.values[row], cleansed.grid.values[row], cleansed.repairs[row], _usual(view, row)
        ),
        "query": view.query(day=day),
        "previous": view.url(day=day - timedelta(1)) if day > raw.first_day else "",
        "next": view.url(day=day + timedelta(1)) if day < raw.last_day else "",
    }
    stored = DayOverride.objects.filter(substation=view.record, date=day)
    if view.is_editable and (record := stored.first()):
        change = next(iter(history_of(DayOverride, record.pk)), None)
        context |= {"record": record, "version": version_of(record), "change": change}
    return context


def _usual(view: SiteView, row: int) -> Floats | None:
    _, cleansed = view.readings
    working = view.days["working"].to_numpy()
    distance = np.abs(np.arange(len(working)) - row)
    alike = (distance > 0) & (distance <= NEARBY_DAYS) & (working == working[row])
    profiles = cleansed.grid.values[alike & (cleansed.status == DayStatus.USED)]
    return np.median(profiles, axis=0) if len(profiles) else None


def heat_map_panel(view: SiteView) -> dict[str, Any]:
    raw, cleansed = view.readings
    is_raw = view.asked.get("stage") == "raw"
    grid = (raw if is_raw else cleansed.used()).window(*view.dates(view.year))
    return {
        "is_raw": is_raw,
        "chart": heat_map(grid),
        "raw_url": view.url(stage="raw"),
        "cleansed_url": view.url(stage=None),
    }


def automatic_exclusions(view: SiteView) -> list[Span]:
    """Those that nobody has confirmed or restored, in every year of the season, latest first."""
    index = pd.DatetimeIndex(view.days.index)
    within = in_season(index, view.season, view.snapshot.settings.calendar)
    statuses = np.where(within, view.days["status"], DayStatus.USED)
    spans, row = [], 0
    for code, group in groupby(statuses.tolist()):
        rows = slice(row, row := row + len(list(group)))
        if (status := DayStatus(code)).is_automatic_exclusion:
            first, last = index[rows][0].date(), index[rows][-1].date()
            year = first.year + (first > view.dates(first.year)[1])
            highest = float(view.days["raw_mw"].iloc[rows].max())
            spans.append(Span(first, last, status.label, highest, view.url(year=year, day=first)))
    return spans[::-1]
