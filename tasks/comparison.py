"""Two runs side by side."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

from forecasting.comparison import Movement, Shift, common_years, compare, mw_before, shifts
from forecasting.errors import ZonecastError
from forecasting.results import ForecastResult, SiteForecast, StepOutcome
from forecasting.snapshot import OWN_RATE
from forecasting.values import Season
from tasks.models import Run
from tasks.remembering import per_run
from tasks.review.staleness import differences
from tasks.summaries import ground_rules, summary

DEFAULT_YEARS_AHEAD = 10
# Less than this would show as 0.00 MW.
UNMOVED_MW = 0.005
NAMED_TECHNOLOGY_MW = 0.05
NO_MW_MOVED = "Its rating, capacitors or power factor changed."


@dataclass(frozen=True)
class Comparison:
    before: Run
    after: Run
    season: Season
    year: int
    years: range
    """Those that both runs forecast."""
    movements: list[Movement]
    """The sites that moved, the largest change first."""
    reasons: dict[str, list[str]]
    unmoved: int
    system_mw: tuple[float | None, ...]
    """Before and after."""
    differences: list[str]
    """In what the two runs were given."""

    @property
    def has_technology(self) -> bool:
        return any(_shows(movement.technology_mw) for movement in self.movements)

    @property
    def system_change_mw(self) -> float | None:
        before, after = self.system_mw
        return None if before is None or after is None else after - before


@summary
def outlines_of(run: Run, season: Season) -> list[SiteForecast]:
    """Each site's forecast with only what a comparison reads."""
    unread = dict.fromkeys(
        ("history", "restatements", "total_mva", "load_duration_hours", "flags"), ()
    )
    return [
        forecast.model_copy(
            update=unread
            | {
                "demand": {50: forecast.demand[50]} if forecast.demand else {},
                "candidates": tuple(c for c in forecast.candidates if c.key == forecast.choice),
                "entries": tuple(entry for entry in forecast.entries if entry.is_technology),
                "diagnostics": {},
            }
        )
        for forecast in run.forecasts(season)
    ]


def _outlined(run: Run, *seasons: Season) -> ForecastResult:
    sites = tuple(forecast for season in seasons for forecast in outlines_of(run, season))
    return run.overview().model_copy(update={"sites": sites})


@per_run(maxsize=16)
def compare_runs(before: Run, after: Run, season: Season, year: int | None = None) -> Comparison:
    """POE50 MW in one year: by default the tenth that both runs forecast."""
    old, new = _outlined(before, season), _outlined(after, season)
    years = common_years(*(next(f for f in r.sites if f.season is season) for r in (old, new)))
    if not years:
        raise ZonecastError(f"{before} and run {after.pk} forecast no {season} in common.")
    year = years[:DEFAULT_YEARS_AHEAD][-1] if year is None else year
    if year not in years:
        raise ZonecastError(f"Both runs forecast {season} {years[0]} to {years[-1]}, not {year}.")
    movements = compare(old, new, season, year)
    moved = [m for m in movements if m.start_mw is None or any(map(_shows, _effects(m)))]
    was, now = ({f.substation: f for f in result.sites} for result in (old, new))
    return Comparison(
        before=before,
        after=after,
        season=season,
        year=year,
        years=years,
        movements=moved,
        reasons={m.substation: _reasons(m, was, now) for m in moved},
        unmoved=len(movements) - len(moved),
        system_mw=tuple(_system_mw(result, season, year) for result in (old, new)),
        differences=_differences(before, after),
    )


@dataclass(frozen=True)
class Changes:
    """What differs from an earlier run, over both seasons."""

    before: Run
    seasons: list[Comparison]
    sites: list[Shift]
    """Each with its cause, the largest first."""

    @property
    def constraints(self) -> list[Shift]:
        """The sites whose first year over firm capacity has moved, the soonest first."""
        moved = (shift for shift in self.sites if shift.moves_constraint)
        return sorted(moved, key=lambda s: min(filter(None, (s.before_over, s.after_over))))

    @property
    def by_consequence(self) -> list[Shift]:
        """The three largest changes, then the constraints that moved, then the rest."""
        return list(dict.fromkeys([*self.sites[:3], *self.constraints, *self.sites]))


@per_run(maxsize=4)
def changes_since(before: Run, after: Run) -> Changes:
    """At POE50, in the last of the planning years. Raises `ZonecastError` if they share none."""
    ahead, seasons = ground_rules(after).settings.review.planning_years, {}
    for season in Season:
        years = compare_runs(before, after, season).years
        seasons[season] = compare_runs(before, after, season, years[:ahead][-1])
    sites = []
    for shift in shifts(_outlined(before, *Season), _outlined(after, *Season), ahead):
        reasons = seasons[shift.season].reasons.get(shift.substation) or [NO_MW_MOVED]
        sites.append(shift.model_copy(update={"why": " ".join(reasons)}))
    return Changes(before, list(seasons.values()), sites)


def _effects(movement: Movement) -> tuple[float | None, ...]:
    return movement.start_mw, movement.growth_mw, movement.steps_mw, movement.technology_mw


def _shows(mw: float | None) -> bool:
    return abs(mw or 0) >= UNMOVED_MW


def _system_mw(result: ForecastResult, season: Season, year: int) -> float | None:
    for total in result.totals:
        if (total.area, total.season, total.customers) == (None, season, False):
            return total.demand[50].mw[total.years.index(year)]
    return None


def _differences(before: Run, after: Run) -> list[str]:
    old, new = before.snapshot(), after.snapshot()
    own = {
        "method": before.method != after.method,
        "seed": before.seed != after.seed,
        "version of Zonecast": before.code_version != after.code_version,
        "panel decisions": old.decisions != new.decisions,
    }
    return [*(name for name, differs in own.items() if differs), *differences(old, new)]


def choice_label(forecast: SiteForecast) -> str:
    labels = {option.key: option.label for option in forecast.candidates}
    return (labels | {OWN_RATE: "Panel's own rate"}).get(forecast.choice, "No trend")


def _reasons(
    movement: Movement, old: Mapping[str, SiteForecast], new: Mapping[str, SiteForecast]
) -> list[str]:
    if movement.start_mw is None:
        return ["Newly forecast." if movement.before_mw is None else "No longer forecast."]
    before, after = old[movement.substation], new[movement.substation]
    reasons = []
    if before.choice != after.choice:
        reasons.append(f"{choice_label(before)} → {choice_label(after)}.")
    years = range(common_years(before, after)[0], movement.year + 1)
    if _shows(movement.start_mw):
        old_mw, new_mw = (mw_before(forecast, years[0]) for forecast in (before, after))
        reasons.append(f"Start {old_mw:.2f} → {new_mw:.2f} MW.")
    if _shows(movement.growth_mw):
        old_rate, new_rate = (
            fmean(f.growth_percent[f.years.index(year)] for year in years) for f in (before, after)
        )
        reasons.append(f"Mean growth {old_rate:+.2f} → {new_rate:+.2f}% a year.")
    if _shows(movement.steps_mw):
        was, now = _counted(before, years), _counted(after, years)
        reasons += [
            f"{name}: {was[name]:+.2f} → {now[name]:+.2f} MVA."
            for name in dict.fromkeys([*was, *now])
            if _shows(now[name] - was[name])
        ]
    was, now = (_technology_mw(forecast, years) for forecast in (before, after))
    return reasons + [
        f"{name.replace('_', ' ').capitalize()}: {was[name]:+.2f} → {now[name]:+.2f} MW."
        for name in dict.fromkeys([*was, *now])
        if abs(now[name] - was[name]) >= NAMED_TECHNOLOGY_MW
    ]


def _technology_mw(forecast: SiteForecast, years: range) -> defaultdict[str, float]:
    laid_over = (entry for entry in forecast.entries if entry.is_technology)
    return defaultdict(
        float, {e.part: e.mw_in(years[-1]) - e.mw_in(years[0] - 1) for e in laid_over}
    )


def _counted(forecast: SiteForecast, years: range) -> defaultdict[str, float]:
    mva: defaultdict[str, float] = defaultdict(float)
    for step in forecast.steps:
        if step.year in years:
            mva[_step_name(step)] += step.counted_mva
    return mva


def _step_name(step: StepOutcome) -> str:
    other = f" ({step.other_site})" if step.other_site else ""
    return f"{step.kind.capitalize()} in {step.year}{other}"
