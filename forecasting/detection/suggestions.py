"""From shifts to what a planner would write down: a step, a transfer or temporary switching."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from enum import StrEnum
from itertools import accumulate, product
from typing import NamedTuple

import pandas as pd

from forecasting.detection.levels import DailyLevels, without_common_moves
from forecasting.detection.shifts import Shift, find_shifts
from forecasting.projection.past_steps import step_ends
from forecasting.settings.detection import DetectionSettings
from forecasting.sites.inputs import distance_km
from forecasting.snapshot import Site, Snapshot, StepChange
from forecasting.topology import all_parents
from forecasting.values import Frozen, Season

SUGGESTION_FORMAT = 1
CHART_MARGIN = dt.timedelta(365)


class SuggestionKind(StrEnum):
    STEP = "step"
    TRANSFER = "transfer"
    SWITCHING = "switching"


class Evidence(Frozen):
    """One site's part in a suggestion, in MW on a typical working day."""

    substation: str
    before_mw: float
    moves: tuple[tuple[dt.date, float], ...]
    """Each shift's date, and the level after it."""
    recorded_mva: float
    """What the register held of the first shift, which is not suggested again."""
    level_mw: dict[dt.date, float]
    """For a year on each side."""


class Suggestion(Frozen):
    format: int = SUGGESTION_FORMAT
    kind: SuggestionKind
    substation: str
    from_substation: str = ""
    date: dt.date
    mva: float
    """At the time of peak. For switching, the largest excursion."""
    percent: float
    """Of the load before: the receiving site's or, for a transfer, the giving one's."""
    stages: tuple[tuple[dt.date, float], ...] = ()
    """For switching: each shift's date and MVA. They add up to zero, and the last ends it."""
    known_by: dt.date
    provisional: bool = False
    evidence: tuple[Evidence, ...]
    """For a transfer, the giving site and then the receiving one."""

    @property
    def end_date(self) -> dt.date | None:
        """For switching, the first day back at the old level."""
        return self.stages[-1][0] if self.stages else None


class _Lasting(NamedTuple):
    site: Site
    step: Suggestion
    clear: bool


def searched_sites(snapshot: Snapshot) -> list[Site]:
    """Not one customer's plant, which steps as it likes, nor a site that repeats metered ones."""
    metered = [site for site in snapshot.site.values() if site.meters]
    above = {parent for site in metered for parent in all_parents(site)}
    return [
        site
        for site in metered
        if not site.kind.is_dedicated and not (site.kind.is_bulk_supply and site.name in above)
    ]


def suggest_steps(snapshot: Snapshot, levels: Mapping[str, DailyLevels]) -> list[Suggestion]:
    """What the register does not explain, latest first. `levels` are those of `searched_sites`."""
    rules = snapshot.settings.detection
    areas: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
    for name, own in sorted(levels.items()):
        if own.days:
            areas[snapshot.site[name].area][name] = own.frame()
    sites = [
        _SiteShifts(snapshot, snapshot.site[name], days, levels[name].power_factor)
        for frames in areas.values()
        for name, days in without_common_moves(frames).items()
    ]
    suggestions, lasting = [], []
    for site in sites:
        for run, returns in _runs(site.unexplained(), rules):
            clear = any(shift.clear for shift in run)
            if not returns:
                lasting.append(_Lasting(site.site, site.step(run), clear))
            elif clear:
                suggestions.append(site.switching(run))
    suggestions += _paired(lasting, rules)
    return sorted(suggestions, key=lambda found: (found.date, found.substation), reverse=True)


def recorded_mva(
    name: str, day: dt.date, change: float, steps: Iterable[StepChange], rules: DetectionSettings
) -> float:
    """The site's committed steps around that day, in the direction of `change`."""
    return math.fsum(
        sign * step.mva_in(Season.SUMMER)
        for step in steps
        if step.is_committed and abs((step.date - day).days) <= rules.matching_days
        if not step.reserved or step.actual_mva is not None
        for end, sign, _ in step_ends(step)
        if end == name and sign * step.mva_in(Season.SUMMER) * change > 0
    )


class _SiteShifts:
    def __init__(
        self, snapshot: Snapshot, site: Site, days: pd.DataFrame, measured_factor: float | None
    ) -> None:
        self.snapshot, self.site, self.days = snapshot, site, days
        self.rules = snapshot.settings.detection
        default = snapshot.settings.factors.default_power_factor
        self.power_factor = abs(measured_factor or site.power_factor or default)

    def unexplained(self) -> Iterator[Shift]:
        """Where the register explains only a little of a shift, the rest of it."""
        for shift in find_shifts(self.days, self.rules):
            explained_mw = self._recorded_mva(shift) * self.power_factor
            if abs(explained_mw) < self.rules.explained_share * abs(shift.peak_mw):
                yield replace(shift, peak_mw=shift.peak_mw - explained_mw)

    def _recorded_mva(self, shift: Shift) -> float:
        steps = self.snapshot.step_changes
        return recorded_mva(self.site.name, shift.day, shift.change_mw, steps, self.rules)

    def step(self, stages: list[Shift]) -> Suggestion:
        """Dated by its largest stage."""
        return Suggestion(
            kind=SuggestionKind.STEP,
            substation=self.site.name,
            date=max(stages, key=lambda stage: abs(stage.change_mw)).day,
            mva=round(sum(stage.peak_mw for stage in stages) / self.power_factor, 2),
            percent=100 * sum(stage.change_mw for stage in stages) / stages[0].before_mw,
            known_by=stages[-1].known_by,
            provisional=stages[-1].provisional,
            evidence=(self._evidence(stages),),
        )

    def switching(self, run: list[Shift]) -> Suggestion:
        out_mva = [round(shift.peak_mw / self.power_factor, 2) for shift in run[:-1]]
        largest_mva = max(accumulate(out_mva), key=abs)
        largest_mw = max(accumulate(shift.change_mw for shift in run), key=abs)
        return Suggestion(
            kind=SuggestionKind.SWITCHING,
            substation=self.site.name,
            date=run[0].day,
            mva=round(largest_mva, 2),
            percent=100 * largest_mw / run[0].before_mw,
            stages=tuple(
                zip((s.day for s in run), [*out_mva, round(-sum(out_mva), 2)], strict=True)
            ),
            known_by=run[-1].known_by,
            evidence=(self._evidence(run),),
        )

    def _evidence(self, run: list[Shift]) -> Evidence:
        around = slice(
            pd.Timestamp(run[0].day - CHART_MARGIN), pd.Timestamp(run[-1].day + CHART_MARGIN)
        )
        shown = self.days["level_mw"].loc[around].round(2)
        return Evidence(
            substation=self.site.name,
            before_mw=run[0].before_mw,
            moves=tuple((shift.day, shift.after_mw) for shift in run),
            recorded_mva=self._recorded_mva(run[0]),
            level_mw=dict(zip(pd.DatetimeIndex(shown.index).date, shown, strict=True)),
        )


def _runs(found: Iterable[Shift], rules: DetectionSettings) -> Iterator[tuple[list[Shift], bool]]:
    """Shifts that belong together, and whether the level returns at the end of them."""
    shifts = list(found)
    stages: list[Shift] = []
    while shifts:
        count = _shifts_until_return(shifts, rules)
        follows = stages and (shifts[0].day - stages[-1].day).days <= rules.staged_days
        if stages and (count or not follows or shifts[0].change_mw * stages[-1].change_mw < 0):
            yield stages, False
            stages = []
        if count:
            yield shifts[:count], True
            del shifts[:count]
        else:
            stages.append(shifts.pop(0))
    if stages:
        yield stages, False


def _shifts_until_return(shifts: list[Shift], rules: DetectionSettings) -> int:
    """How many it takes to bring the level back to where it was before the first; 0 if none do."""
    largest_mw = 0.0
    for count, away_mw in enumerate(accumulate(shift.change_mw for shift in shifts), 1):
        if (shifts[count - 1].day - shifts[0].day).days > rules.longest_switching_days:
            break
        largest_mw = max(largest_mw, abs(away_mw))
        close_mw = rules.returned_percent / 100 * shifts[0].before_mw
        if count > 1 and abs(away_mw) <= min(rules.returned_share * largest_mw, close_mw):
            return count
    return 0


def are_nearby(one: Site, other: Site, rules: DetectionSettings) -> bool:
    """By distance or, without coordinates, by the closest tie that both sites record."""
    if (km := distance_km(one, other)) is not None:
        return km <= rules.nearby_km
    if set(all_parents(one)) & set(all_parents(other)):
        return True
    for tie in ("region", "weather_station", "area"):
        if getattr(one, tie) and getattr(other, tie):
            return bool(getattr(one, tie) == getattr(other, tie))
    return True


def _paired(steps: list[_Lasting], rules: DetectionSettings) -> list[Suggestion]:
    """A fall and a rise become a transfer, those closest in date and size first."""
    falls = [n for n, end in enumerate(steps) if end.step.mva < 0]
    rises = [n for n, end in enumerate(steps) if end.step.mva > 0]
    options = []
    for source, target in product(falls, rises):
        (giver, fall, clear_fall), (taker, rise, clear_rise) = steps[source], steps[target]
        if giver.name == taker.name or not (clear_fall or clear_rise):
            continue
        apart = abs((fall.date - rise.date).days) / rules.pairing_days
        ratio = max(rise.mva / -fall.mva, -fall.mva / rise.mva)
        alike = apart <= 1 and ratio <= rules.pairing_size_ratio
        if alike and are_nearby(giver, taker, rules):
            options.append((apart + math.log(ratio), source, target))
    alone = {n: end.step for n, end in enumerate(steps)}
    transfers = []
    for _, source, target in sorted(options):
        if source in alone and target in alone:
            fall, rise = alone.pop(source), alone.pop(target)
            both = {
                "kind": SuggestionKind.TRANSFER,
                "from_substation": fall.substation,
                "mva": round((rise.mva - fall.mva) / 2, 2),
                "percent": -fall.percent,
                "known_by": max(fall.known_by, rise.known_by),
                "provisional": fall.provisional or rise.provisional,
                "evidence": fall.evidence + rise.evidence,
            }
            transfers.append(rise.model_copy(update=both))
    return [*transfers, *(step for n, step in alone.items() if steps[n].clear)]
