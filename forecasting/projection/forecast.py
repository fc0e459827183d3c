"""The projection, year by year across all sites: load = last load × (1 + growth) + steps."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.methods.base import NetworkContext
from forecasting.projection.account import MW, POE, SHAPE, Account, Posting, as_load
from forecasting.projection.assembly import site_forecast
from forecasting.projection.capacitors import post_capacitors
from forecasting.projection.changes import YearOfChanges
from forecasting.projection.growth import Growth
from forecasting.projection.outlook import Outlook, supplies_load, with_sites_that_lack_history
from forecasting.projection.steps import SizedStep, step_outcomes, year_of
from forecasting.projection.supply import Supply
from forecasting.projection.totals import sum_totals
from forecasting.results import ForecastResult, Part, SiteForecast
from forecasting.snapshot import Site
from forecasting.values import HORIZON_YEARS, NO_LOAD_MW, Floats, Season, note

FindOutlooks = Callable[[NetworkContext, Season], Mapping[str, Outlook]]


@dataclass(frozen=True)
class Rules:
    """Where the published methods differ in how they keep the account."""

    poe: int = 50
    """The level at which starts, growth and the sizes of steps are stated."""
    steady_margin: bool = False
    """A straight line adds the same MW at every POE level."""
    steps_in_mva: bool = False
    """A parent takes a step from below at its own power factor."""
    generation: bool = True
    """Generators' output lowers the demand above them."""


DEFAULT_RULES = Rules()


class Projection:
    """One season. It opens the account; then call `advance` for each year, and `forecasts`."""

    def __init__(
        self,
        network: NetworkContext,
        season: Season,
        outlooks: Mapping[str, Outlook],
        rules: Rules = DEFAULT_RULES,
        steps: Iterable[SizedStep] | None = None,
    ) -> None:
        self.network, self.season, self.rules = network, season, rules
        self.outlooks, self.snapshot = dict(outlooks), network.snapshot
        self.factors = network.factors[season]
        self.supply = Supply(self.snapshot, season, self.factors, generation=rules.generation)
        self.account = Account(self.supply)
        self.growth = Growth(
            self.account,
            outlooks,
            self.factors,
            rules.poe,
            rules.steady_margin,
            network.surroundings,
        )
        self.due: dict[int, list[SizedStep]] = defaultdict(list)
        """The future steps, by years ahead."""
        for sized in sorted(network.steps[season] if steps is None else steps, key=lambda s: s.day):
            if sized.day > self.snapshot.cutoff:
                ahead = year_of(self.snapshot, sized.day, season) - self.snapshot.latest_year(
                    season
                )
                self.due[ahead].append(sized)
        self._moving = [site for site in self.supply.sites if site.parent_changes]
        self._settling = [s for s in self.supply.sites if s.retired or s.supplied_forecast]
        for site in self.supply.sites:
            if site.name in outlooks:
                self._open(site, outlooks[site.name])

    def changes(self, ahead: int) -> YearOfChanges:
        return YearOfChanges(self.account, ahead, self.factors, self.outlooks, self.rules.poe)

    def advance(self, ahead: int, top_down_percent: Mapping[str, float] | None = None) -> None:
        """Post one forecast year. `top_down_percent` replaces the growth of the sites it names."""
        changes = self.changes(ahead)
        changes.move_sites(self._moving)
        self.growth.post(ahead, top_down_percent or {})
        changes.post_steps(self.due.pop(ahead, []), self.growth, in_mva=self.rules.steps_in_mva)
        for site in self._settling:
            changes.settle(site)

    def run(self) -> "Projection":
        for ahead in range(1, HORIZON_YEARS + 1):
            self.advance(ahead)
        return self

    def forecasts(self) -> list[SiteForecast]:
        """Close the account, and give the result of each site that is wanted."""
        for sized in (sized for later in self.due.values() for sized in later):
            for name, outcome in step_outcomes(self.snapshot, sized, self.season):
                self.account.post_here(
                    name, Posting(outcome.kind, outcome.reason, np.zeros(SHAPE), outcome)
                )
        self._keep_levels_in_order()
        post_capacitors(self.account)
        return [
            site_forecast(self.network, self.account, name, self.outlooks.get(name))
            for name in self.network.wanted_in(self.season)
        ]

    def _open(self, site: Site, outlook: Outlook) -> None:
        name, account = site.name, self.account
        today = self.supply.sites_of(name, self.snapshot.cutoff)
        sites = sum((weight * account.load[n] for n, weight in today.items()), np.zeros(SHAPE))
        start: Floats
        if self.snapshot.is_retired(name):
            start, reason = np.zeros(SHAPE), f"It was retired on {site.retired}."
        elif outlook.summed:
            own = [e for e in self.network.past[self.season].entries(name) if not e.from_below]
            start = sites + np.reshape(
                [sum(e.mw for e in own), sum(e.mvar for e in own)], (2, 1, 1)
            )
            reason = "The diversified sum of its sites, with any steps recorded at this one."
        else:
            start, reason = self._own_start(site, outlook, sites)
        level = np.broadcast_to(start[..., :1], SHAPE)
        account.post_here(name, Posting(Part.START, reason, level))
        widening = "Less is known of later years, so the POE levels move apart."
        account.post_here(name, Posting(Part.UNCERTAINTY, widening, start - level))

    def _own_start(self, site: Site, outlook: Outlook, sites: Floats) -> tuple[Floats, str]:
        ratios = outlook.ratios()
        reason = "Its load on today's network, with every past step in it."
        start = np.reshape([outlook.start_mw, outlook.start_mvar], (2, 1, 1))
        # For an exporter too, a severe season means more demand.
        load = start * (2 - ratios if outlook.start_mw < 0 else ratios)
        margin = sites - sites[:, POE[self.rules.poe], None]
        if np.allclose(ratios, 1) and supplies_load(self.network, self.season, site, self.outlooks):
            if np.abs(margin).max() > NO_LOAD_MW:
                borrowed = "Its own peaks show no POE margin, so it takes that of its sites."
                self.account.flags[site.name].append(note("margin_from_sites", borrowed))
            return load + margin, reason
        return load, reason

    def _keep_levels_in_order(self) -> None:
        """Load that leaves may take a wider margin than its site had, or more than a mild peak."""
        mw = self.account.loads[:, MW]
        high, middle, low = (mw[:, POE[poe]] for poe in (10, 50, 90))
        stated = mw[:, POE[self.rules.poe]]
        floor = np.where(stated < -NO_LOAD_MW, -np.inf, np.minimum(stated, 0))
        middle = np.maximum(middle if self.rules.poe == 50 else np.minimum(middle, high), floor)
        ordered = np.stack([np.maximum(high, middle), middle, np.clip(low, floor, middle)], axis=1)
        reason = "POE10 is kept from falling below POE50, and POE90 between zero and POE50."
        for row in np.flatnonzero((ordered != mw).any(axis=(1, 2))):
            name = self.supply.sites[row].name
            change = as_load(ordered[row] - mw[row], self.factors[name].power.value)
            self.account.post_here(name, Posting(Part.ORDER_OF_LEVELS, reason, change))


def result_of(network: NetworkContext, forecasts: Sequence[SiteForecast]) -> ForecastResult:
    return ForecastResult(
        method=network.method,
        forecast_year=network.snapshot.forecast_year,
        sites=tuple(forecasts),
        totals=sum_totals(network, forecasts) if network.wanted is None else (),
    )


def from_outlooks(
    find_outlooks: FindOutlooks, rules: Rules = DEFAULT_RULES
) -> Callable[[NetworkContext], ForecastResult]:
    """The `project` of a method that gives each site with a history its outlook, and no more."""

    def project(network: NetworkContext) -> ForecastResult:
        forecasts = []
        for season in filter(network.wanted_in, Season):
            outlooks = with_sites_that_lack_history(network, season, find_outlooks(network, season))
            forecasts += Projection(network, season, outlooks, rules).run().forecasts()
        return result_of(network, forecasts)

    return project
