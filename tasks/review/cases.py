"""The panel's queue: what there is to decide in a run, and how far each case has got."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from forecasting import snapshot
from forecasting.doubts import find_doubts
from forecasting.errors import ZonecastError, did_you_mean
from forecasting.results import Candidate, SiteForecast
from forecasting.settings.review import ReviewSettings
from forecasting.snapshot import OWN_RATE, SiteKind, Snapshot
from forecasting.topology import parent_shares
from forecasting.values import Flag, Season, Severity
from network.models import GrowthDecision
from network.rows import rows_of
from tasks import report_card
from tasks.models import Run
from tasks.models.review import ReviewEvent
from tasks.remembering import per_run
from tasks.review.minutes import Kind, minutes_of

Key = tuple[str, Season]


class Scope(StrEnum):
    """What is the panel's to decide."""

    RATE = "rate"
    START = "start"  # an STS grows as its sites do, so a candidate gives only its starting point
    NOTHING = "nothing"  # a customer, a generator, or a site with no candidates


class State(StrEnum):
    OPEN = "open"
    REOPENED = "reopened"  # decided, on numbers that have since moved
    SENT_BACK = "sent_back"
    DECIDED = "decided"
    NOT_NEEDED = "not_needed"

    @property
    def label(self) -> str:
        words = {"open": "To decide", "reopened": "Decide again", "not_needed": "Nothing to decide"}
        return words.get(self, self.replace("_", " ").capitalize())


class Decision(snapshot.GrowthDecision):
    seen_percent: float | None = None
    seen_start_mva: float | None = None

    @property
    def substance(self) -> tuple[str, float | None, str]:
        return self.choice, self.growth_percent, self.justification


@dataclass(frozen=True)
class Case:
    """One site and season, or all the sites of a group that is forecast as a lump."""

    members: tuple[str, ...]
    season: Season
    group: str
    scope: Scope
    candidates: tuple[Candidate, ...]
    """The first member's. The first candidate is the default."""
    doubts: tuple[Flag, ...]
    utilisation_percent: float | None
    used: Decision | None
    """What the run's numbers rest on: its snapshot's decision, else the default."""
    state: State = State.OPEN
    decision: Decision | None = None
    last_event: ReviewEvent | None = None
    """The last that changed its state."""

    @property
    def substation(self) -> str:
        return self.members[0]

    @property
    def title(self) -> str:
        return f"{self.group} group" if self.group else self.substation

    @property
    def doubts_by_code(self) -> dict[str, list[Flag]]:
        codes = dict.fromkeys(flag.code for flag in self.doubts)
        return {code: [flag for flag in self.doubts if flag.code == code] for code in codes}

    @property
    def is_waiting(self) -> bool:
        """For the panel to decide."""
        return self.state in (State.OPEN, State.REOPENED)

    @property
    def is_routine(self) -> bool:
        """Nothing is doubtful and nobody has raised it, so it can be accepted with the rest."""
        return self.state is State.OPEN and not self.doubts and not self.last_event

    @property
    def is_unapplied(self) -> bool:
        """Decided otherwise than the run has it."""
        if self.state is not State.DECIDED or not self.decision or not self.used:
            return False
        return self.decision.substance != self.used.substance

    @property
    def version(self) -> int:
        """Changes whenever someone decides it, sends it back or answers."""
        return self.last_event.pk if self.last_event else 0

    def candidate(self, choice: str) -> Candidate | None:
        """The panel's own rate keeps the default's starting point."""
        if choice == OWN_RATE:
            return self.candidates[0] if self.scope is Scope.RATE else None
        return next((option for option in self.candidates if option.key == choice), None)

    def describe(self, choice: str, growth_percent: float | None = None) -> str:
        if choice == OWN_RATE:
            return f"Own rate, {growth_percent or 0:+.2f}%"
        if not (option := self.candidate(choice)):
            return choice
        if self.scope is Scope.START:
            return f"{option.label}, from {option.start_mva:.1f} MVA"
        return f"{option.label}, {option.growth_percent:+.2f}%"

    @property
    def outcome(self) -> str:
        decision = self.decision
        return self.describe(decision.choice, decision.growth_percent) if decision else ""


def last_approved_before(run: Run) -> Run | None:
    earlier = Run.objects.ever_approved().exclude(pk=run.pk)
    return (earlier.filter(approved_at__lt=run.approved_at) if run.approved_at else earlier).first()


def queue(run: Run) -> list[Case]:
    """Doubtful cases first, in an order that deciding does not change."""
    cases = _cases(run, last_approved_before(run))
    rows = [] if run.is_final else _decision_rows(run)
    decisions = {(d.substation, d.season): d for d in map(Decision.model_validate, rows)}
    turns = minutes_of(run).filter(kind__in=(Kind.DECIDED, Kind.SENT_BACK, Kind.ANSWERED))
    last = {(event.substation, event.season): event for event in turns}
    rules, found = run.snapshot().settings.review, []
    for case in cases:
        keys = [(name, case.season) for name in case.members]
        event = max((last[key] for key in keys if key in last), key=lambda e: e.pk, default=None)
        made = [case.used] if run.is_final else [decisions.get(key) for key in keys]
        state = _state(case, made, event, rules)
        decision = made[0] if state in (State.DECIDED, State.REOPENED) else None
        found.append(replace(case, state=state, decision=decision, last_event=event))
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
    case: Case, made: list[Decision | None], event: ReviewEvent | None, rules: ReviewSettings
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


@per_run(maxsize=8)
def _cases(run: Run, approved: Run | None) -> tuple[Case, ...]:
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

    supplying, cases = _supplying(inputs), []
    for (grouped, name, season), members in lumps.items():
        names, lead = tuple(member.substation for member in members), members[0]
        loadings = [
            100 * member.demand[50].mva[0] / member.firm_mva[0]
            for member in members
            if member.demand and member.firm_mva[0]
        ]
        case = Case(
            members=names,
            season=season,
            group=name if grouped else "",
            scope=_scope(lead, (lead.substation, season) in supplying),
            candidates=lead.candidates,
            doubts=tuple(dict.fromkeys(flag for n in names for flag in doubts[n, season])),
            utilisation_percent=max(loadings, default=None),
            used=_used(inputs, names, lead),
        )
        cases.append(case)
    return tuple(sorted(cases, key=_urgency))


def _supplying(inputs: Snapshot) -> set[Key]:
    return {
        (parent, season)
        for season in Season
        for site in inputs.sites
        if site.kind is not SiteKind.GENERATOR
        for parent in parent_shares(
            site, inputs.step_cutoff(season, inputs.future_years(season)[0])
        )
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


def _urgency(case: Case) -> tuple[bool, int, bool, float]:
    return (
        not any(flag.severity is Severity.ERROR for flag in case.doubts),
        -len(case.doubts_by_code),
        case.scope is Scope.NOTHING,
        -(case.utilisation_percent or 0),
    )
