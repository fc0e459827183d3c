"""The forecast that a choice would give, from the method itself."""

from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import TypeVar

from django.db.models import Sum

from forecasting.comparison import MOVED_SHARE, Shift, shifts
from forecasting.errors import ZonecastError
from forecasting.pipeline import analysis_keys, record_keys
from forecasting.results import ForecastResult, SiteForecast
from forecasting.snapshot import GrowthDecision, SiteKind
from forecasting.stages import CODE_VERSION
from tasks.analyses import not_stored
from tasks.models import Run
from tasks.remembering import per_run
from tasks.review.cases import Case
from tasks.scopes import Scope, within_reach

Decisions = tuple[GrowthDecision, ...]
Value = TypeVar("Value")


def forecast_with(
    run: Run, case: Case, substation: str, choice: str, growth_percent: float | None = None
) -> SiteForecast | None:
    """With every other site as the run has it. None if the run's analyses are no longer kept."""
    if case.used and (case.used.choice, case.used.growth_percent) == (choice, growth_percent):
        return run.forecast_of(substation, case.season)
    decision = GrowthDecision(
        substation=substation, season=case.season, choice=choice, growth_percent=growth_percent
    )
    return _if_kept(run, lambda: _projected(run, decision))


def effect_of_choice(run: Run, case: Case, decision: GrowthDecision) -> list[Shift] | None:
    """Every site that it moves from where the case's default puts it, the case's own first.

    None if the run's analyses are no longer kept.
    """
    others = tuple(d for d in run.snapshot().decisions if not case.holds(d))
    moved = _if_kept(run, lambda: _shifts(run, others, (*others, decision)))
    return moved and sorted(moved, key=lambda shift: shift.substation not in case.members)


def effect_of_decisions(run: Run, cases: Sequence[Case]) -> list[Shift] | None:
    """What the decisions so far, applied or not, move from the method's defaults.

    None if the run's analyses are no longer kept.
    """
    made = tuple(
        GrowthDecision(
            substation=name,
            season=case.season,
            choice=case.decision.choice,
            growth_percent=case.decision.growth_percent,
        )
        for case in cases
        if case.decision and case.departs(case.decision)
        for name in case.members
    )
    return _if_kept(run, lambda: _shifts(run, (), made)) if made else []


def _if_kept(run: Run, work_out: Callable[[], Value]) -> Value | None:
    try:
        return work_out() if run.code_version == CODE_VERSION else None
    except ZonecastError:  # raised, not returned, so that it is not remembered
        return None


@per_run(maxsize=16)
def _shifts(run: Run, before: Decisions, after: Decisions) -> list[Shift]:
    snapshot, differing = run.snapshot(), set(before) ^ set(after)
    seasons, decided = {d.season for d in differing}, {d.substation for d in differing}

    def around(names: Collection[str]) -> list[Shift]:
        def project(scope: Scope) -> ForecastResult:
            return _kept(scope).project(set(product(scope.names, seasons)))

        old, new = (
            within_reach(snapshot.replace(decisions=decisions), run, names, project)
            for decisions in (before, after)
        )
        return shifts(old, new, snapshot.settings.review.planning_years)

    # A new site takes on the growth of the load that it is given.
    near = decided | {s.substation for s in snapshot.step_changes if s.from_substation in decided}
    found = around(near)
    regions = _regions_moved(run, [shift for shift in found if shift.substation in decided])
    far = {site.name for site in snapshot.sites if site.region in regions}
    return around(near | far) if far - near else found


def _regions_moved(run: Run, moved: Sequence[Shift]) -> set[str]:
    """Those whose other zones may move enough to be listed, since a region's growth is fixed."""
    zones = run.sites.filter(kind=SiteKind.ZONE).order_by().values_list("region", "season")
    left_mva = {
        (region, season): MOVED_SHARE / 2 * (mva or 0)
        for region, season, mva in zones.annotate(Sum("next_mva"))
    }
    for shift in moved:
        place = run.snapshot().site[shift.substation].region, shift.season
        left_mva[place] = left_mva.get(place, 0) - abs(shift.change_mva)
    return {region for (region, _), mva in left_mva.items() if mva < 0}


@per_run(maxsize=256)
def _projected(run: Run, decision: GrowthDecision) -> SiteForecast:
    wanted = (decision.substation, decision.season)
    trial = run.snapshot().replace(
        decisions=(*run.snapshot().decisions, decision)
    )  # the last holds
    result = within_reach(trial, run, wanted[:1], lambda scope: _kept(scope).project({wanted}))
    return result.of(*wanted)


def _kept(scope: Scope) -> Scope:
    """Analysing a run's sites again is a job, not a page's work."""
    if not_stored(record_keys(scope.snapshot)) or not_stored(analysis_keys(scope.prepared())):
        raise ZonecastError("The run's analyses are no longer kept.")
    return scope
