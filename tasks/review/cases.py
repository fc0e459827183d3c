"""The panel's queue: what there is to decide in a run, and how far each case has got."""

from collections.abc import Hashable, Iterable, Sequence

from django.db.models import Count, Max, QuerySet

from forecasting.doubts import find_doubts
from forecasting.errors import ZonecastError, did_you_mean
from forecasting.results import SiteForecast
from forecasting.settings.review import ReviewSettings
from forecasting.snapshot import SiteKind, Snapshot
from forecasting.topology import parent_shares
from forecasting.values import Flag, Season
from network.models import GrowthDecision
from network.rows import rows_of
from tasks import report_card
from tasks.models import Run
from tasks.models.review import ReviewEvent
from tasks.remembering import per_run
from tasks.review.case import Case, CaseFacts, Decision, Scope, State, candidates_as_json
from tasks.review.minutes import Kind, minutes_of
from tasks.review.ranking import concern_of, stakes_of, urgency
from tasks.summaries import ground_rules, summary

Key = tuple[str, Season]


def last_approved_before(run: Run) -> Run | None:
    earlier = Run.objects.ever_approved().exclude(pk=run.pk)
    return (earlier.filter(approved_at__lt=run.approved_at) if run.approved_at else earlier).first()


def approved_in_earlier_year(run: Run) -> Run | None:
    """Last year's approved forecast or, if that year had none, the one before."""
    earlier = Run.objects.ever_approved().filter(forecast_year__lt=run.forecast_year)
    return max(earlier.defer("overview_json"), key=lambda r: r.forecast_year, default=None)


def earlier_runs(run: Run) -> tuple[Run | None, Run | None]:
    """Those that its cases are judged against, as `case_facts` takes them."""
    return last_approved_before(run), approved_in_earlier_year(run)


def queue(run: Run) -> list[Case]:
    """By consequence, in an order that deciding does not change."""
    rows = () if run.is_final else tuple(tuple(row.items()) for row in _decision_rows(run))
    minuted = _turns(run).aggregate(Count("pk"), Max("time"))  # minutes are only ever added to
    return list(_queue(run, run.is_final, rows, tuple(minuted.values()), *earlier_runs(run)))


def _turns(run: Run) -> QuerySet[ReviewEvent]:
    return minutes_of(run).filter(kind__in=(Kind.DECIDED, Kind.SENT_BACK, Kind.ANSWERED))


@per_run(maxsize=3)
def _queue(
    run: Run,
    is_final: bool,
    rows: Iterable[Iterable[tuple[str, object]]],
    minuted: Hashable,
    approved: Run | None,
    last_year: Run | None,
) -> list[Case]:
    stored = (Decision.model_validate(dict(row)) for row in rows)
    decisions = {(d.substation, d.season): d for d in stored}
    last = {(event.substation, event.season): event for event in _turns(run)}
    rules, found = ground_rules(run).settings.review, []
    for case in case_facts(run, approved, last_year):
        keys = [(name, case.season) for name in case.members]
        event = max((last[key] for key in keys if key in last), key=lambda e: e.pk, default=None)
        made = [case.used] if is_final else [decisions.get(key) for key in keys]
        state = _state(case, made, event, rules)
        decision = made[0] if state in (State.DECIDED, State.REOPENED) else None
        found.append(
            Case(**vars(case), rules=rules, state=state, decision=decision, last_event=event)
        )
    return found


def find_case(cases: Sequence[Case], substation: str, season: str) -> Case:
    for case in cases:
        if case.season == season and substation in case.members:
            return case
    hint = did_you_mean(substation, {name for case in cases for name in case.members})
    raise ZonecastError(f"The run has no {season} forecast for '{substation}'.{hint}")


def _decision_rows(run: Run) -> list[dict[str, object]]:
    return rows_of(GrowthDecision, forecast_year=run.forecast_year, method=run.method)


def _state(
    case: CaseFacts, made: list[Decision | None], event: ReviewEvent | None, rules: ReviewSettings
) -> State:
    if event and event.kind == Kind.SENT_BACK:
        return State.SENT_BACK
    if case.scope is Scope.NOTHING:
        return State.NOT_NEEDED
    if not (decision := made[0]):
        return State.OPEN
    option = case.candidate(decision.choice)
    if not option or any(not other or other.substance != decision.substance for other in made):
        return State.REOPENED
    seen_percent, seen_mva = decision.seen_percent, decision.seen_start_mva
    rate_moved = seen_percent is not None and (
        abs(option.growth_percent - seen_percent) > rules.reopen_rate_points
    )
    start_moved = seen_mva is not None and (
        100 * abs(option.start_mva - seen_mva) > rules.reopen_start_percent * abs(seen_mva)
    )
    return State.REOPENED if rate_moved or start_moved else State.DECIDED


@summary
def case_facts(run: Run, approved: Run | None, last_year: Run | None) -> list[CaseFacts]:
    inputs, graded = run.snapshot(), report_card.queue_flags(run)
    before = {(f.substation, f.season): f for f in approved.result().sites} if approved else {}
    lumps: dict[tuple[bool, str, Season], list[SiteForecast]] = {}
    doubts: dict[Key, list[Flag]] = {}
    for forecast in sorted(run.result().sites, key=lambda forecast: forecast.substation):
        name, season = key = forecast.substation, forecast.season
        doubts[key] = find_doubts(forecast, before.get(key), inputs.settings.review)
        doubts[key] += [graded[key]] if key in graded else []
        grouped = any(flag.code == "group_share" for flag in forecast.flags)
        lump = (grouped, inputs.site[name].group if grouped else name, season)
        lumps.setdefault(lump, []).append(forecast)

    supplying, rules, cases = _supplying(inputs), inputs.settings.review, []
    earlier = _decisions_in(last_year) if last_year else {}
    for (grouped, name, season), members in lumps.items():
        names, lead = tuple(member.substation for member in members), members[0]
        loadings = [
            100 * member.demand[50].mva[0] / member.firm_mva[0]
            for member in members
            if member.demand and member.firm_mva[0]
        ]
        scope = _scope(lead, (lead.substation, season) in supplying)
        flags = tuple(dict.fromkeys(flag for n in names for flag in doubts[n, season]))
        stakes = stakes_of(members, scope, bool(flags), rules)
        case = CaseFacts(
            members=names,
            season=season,
            group=name if grouped else "",
            scope=scope,
            candidates_json=candidates_as_json(lead.candidates),
            doubts=flags,
            utilisation_percent=max(loadings, default=None),
            used=_used(inputs, names, lead),
            stakes=stakes,
            concern=concern_of(members, stakes, flags, rules),
            earlier=next(filter(None, (earlier.get((n, season)) for n in names)), None),
        )
        cases.append(case)
    return sorted(cases, key=lambda case: urgency(Case(**vars(case), rules=rules)))


def _decisions_in(run: Run) -> dict[Key, Decision]:
    """Where the panel took the default it made no choice of its own, unless it gave a reason."""
    defaults = {(f.substation, f.season): f.candidates[:1] for f in run.result().sites}
    return {
        (made.substation, made.season): Decision.model_validate(made.model_dump())
        for made in run.snapshot().decisions
        if (default := defaults.get((made.substation, made.season)))
        and (made.justification or made.choice != default[0].key)
    }


def _supplying(inputs: Snapshot) -> set[Key]:
    days = {s: inputs.step_cutoff(s, inputs.future_years(s)[0]) for s in Season}
    return {
        (parent, season)
        for season, day in days.items()
        for site in inputs.sites
        if site.kind is not SiteKind.GENERATOR
        for parent in parent_shares(site, day)
    }


def _scope(forecast: SiteForecast, supplies_others: bool) -> Scope:
    if forecast.kind.is_dedicated or not forecast.candidates:
        return Scope.NOTHING
    if forecast.kind.is_bulk_supply and supplies_others:
        return Scope.START if len(forecast.candidates) > 1 else Scope.NOTHING
    return Scope.RATE


def _used(inputs: Snapshot, names: tuple[str, ...], lead: SiteForecast) -> Decision | None:
    for decision in reversed(inputs.decisions):  # as `choose` does, the last holds
        if decision.season is lead.season and decision.substation in names:
            return Decision.model_validate(decision.model_dump())
    if not lead.candidates:
        return None
    return Decision(substation=lead.substation, season=lead.season, choice=lead.choice)
