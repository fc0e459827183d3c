"""Laying one scenario's technology over a method's result, at every site and total."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from forecasting.methods.base import NetworkContext
from forecasting.power import signed_mvas
from forecasting.results import ForecastResult, SiteForecast, Total
from forecasting.snapshot import SiteKind, Snapshot
from forecasting.technology.allocation import Holder, Origin, allocate
from forecasting.technology.demand import minimum_levels
from forecasting.technology.designs import Designs, total_members
from forecasting.technology.history import undiversified
from forecasting.technology.holdings import carry, future_moves, sum_of
from forecasting.technology.inputs import SOLAR, UNITS, Scenario
from forecasting.technology.measured import year_reached
from forecasting.technology.outcomes import SEASONS, Outcome, total_name
from forecasting.technology.overlay import Holding, Overlay
from forecasting.technology.shapes import Shapes
from forecasting.values import HORIZON_YEARS, NO_LOAD_MW, POE_LEVELS, Flag, Floats, Season, warning

MINIMUM_GROWS_FROM_YEAR = 4
PART_PLACES = 5

Forecasts = Mapping[tuple[str, Season], SiteForecast | Total]


def forecasts_by_name(result: ForecastResult) -> dict[tuple[str, Season], SiteForecast | Total]:
    """Its sites and its totals."""
    return {(site.substation, site.season): site for site in result.sites} | {
        (total_name(total.area, total.customers), total.season): total for total in result.totals
    }


def technologies_of(network: NetworkContext) -> tuple[str, ...]:
    """Those that are installed or taken up, in the order in which they are laid."""
    named = {row.technology for row in network.snapshot.technology.uptake}
    named |= {technology for own in network.technology.own.values() for technology in own}
    return (*(t for t in UNITS if t in named), *sorted(named - UNITS.keys()))


class Layer:
    """What all of a run's scenarios share. `network` has its analyses."""

    def __init__(self, network: NetworkContext) -> None:
        self.history, self.snapshot = network.technology, network.snapshot
        self.designs, self.technologies = Designs(network), technologies_of(network)
        self._around = network.surroundings
        self.members = total_members(self.history.supply) if network.wanted is None else {}
        self.names = (*self.snapshot.site, *self.members)
        self._calendar, self._year = self.snapshot.settings.calendar, self.snapshot.forecast_year
        self._shapes = Shapes(self.snapshot.technology.shapes, self._calendar, self._year)
        self._holders = list(self._all_holders().values()) if self.technologies else []

    def outcome(
        self, scenario: Scenario, seen: Snapshot, result: ForecastResult, *, minima: bool
    ) -> Outcome:
        """`result` is the method's, from the snapshot as the scenario sees it."""
        forecasts, (own, origins, flags) = forecasts_by_name(result), self._allocated(scenario)
        holdings = np.stack([self._holdings(seen, s, result, own) for s in SEASONS], axis=1)
        by_level = (len(self.names), len(SEASONS), len(POE_LEVELS), HORIZON_YEARS)
        outcome = Outcome(
            scenario=scenario,
            holdings=holdings,
            origins=origins,
            mw=np.full(by_level, np.nan),
            mva=np.full(by_level, np.nan),
            peak_slot=np.full(by_level, -1, np.int8),
            parts_mw=np.zeros((*by_level, len(self.technologies))),
            firm_mva=np.full((*by_level[:2], HORIZON_YEARS), np.nan),
            minimum_mw=np.full((len(self.names), *by_level[2:]), np.nan),
            minimum_slot=np.full((len(self.names), HORIZON_YEARS), -1, np.int8),
            minimum_growth=np.ones((len(self.names), HORIZON_YEARS)),
            flags=(*flags, *self._lost(scenario, own, holdings)),
        )
        for at, name in enumerate(self.names):
            for season in SEASONS:
                if forecast := forecasts.get((name, season)):
                    self._lay_maximum(outcome, at, forecast)
            if minima:
                self._lay_minimum(outcome, at, forecasts)
        return outcome

    def _all_holders(self) -> dict[str, Holder]:
        cutoff, holders = self.snapshot.cutoff, {}
        days = cutoff, (cutoff - pd.DateOffset(years=1)).date()
        for name, site in self.snapshot.site.items():
            if self.snapshot.is_retired(name) or site.kind is SiteKind.GENERATOR:
                continue
            below = self.history.sites_below(name)
            peak_mw = self.designs.peak_mw(name) - sum(
                max(share, 0) * self.designs.peak_mw(other) for other, share in below.items()
            )
            # What an STS has beyond its zones is losses, and a large customer has no homes.
            supplies_zones = any(not self.snapshot.site[other].kind.is_dedicated for other in below)
            takes = not site.kind.is_dedicated and not (site.kind.is_bulk_supply and supplies_zones)
            today, year_ago = (
                {technology: own.on(day) for technology, own in self.history.own[name].items()}
                for day in days
            )
            holders[name] = Holder(name, site.region, takes * max(peak_mw, 0), today, year_ago)
        return self._around.with_others("holders of technology", dict[str, Holder], holders)

    def _allocated(
        self, scenario: Scenario
    ) -> tuple[dict[str, Floats], dict[str, dict[str, Origin]], list[Flag]]:
        """What is connected at each site, as the fields of a `Holding` before any transfer."""
        shape = (len(Holding._fields), len(self.technologies), HORIZON_YEARS + 1)
        own: dict[str, Floats] = {name: np.zeros(shape) for name in self.snapshot.site}
        origins: dict[str, dict[str, Origin]] = {}
        flags: list[Flag] = []
        now = year_reached(self._year, self._calendar)
        for position, technology in enumerate(self.technologies):
            found = allocate(self.snapshot.technology, scenario, technology, self._holders, now)
            flags += found.flags
            origins[technology] = {}
            for holder, years, origin in zip(
                self._holders, found.quantities, found.origins, strict=True
            ):
                if holder.name not in own:
                    continue
                today, year_before, quantity = own[holder.name][:, position]
                today[:], year_before[0], year_before[1:], quantity[:] = (
                    years[0],
                    years[0],
                    years[:-1],
                    years,
                )
                if holder.name not in self.history.supply.below:
                    origins[technology][holder.name] = origin
            if technology == SOLAR and found.quantities.any() and not found.quantities[:, 0].any():
                all_new = (
                    f"Scenario {scenario.name}: no solar is registered or estimated, so all of its "
                    "uptake is taken as new. Any that is already in the load is counted twice."
                )
                flags.append(warning("no_solar_today", all_new))
        return own, origins, flags

    def _holdings(
        self, seen: Snapshot, season: Season, result: ForecastResult, own: Mapping[str, Floats]
    ) -> Floats:
        supply = undiversified(seen, season)
        forecasts = {site.substation: site for site in result.sites if site.season is season}
        total = carry(supply, own, list(future_moves(supply, forecasts)))
        members = total_members(supply)
        none = np.zeros_like(next(iter(own.values())))
        sums = (sum_of(supply, total, members[n]) if n in members else none for n in self.members)
        return np.stack([*(total[name] for name in self.snapshot.site), *sums]).round(9) + 0.0

    def _lost(self, scenario: Scenario, own: Mapping[str, Floats], holdings: Floats) -> list[Flag]:
        """Technology that leaves with the load of a site that retires."""
        if not any(site.retired for site in self.snapshot.sites):
            return []
        supply, last = self.history.supply, self.history.supply.days[-1]
        top = [1 - sum(abs(k.share) for k in supply.links(n, last)) for n in self.snapshot.site]
        kept = np.array(top) @ holdings[: len(top), 0, -1, :, -1]
        given = np.sum([quantities[-1, :, -1] for quantities in own.values()], axis=0)
        return [
            warning(
                "uptake_retired",
                f"Scenario {scenario.name}, {technology}: the sites sum to {left / whole:.1%} of "
                "its uptake by the last year, as a site retires with load that no transfer takes.",
            )
            for technology, left, whole in zip(self.technologies, kept, given, strict=True)
            if left < 0.9999 * whole
        ]

    def _lay_maximum(self, outcome: Outcome, at: int, forecast: SiteForecast | Total) -> None:
        name, season, where = self.names[at], forecast.season, (at, SEASONS.index(forecast.season))
        if isinstance(forecast, SiteForecast):
            outcome.firm_mva[where] = [mva or np.nan for mva in forecast.firm_mva]
        if not forecast.demand:
            return
        mw = np.array([forecast.demand[poe].mw for poe in POE_LEVELS])
        outcome.mw[where] = mw
        outcome.mva[where] = [forecast.demand[poe].mva for poe in POE_LEVELS]
        first = forecast.years[0] - self._year
        holding = Holding(*outcome.holdings[where][..., first : first + HORIZON_YEARS])
        lender = self.designs.lender(name, season) if holding.quantity.any() else name
        if not lender or not (design := self.designs.days(lender).peaks.get(season)):
            return
        found = Overlay(design, self._shapes, self.technologies, holding, forecast.years).maximum(
            mw
        )
        drawing = mw > NO_LOAD_MW
        outcome.peak_slot[where] = np.where(drawing, found.slot, -1)
        parts_mw = found.parts_mw.round(PART_PLACES) * drawing[..., None]
        if parts_mw.any():
            laid_mw = mw + parts_mw.sum(axis=-1)
            # Rounding must not put levels that were all but equal out of order.
            high, middle, low = laid_mw
            ordered_mw = np.array([np.maximum(high, middle), middle, np.minimum(low, middle)])
            parts_mw[..., parts_mw.any(axis=(0, 1)).argmax()] += ordered_mw - laid_mw
            mvar = np.array([forecast.demand[poe].mvar for poe in POE_LEVELS])
            outcome.parts_mw[where], outcome.mw[where] = parts_mw, ordered_mw
            outcome.mva[where] = signed_mvas(ordered_mw, mvar)

    def _lay_minimum(self, outcome: Outcome, at: int, forecasts: Forecasts) -> None:
        name, summer = self.names[at], SEASONS.index(Season.SUMMER)
        design, site = self.designs.days(name), self.snapshot.site.get(name)
        if not design.lows or not design.low_year or (site and site.kind is SiteKind.GENERATOR):
            return
        years = self.snapshot.future_years(Season.SUMMER)
        growth = _minimum_growth(forecasts, self.members.get(name, {name: np.ones(len(years) + 1)}))
        holding = Holding(*outcome.holdings[at, summer, ..., 1:])
        overlay = Overlay(design.lows, self._shapes, self.technologies, holding, years)
        minimum_mw, slot = overlay.minimum(growth, design.low_year.year, self._calendar)
        if site and site.retired:
            open_years = [site.in_service(day) for day in self.history.supply.days[1:]]
            minimum_mw = np.where(open_years, minimum_mw, np.nan)
        outcome.minimum_mw[at] = minimum_levels(
            minimum_mw,
            design.low_year.peak_mw or 0,
            np.arange(1.0, len(years) + 1),
            self.snapshot.settings.technology.minimum_spread_percent,
        )
        outcome.minimum_slot[at], outcome.minimum_growth[at] = slot, growth


def _minimum_growth(forecasts: Forecasts, shares: Mapping[str, Floats]) -> Floats:
    """g for those shares of those sites: 1 plus steps ÷ start, times growth from year 4 on."""
    start_mw, grown_mw = 0.0, np.zeros(HORIZON_YEARS)
    for name, by_year in shares.items():
        forecast = forecasts.get((name, Season.SUMMER))
        if isinstance(forecast, SiteForecast) and forecast.start_mw is not None:
            rates = np.array(forecast.growth_percent) / 100
            rates[: MINIMUM_GROWS_FROM_YEAR - 1] = 0
            stepped_mw = forecast.start_mw + np.cumsum(forecast.step_mw)
            start_mw += by_year[0] * forecast.start_mw
            grown_mw += by_year[1:] * stepped_mw * np.cumprod(1 + rates)
    return (grown_mw / start_mw).clip(0) if start_mw > NO_LOAD_MW else np.ones(HORIZON_YEARS)
