"""What a run's scenarios came to. It is stored: new fields need defaults."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from pydantic import Field

from forecasting.arrays import Array
from forecasting.technology.allocation import Origin
from forecasting.technology.inputs import Scenario, find_scenario, is_recent
from forecasting.technology.installed import Installations
from forecasting.technology.measured import MeasuredYear
from forecasting.technology.overlay import Holding
from forecasting.values import POE_LEVELS, Flag, Frozen, Season

OUTCOMES_FORMAT = 1
SYSTEM = "(system)"
SEASONS = tuple(Season)
POE50 = POE_LEVELS.index(50)


def total_name(area: str | None, customers: bool = False) -> str:
    """The name under which a total stands among the sites."""
    return (SYSTEM if area is None else f"(area {area})") + " customers" * customers


def clock_time(slot: int) -> str:
    """The end of a half hour as HH:MM; empty for −1, which stands for no time."""
    return "" if slot < 0 else f"{(slot + 1) // 2:02}:{(slot + 1) % 2 * 30:02}"


class SiteHistory(Frozen):
    """What all scenarios share of a site or a total."""

    measured: tuple[MeasuredYear, ...] = ()
    hours_near_peak: dict[Season, dict[int, float]] = Field(default_factory=dict)
    """Above 95% of that season's peak, by year."""
    solar_estimates_mw: dict[int, float] = Field(default_factory=dict)
    """From each year's load alone."""
    estimated_solar: Installations | None = None
    """The smooth history through those, which is used where the register has none."""
    solar: Installations | None = None
    """What its history was restated with: its own, and that of the sites it supplies."""
    origins: dict[str, Origin] = Field(default_factory=dict)
    """Of each technology that it has today."""
    restated_key: str = ""
    """Of its days with today's technology in them, which the method analysed."""
    design_days_key: str = ""
    borrowed_days_keys: dict[Season, str] = Field(default_factory=dict)
    """Of the design days that it uses in a season for which it has none."""
    maximum_flags: tuple[Flag, ...] = ()
    minimum_flags: tuple[Flag, ...] = ()


class Outcome(Frozen):
    """One scenario. Each array's first axis is the sites, then the totals. NaN is no forecast."""

    scenario: Scenario
    result_key: str = ""
    """Of the scenario's own result, if its steps or rates are not the default scenario's."""
    holdings: Array
    """`[name, season, field of Holding, technology, year from the cut-off's]`."""
    origins: dict[str, dict[str, Origin]]
    """Of the later years' quantities, by technology and name."""
    mw: Array
    """`[name, season, POE level, year]`, as are `mva` and `peak_slot`."""
    mva: Array
    peak_slot: Array
    parts_mw: Array
    """What each technology adds to the method's MW, along a last axis."""
    minimum_mw: Array
    """`[name, POE level, year]`, from the year after the cut-off's."""
    minimum_slot: Array
    """`[name, year]`, as is `minimum_growth`."""
    minimum_growth: Array
    firm_mva: Array
    """`[name, season, year]`."""
    flags: tuple[Flag, ...] = ()


class FirstYears(NamedTuple):
    """When a site first meets each limit; None if it does not within 25 years."""

    over_firm: int | None
    reverse_flow: int | None
    over_reverse: int | None


class Outcomes(Frozen):
    """Every scenario of a run, the default first."""

    format: int = OUTCOMES_FORMAT
    forecast_year: int
    first_years: dict[Season, int]
    sites: tuple[str, ...]
    totals: tuple[str, ...]
    technologies: tuple[str, ...]
    histories: dict[str, SiteHistory]
    reverse_mva: dict[str, float]
    scenarios: tuple[Outcome, ...]
    flags: tuple[Flag, ...] = ()

    @cached_property
    def position(self) -> dict[str, int]:
        """Each name's place along the arrays' first axis."""
        return {name: position for position, name in enumerate((*self.sites, *self.totals))}

    @cached_property
    def compared(self) -> list[Outcome]:
        """The user's scenarios, with the built-in one only if it is the default."""
        return [o for o in self.scenarios if o.scenario.default or not is_recent(o.scenario.name)]

    def of(self, scenario: str = "") -> Outcome:
        """That scenario, or the default. Raises `NetworkError` if there is none such."""
        by_name = {outcome.scenario.name: outcome for outcome in self.scenarios}
        return by_name[find_scenario(scenario, by_name)] if scenario else self.scenarios[0]

    def years(self, season: Season = Season.SUMMER) -> range:
        """The forecast years. Those of the minimum are summer's."""
        first = self.first_years[season]
        return range(first, first + self.scenarios[0].mw.shape[-1])

    def holding(self, outcome: Outcome, name: str, season: Season) -> Holding:
        """The site's technology in that season, from the cut-off's year on."""
        return Holding(*outcome.holdings[self.position[name], SEASONS.index(season)])

    def headroom_mva(self, outcome: Outcome, name: str) -> np.ndarray:
        """Firm capacity less demand, as `[season, POE level, year]`; NaN with no rating."""
        at = self.position[name]
        return np.asarray(outcome.firm_mva[at, :, None] - np.abs(outcome.mva[at]))

    def export_headroom_mva(self, outcome: Outcome, name: str) -> np.ndarray:
        """`reverse_mva` plus the minimum, as `[POE level, year]`: what more could be exported.

        Export is taken at unity power factor. NaN with no limit.
        """
        limit_mva = self.reverse_mva.get(name, np.nan)
        return np.asarray(limit_mva + outcome.minimum_mw[self.position[name]])

    def first_limits(
        self, outcome: Outcome, name: str, maximum_poe: int = 50, minimum_poe: int = 50
    ) -> FirstYears:
        """One year in ten is the maximum at POE10, and the minimum at POE90."""
        high, low = POE_LEVELS.index(maximum_poe), POE_LEVELS.index(minimum_poe)

        def first(margins: np.ndarray, season: Season = Season.SUMMER) -> int | None:
            short = np.flatnonzero(margins < 0)
            return self.first_years[season] + int(short[0]) if len(short) else None

        over_firm = map(first, self.headroom_mva(outcome, name)[:, high], SEASONS)
        return FirstYears(
            min(filter(None, over_firm), default=None),
            first(outcome.minimum_mw[self.position[name], low]),
            first(self.export_headroom_mva(outcome, name)[low]),
        )
