"""What a method is: a slow stage for each site, then a fast one for the network."""

import hashlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from forecasting.projection import ausgrid_steps
from forecasting.projection.past import Past
from forecasting.projection.steps import SizedStep
from forecasting.projection.supply import Supply
from forecasting.results import ForecastResult, Restatement
from forecasting.settings.base import SettingGroup
from forecasting.sites.diversity import Diversity
from forecasting.sites.factors import SiteFactors
from forecasting.sites.inputs import SiteInputs
from forecasting.sites.record import SeasonRecord, SiteRecord
from forecasting.snapshot import Snapshot
from forecasting.store import Store
from forecasting.surroundings import Surroundings
from forecasting.technology.history import NetworkHistory
from forecasting.values import POE_LEVELS, Flag, Frozen, Season
from forecasting.weather import DailyWeather

WEATHER_ALONE = "weather alone"

Factors = Mapping[Season, Mapping[str, SiteFactors]]


@dataclass(frozen=True)
class SiteContext:
    """What a method's site stage is given. Its load is restated to today's network."""

    inputs: SiteInputs
    """Its settings hold the method's own group and those that describe a site, and no other."""
    record: SiteRecord
    days: pd.DataFrame | None
    """`SiteDetail.days`; None for a site with no readings."""
    weather: DailyWeather | None
    seed: int

    def generator(self, season: Season) -> np.random.Generator:
        """Seeded by run, site and season alone, so that no worker or order changes a draw."""
        digest = hashlib.sha256(f"{self.seed}/{self.inputs.name}/{season}".encode()).digest()
        return np.random.default_rng(int.from_bytes(digest))


class SeasonAnalysis(Frozen):
    """A method's view of one site's summers, or its winters, on today's network."""

    poe_mw: dict[int, dict[int, float]] = Field(default_factory=dict)
    """Weather-corrected peaks, by year and then POE level."""
    flags: tuple[Flag, ...] = ()
    diagnostics: dict[str, Any] = Field(default_factory=dict)
    peak_mw: dict[int, float] = Field(default_factory=dict)
    restatements: tuple[Restatement, ...] = ()
    """The peaks that the method was given, and what was added to them. These two are filled in."""

    def as_measured(self, peak: SeasonRecord) -> dict[int, float]:
        """That season's POE levels, on the network that its peak was measured on."""
        since_mw = self.peak_mw.get(peak.year, 0) - (peak.actual_mw or 0)
        return {poe: mw - since_mw for poe, mw in self.poe_mw.get(peak.year, {}).items()}


SiteAnalysis = dict[Season, SeasonAnalysis]


def uncorrected(site: SiteContext, season: Season) -> SeasonAnalysis:
    """Every POE level is the season's peak."""
    peaks = site.record.peak_mw(season)
    return SeasonAnalysis(poe_mw={y: dict.fromkeys(POE_LEVELS, mw) for y, mw in peaks.items()})


@dataclass(frozen=True)
class NetworkContext:
    """What a method's network stage is given."""

    snapshot: Snapshot
    """As one scenario sees it."""
    method: str
    seed: int
    store: Store
    inputs: Mapping[str, SiteInputs]
    records: Mapping[str, SiteRecord]
    """As measured."""
    diversity: Diversity
    factors: Factors
    steps: Mapping[Season, Sequence[SizedStep]]
    past: Mapping[Season, Past]
    technology: NetworkHistory
    analyses: Mapping[str, SiteAnalysis] = field(default_factory=dict)
    wanted: Collection[tuple[str, Season]] | None = None
    """For a preview of these sites and seasons, a method may leave out the rest, and the totals."""
    surroundings: Surroundings = field(default_factory=Surroundings)

    @cached_property
    def _supplies(self) -> dict[Season, Supply]:
        return {season: Supply(self.snapshot, season, self.factors[season]) for season in Season}

    def supply(self, season: Season) -> Supply:
        return self._supplies[season]

    def restatements(self, name: str) -> dict[Season, tuple[Restatement, ...]]:
        """What past steps add to the site's readings."""
        return {season: self.past[season].restatements(name) for season in Season}

    def wanted_in(self, season: Season) -> list[str]:
        return [n for n in self.snapshot.site if self.wanted is None or (n, season) in self.wanted]

    def poe_mw_then(self, name: str, season: Season, poe: int = 50) -> dict[int, float]:
        """Each corrected peak, on the network as it stood at that season's cut-off."""
        levels, past = self.analyses[name][season].poe_mw, self.past[season]
        return {year: mw[poe] - past.since_mw(name, year) for year, mw in sorted(levels.items())}


@dataclass(frozen=True)
class Method:
    """A package in `forecasting.methods` defines one as `METHOD`, with the package's name."""

    name: str
    title: str
    summary: str
    project: Callable[[NetworkContext], ForecastResult]
    analyse: Callable[[SiteContext, Season], SeasonAnalysis] = uncorrected
    size_steps: Callable[[Snapshot, Season], list[SizedStep]] = ausgrid_steps.size_steps
    """The size and timing of every step, past and future."""
    poe_basis: str = field(default=WEATHER_ALONE, kw_only=True)
    """What its POE levels cover."""
    projects_parts: bool = field(default=False, kw_only=True)
    """It takes all that depends on the whole network through `NetworkContext.surroundings`, so a
    preview may give it only the sites that an edit can reach."""
    settings: type[SettingGroup] | None = None
    """Its own group, which takes the method's name."""
    more_peaks: (
        Callable[[Snapshot, Mapping[str, SiteRecord], Factors], Mapping[str, SiteRecord]] | None
    ) = None
    """The records again, with any seasons that the method's own inputs add."""
    # What it uses that not every method does. Where it is the house method, pages show these.
    registers: tuple[str, ...] = ()
    step_fields: tuple[str, ...] = ("abnormal",)
    """Columns of the register of step changes. The default is what Ausgrid's rules read."""
    setting_groups: tuple[str, ...] = ("steps",)
    """Besides its own. The default is again for Ausgrid's rules."""
    overrides: tuple[str, ...] = ()
    """Kinds of override."""
