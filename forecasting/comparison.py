"""Why a site's POE50 differs between two forecasts: its start, growth, steps or technology.

Each forecast is read as MW = last MW × (1 + g) + steps, with technology laid over that. The first
is turned into the second one part at a time, in that order, so the effects add up to the change.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from forecasting.results import ForecastResult, SiteForecast
from forecasting.values import Frozen, Season

NO_LOAD_MW = 1e-6
MOVED_SHARE = 0.01


class Movement(Frozen):
    """One site in one year. The effects are None if either forecast lacks the site."""

    substation: str
    season: Season
    year: int
    before_mw: float | None
    after_mw: float | None
    start_mw: float | None = None
    growth_mw: float | None = None
    steps_mw: float | None = None
    technology_mw: float | None = None

    @property
    def change_mw(self) -> float:
        return (self.after_mw or 0) - (self.before_mw or 0)


class Shift(Frozen):
    """One site's POE50 in one year, and its first year over firm capacity, in two forecasts."""

    substation: str
    season: Season
    year: int
    before_mva: float
    after_mva: float
    firm_mva: float | None
    before_over: int | None
    after_over: int | None
    why: str = ""

    @property
    def change_mva(self) -> float:
        return self.after_mva - self.before_mva

    @property
    def change_percent(self) -> float | None:
        return 100 * self.change_mva / abs(self.before_mva) if self.before_mva else None

    @property
    def moves_constraint(self) -> bool:
        return self.before_over != self.after_over


@dataclass(frozen=True)
class _Path:
    start_mw: float
    factors: Sequence[float]
    step_mw: Sequence[float]
    technology_mw: float


def common_years(before: SiteForecast, after: SiteForecast) -> range:
    return range(max(before.years[0], after.years[0]), min(before.years[-1], after.years[-1]) + 1)


def mw_before(forecast: SiteForecast, year: int) -> float:
    """POE50 in the season before that one: the starting point, if it is the first."""
    return (forecast.start_mw or 0, *forecast.demand[50].mw)[forecast.years.index(year)]


def compare(
    before: ForecastResult, after: ForecastResult, season: Season, year: int
) -> list[Movement]:
    """Every site that either has a forecast for, the largest change first."""
    old, new = (
        {f.substation: f for f in result.sites if f.season is season and f.demand}
        for result in (before, after)
    )
    found = [_movement(name, season, year, old.get(name), new.get(name)) for name in old | new]
    return sorted(found, key=lambda movement: (-abs(movement.change_mw), movement.substation))


def shift_of(before: SiteForecast, after: SiteForecast, years_ahead: int) -> Shift | None:
    """So far into the years that both forecast; None if there are none."""
    if not (before.demand and after.demand and (years := common_years(before, after))):
        return None
    year = years[:years_ahead][-1]

    def over(forecast: SiteForecast) -> int | None:
        rows = zip(forecast.years, forecast.demand[50].mva, forecast.firm_mva, strict=True)
        return next((y for y, mva, firm in rows if y in years and firm and abs(mva) > firm), None)

    return Shift(
        substation=after.substation,
        season=after.season,
        year=year,
        before_mva=before.demand[50].mva[before.years.index(year)],
        after_mva=after.demand[50].mva[after.years.index(year)],
        firm_mva=after.firm_mva[after.years.index(year)],
        before_over=over(before),
        after_over=over(after),
    )


def shifts(before: ForecastResult, after: ForecastResult, years_ahead: int) -> list[Shift]:
    """Each site and season that moved by 1% or more, or whose constraint did; the largest first."""
    old = {(f.substation, f.season): f for f in before.sites}
    pairs = ((old.get((f.substation, f.season)), f) for f in after.sites)
    found = filter(None, (shift_of(was, now, years_ahead) for was, now in pairs if was))
    moved = (
        shift
        for shift in found
        if shift.moves_constraint
        or abs(shift.change_mva) >= max(MOVED_SHARE * abs(shift.before_mva), NO_LOAD_MW)
    )
    return sorted(moved, key=lambda shift: (-abs(shift.change_mva), shift.substation))


def _movement(
    name: str, season: Season, year: int, before: SiteForecast | None, after: SiteForecast | None
) -> Movement:
    before_mw, after_mw = (f and f.demand[50].mw[f.years.index(year)] for f in (before, after))
    effects = {}
    if before and after:
        # The older forecast's value for the newer one's last actual season is its starting point.
        first = common_years(before, after)[0]
        old, new = _path(before, first, year), _path(after, first, year)
        restarted = _end_mw(new.start_mw, old.factors, old.step_mw)
        regrown = _end_mw(new.start_mw, new.factors, old.step_mw)
        effects = {
            "start_mw": restarted - _end_mw(old.start_mw, old.factors, old.step_mw),
            "growth_mw": regrown - restarted,
            "steps_mw": _end_mw(new.start_mw, new.factors, new.step_mw) - regrown,
            "technology_mw": new.technology_mw - old.technology_mw,
        }
    return Movement(
        substation=name, season=season, year=year, before_mw=before_mw, after_mw=after_mw, **effects
    )


def _path(forecast: SiteForecast, first: int, last: int) -> _Path:
    """Growth is whatever the steps do not explain, so this holds for any method's arithmetic."""
    laid_over = [entry for entry in forecast.entries if entry.is_technology]

    def technology_mw(year: int) -> float:
        """What came before the first year is in the starting point."""
        return sum(entry.mw_in(year) - entry.mw_in(first - 1) for entry in laid_over)

    whole_mw = enumerate((forecast.start_mw or 0, *forecast.demand[50].mw), forecast.years[0] - 1)
    mw = [own_mw - technology_mw(year) for year, own_mw in whole_mw]
    years = range(forecast.years.index(first), forecast.years.index(last) + 1)
    factors = [
        (mw[n + 1] - forecast.step_mw[n]) / mw[n]
        if abs(mw[n]) > NO_LOAD_MW
        else 1 + forecast.growth_percent[n] / 100
        for n in years
    ]
    steps = [mw[n + 1] - mw[n] * factor for n, factor in zip(years, factors, strict=True)]
    return _Path(mw[years[0]], factors, steps, technology_mw(last))


def _end_mw(mw: float, factors: Sequence[float], step_mw: Sequence[float]) -> float:
    for factor, step in zip(factors, step_mw, strict=True):
        mw = mw * factor + step
    return mw
