"""Whether a step change counts, and what it would do to the forecast, before it is saved."""

from collections import defaultdict
from dataclasses import dataclass

from forecasting.methods import DEFAULT_METHOD, get_method
from forecasting.projection.steps import effective_day, step_ends, year_of
from forecasting.results import ForecastResult, SiteForecast
from forecasting.snapshot import Snapshot, StepChange
from forecasting.topology import sites_above
from forecasting.values import Flag, Season, Severity
from network import models
from tasks.previews import Preview, caveat_of

UNSAVED_ID = 0


@dataclass(frozen=True)
class Standing:
    """How one step is treated in one season."""

    year: int
    counted_mva: float
    reason: str
    past: bool

    @property
    def counts(self) -> bool:
        return self.counted_mva != 0


@dataclass(frozen=True)
class SiteEffect:
    role: str
    year: int
    """The first forecast year that the step can reach."""
    without: SiteForecast
    including: SiteForecast

    @property
    def without_mva(self) -> float | None:
        return self._mva(self.without)

    @property
    def including_mva(self) -> float | None:
        return self._mva(self.including)

    @property
    def change_mva(self) -> float | None:
        return None if self.including_mva is None else self.including_mva - (self.without_mva or 0)

    @property
    def firm_mva(self) -> float | None:
        return self.including.firm_mva[self.including.years.index(self.year)]

    def _mva(self, forecast: SiteForecast) -> float | None:
        return forecast.demand[50].mva[forecast.years.index(self.year)] if forecast.demand else None


@dataclass(frozen=True)
class StepEffect:
    standings: dict[Season, Standing]
    sites: list[SiteEffect]
    consequences: list[str]
    """Other steps that it makes count or stop counting, and the warnings that it brings."""
    caveat: str


def standings(
    snapshot: Snapshot, method: str = DEFAULT_METHOD
) -> dict[int | None, dict[Season, Standing]]:
    """Every step's, by id, under the method's rules. It needs no analysis."""
    found: dict[int | None, dict[Season, Standing]] = defaultdict(dict)
    for season in Season:
        for sized in get_method(method).size_steps(snapshot, season):
            year, past = year_of(snapshot, sized.day, season), sized.day <= snapshot.cutoff
            found[sized.step.id][season] = Standing(year, sized.mva, sized.reason, past)
    return dict(found)


def as_step(record: models.StepChange) -> StepChange:
    values = {name: getattr(record, name) for name in StepChange.model_fields}
    named = {k: v.name if isinstance(v, models.Substation) else v for k, v in values.items()}
    filled = {name: value for name, value in named.items() if value not in (None, "")}
    return StepChange.model_validate({"id": UNSAVED_ID} | filled)


def with_step(preview: Preview, step: StepChange) -> Preview:
    """In place of the stored step with its id, or after the others."""
    steps = {stored.id: stored for stored in preview.snapshot.step_changes} | {step.id: step}
    return preview.replace(step_changes=tuple(steps.values()))


def effect_of(preview: Preview, step: StepChange) -> StepEffect:
    """The forecast with this step against the forecast without it, by the preview's method."""
    snapshot = preview.snapshot
    others = tuple(other for other in snapshot.step_changes if other.id != step.id)
    reached = _reached(snapshot, step)
    without = preview.replace(step_changes=others).result(*reached)
    including = with_step(preview, step).result(*reached)
    sites = []
    for season in Season:
        years = snapshot.future_years(season)
        year = min(
            max(year_of(snapshot, effective_day(snapshot, step, season), season), years[0]),
            years[-1],
        )
        sites += [
            SiteEffect(role, year, without.of(name, season), including.of(name, season))
            for name, role in reached.items()
        ]
    return StepEffect(
        standings={s: _as_projected(snapshot, including, step, s) for s in Season},
        sites=sites,
        consequences=list(dict.fromkeys(text for site in sites for text in _consequences(site))),
        caveat=caveat_of(including),
    )


def _reached(snapshot: Snapshot, step: StepChange) -> dict[str, str]:
    """Both ends, then whatever supplies them."""
    roles = {name: "From" if name == step.from_substation else "At" for name, *_ in step_ends(step)}
    if step.from_substation:
        roles[step.substation] = "To"
    above = (parent for name in roles for parent in sites_above(snapshot, name))
    return roles | {name: "Above" for name in above if name not in roles}


def _as_projected(
    snapshot: Snapshot, result: ForecastResult, step: StepChange, season: Season
) -> Standing:
    day = effective_day(snapshot, step, season)
    year, past = year_of(snapshot, day, season), day <= snapshot.cutoff
    sign = step_ends(step, snapshot)[0][1]
    arriving = [o for o in result.of(step.substation, season).steps if o.step_id == step.id]
    # A transfer's other end shows here too, with its own sign, if it is below.
    own = [o for o in arriving if not step.from_substation or o.requested_mva >= 0]
    if not own:
        return Standing(
            year, 0, f"{step.substation} has no {season} forecast for it to join.", past
        )
    first = own[0]  # a method may spread it over several years
    return Standing(first.year, sign * first.counted_mva, first.reason, past)


def _consequences(site: SiteEffect) -> list[str]:
    name, season = site.including.substation, site.including.season
    counted = {(o.step_id, o.year): o.counted_mva != 0 for o in site.without.steps if o.step_id}
    texts = [
        f"The {abs(o.requested_mva):g} MVA {o.kind} of {o.date.day} {o.date:%b %Y} at {name} would "
        f"{'then count too' if o.counted_mva else 'no longer count'} in {season}."
        for o in site.including.steps
        if o.step_id and counted.get((o.step_id, o.year)) == (o.counted_mva == 0)
    ]
    return texts + [flag.message for flag in _errors(site.including) - _errors(site.without)]


def _errors(forecast: SiteForecast) -> set[Flag]:
    return {flag for flag in forecast.flags if flag.severity is Severity.ERROR}
