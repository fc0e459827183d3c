"""Every site at one cut-off: what the sites share, and how each differs from the rest.

Rates and spreads are in natural logarithms.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean, median

from forecasting.methods.calibrated.history import LoadHistory, Standing
from forecasting.settings.calibrated import CalibratedSettings

# In a long trend, each year weighs this share of the next.
YEAR_WEIGHT = 0.8
# The scatter of yearly growth counts one more year that strayed this far, so few prove little.
PRIOR_SCATTER = 0.02
# A trend of this many standard errors is half believed. A site's is more often a run of steps.
NETWORK_HALF_BELIEVED, SITE_HALF_BELIEVED = 1, 2
# A site's peaks must stray from the rest's for this many seasons to move its start half way.
LEAN_PRIOR_SEASONS = 7

ByYear = Mapping[int, float]


def steady_trend(growth: ByYear, half_believed: float) -> tuple[float, float]:
    """The weighted mean of yearly growth, and how steady it is, from 0 to 1.

    With t the mean over its standard error, steadiness is t⁴ / (t⁴ + half_believed⁴).
    """
    if not growth:
        return 0, 0
    last, years = max(growth), len(growth)
    mean = fmean(growth.values(), [YEAR_WEIGHT ** (last - year) for year in growth])
    error = math.sqrt(sum((g - mean) ** 2 for g in growth.values()) + PRIOR_SCATTER**2) / years
    return mean, mean**4 / (mean**4 + (half_believed * error) ** 4)


def yearly_medians(sites: Iterable[ByYear]) -> dict[int, float]:
    by_year = defaultdict(list)
    for site in sites:
        for year, value in site.items():
            by_year[year].append(value)
    return {year: median(values) for year, values in by_year.items()}


@dataclass(frozen=True)
class SiteView:
    """One site beside its network, at one cut-off."""

    standing: Standing
    lean: float
    """How far its peaks have run above its model, beyond what the other sites' did."""
    network_trend: float
    """As far as it is steady, and a decline only in part."""
    own_difference: float
    """Of its long trend from the network's, as far as that is steady."""
    long_trend: float
    recent_trend: float
    drift: float

    @property
    def start_mw(self) -> float:
        return self.standing.start_mw * math.exp(self.lean)


@dataclass(frozen=True)
class Usual:
    """The medians of the peers, as of one cut-off."""

    growth: dict[int, float]
    surprises: dict[int, float]
    drift: float


class Peers:
    """The sites that say what is usual in this network, for one season."""

    def __init__(self, histories: Mapping[str, LoadHistory], rules: CalibratedSettings) -> None:
        self.histories, self.rules = histories, rules
        self.growth = yearly_medians(history.growth for history in histories.values())
        self.surprises = yearly_medians(history.surprises for history in histories.values())

    def usual(self, forecast_year: int) -> Usual:
        standings = (history.standing(forecast_year) for history in self.histories.values())
        drifts = [own.drift for own in standings if own and own.drift is not None]
        return Usual(
            self.growth, self.surprises, median(drifts or [self.rules.drift_percent / 100])
        )

    def at(self, forecast_year: int) -> "PeersThen":
        then = PeersThen(self.usual(forecast_year), self.rules, forecast_year)
        for name, history in self.histories.items():
            if standing := history.standing(forecast_year):
                then.sites[name] = then.view(history, standing)
        return then


class PeersThen:
    """From what was measured by one cut-off."""

    def __init__(self, usual: Usual, rules: CalibratedSettings, forecast_year: int) -> None:
        self.usual, self._rules, self._year = usual, rules, forecast_year
        self.sites: dict[str, SiteView] = {}
        """The peers themselves, where they are at hand."""
        growth = self._span(usual.growth, forecast_year)
        self.long_trend, steadiness = steady_trend(growth, NETWORK_HALF_BELIEVED)
        lasting = rules.network_decline_share if self.long_trend < 0 else 1
        self.trend = self.long_trend * steadiness * lasting

    def _span(self, values: ByYear, last: int) -> dict[int, float]:
        first = last - self._rules.long_trend_years
        return {year: value for year, value in values.items() if first < year <= last}

    def _differences(self, own: ByYear, usual: ByYear, last: int) -> dict[int, float]:
        return {year: v - usual.get(year, 0) for year, v in self._span(own, last).items()}

    def view(self, history: LoadHistory, standing: Standing) -> SiteView:
        """Of any site, peer or not."""
        usual, year = self.usual, self._year
        differences = self._differences(history.growth, usual.growth, year)
        difference, steadiness = steady_trend(differences, SITE_HALF_BELIEVED)
        leans = self._differences(history.surprises, usual.surprises, history.latest(year))
        return SiteView(
            standing=standing,
            lean=sum(leans.values()) / (len(leans) + LEAN_PRIOR_SEASONS),
            network_trend=self.trend,
            own_difference=difference * steadiness,
            long_trend=self.long_trend + difference,
            recent_trend=self.long_trend if standing.trend is None else standing.trend,
            drift=usual.drift if standing.drift is None else (standing.drift + usual.drift) / 2,
        )
