"""From zones up to terminal stations and the total: diversity, losses and boundary flows.

Arrays hold the latest season and then each forecast year.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from forecasting.method_inputs.sensitivity import FlowKind
from forecasting.results import Factor
from forecasting.snapshot import Site, SiteKind, Snapshot
from forecasting.topology import all_parents, bottom_up, is_top_level, parent_shares
from forecasting.values import HORIZON_YEARS, Floats, Frozen, Season

_SIGNS = {FlowKind.IMPORT: 1, FlowKind.EXPORT: -1, FlowKind.RAILWAY: 0}


class Diversified(Protocol):
    @property
    def diversity(self) -> Factor: ...
    @property
    def area_diversity(self) -> Factor | None: ...


class Balance(Frozen):
    """A terminal's or STS's actual peak, as the sum of the five parts that follow it."""

    year: int
    actual_mw: float
    zones_mw: float
    railway_mw: float
    cross_border_mw: float
    losses_mw: float
    unexplained_mw: float


@dataclass(frozen=True)
class Parts:
    zones_mw: Floats
    losses_mw: Floats
    """With any load that no site explains."""
    cross_border_mw: float
    railway_mw: float = 0

    @property
    def station_mw(self) -> Floats:
        """What the station is planned for."""
        return self.zones_mw + self.losses_mw + self.railway_mw

    @property
    def network_mw(self) -> Floats:
        """What a top-down forecast describes: the network's own customers, less the railway."""
        return self.zones_mw + self.losses_mw + self.cross_border_mw


def supplied_weights(
    snapshot: Snapshot, season: Season, factors: Mapping[str, Diversified]
) -> dict[str, dict[str, Floats]]:
    """For each terminal and STS, lowest first: its sites' diversity times their share on it."""
    latest = snapshot.latest_year(season)
    days = [snapshot.step_cutoff(season, latest + ahead) for ahead in range(HORIZON_YEARS + 1)]
    order = bottom_up(snapshot)
    weights: dict[str, dict[str, Floats]] = {s.name: {} for s in order if s.kind.is_bulk_supply}
    for site in order:
        if site.name not in factors or site.kind is SiteKind.GENERATOR:
            continue
        shares = [parent_shares(site, day) for day in (days if site.parent_changes else days[:1])]
        for parent in all_parents(site):
            if parent in weights:
                share = np.broadcast_to([year.get(parent, 0) for year in shares], len(days))
                weights[parent][site.name] = share * factors[site.name].diversity.value
    return {name: members for name, members in weights.items() if members}


class Supply:
    """One season's network. `factors` holds the sites that have a forecast."""

    def __init__(
        self,
        snapshot: Snapshot,
        season: Season,
        actual_mw: Mapping[str, Mapping[int, float]],
        factors: Mapping[str, Diversified],
    ) -> None:
        self.snapshot, self.season, self.factors = snapshot, season, factors
        self.latest, self._actual_mw = snapshot.latest_year(season), actual_mw
        self.weights = supplied_weights(snapshot, season, factors)
        self.balances = {name: found for name in self.weights if (found := self._balance(name))}
        self._system_weights = {
            name: self._system_weight(snapshot.site[name])
            for name in factors
            if snapshot.site[name].kind not in (SiteKind.TERMINAL, SiteKind.GENERATOR)
        }

    def roll_up(self, site_mw: Mapping[str, Floats]) -> dict[str, Floats]:
        """With each terminal and STS as the sum of what it supplies."""
        rolled = dict(site_mw)
        for name in self.weights:
            rolled[name] = self.parts(name, rolled).station_mw
        return rolled

    def parts(self, name: str, site_mw: Mapping[str, Floats]) -> Parts:
        zones_mw = np.sum([w * site_mw[site] for site, w in self.weights[name].items()], axis=0)
        losses_mw, warmed = np.zeros_like(zones_mw), 1.0
        if balance := self.balances.get(name):
            if balance.zones_mw > 0:
                losses_mw += balance.losses_mw * (zones_mw / balance.zones_mw) ** 2
                warmed = zones_mw[0] / balance.zones_mw
            if balance.unexplained_mw:
                losses_mw += balance.unexplained_mw * self._network_index(site_mw, balance.year)
        cross_border_mw = railway_mw = 0.0
        for flow in self.snapshot.sensitivity.flows_at(name, self.season, self.latest):
            like = flow.reference_substation
            like_mw = self._actual_mw.get(like, {}).get(self.latest) if like in site_mw else None
            correction = site_mw[like][0] / like_mw if like_mw else warmed
            cross_border_mw += _SIGNS[flow.kind] * flow.mw * correction
            railway_mw += flow.mw * (flow.kind is FlowKind.RAILWAY)
        return Parts(zones_mw, losses_mw, cross_border_mw, railway_mw)

    def total(self, site_mw: Mapping[str, Floats]) -> Parts:
        """At the system's peak. `site_mw` has the STSs too."""
        zones_mw, losses_mw = np.zeros((2, HORIZON_YEARS + 1))
        cross_border_mw = 0.0
        for name, weight in self._system_weights.items():
            zones_mw += weight * site_mw[name]
        for name in self.weights:
            parts = self.parts(name, site_mw)
            cross_border_mw += parts.cross_border_mw
            if name in self._system_weights:  # an STS, whose demand holds its losses and railway
                zones_mw -= self._system_weights[name] * (parts.losses_mw + parts.railway_mw)
            losses_mw += self._system_weights.get(name, 1) * parts.losses_mw
        return Parts(zones_mw, losses_mw, cross_border_mw)

    def _system_weight(self, site: Site) -> Floats:
        years = range(self.latest, self.latest + (HORIZON_YEARS + 1 if site.parent_changes else 1))
        days = (self.snapshot.step_cutoff(self.season, year) for year in years)
        factors = self.factors[site.name]
        top_level = np.array([is_top_level(self.snapshot, site, day) for day in days])
        return top_level * (factors.area_diversity or factors.diversity).value

    def _network_index(self, site_mw: Mapping[str, Floats], year: int) -> Floats | float:
        """All zones together over their actuals, which no transfer between them disturbs."""
        zones = [name for name in self.factors if self.snapshot.site[name].kind is SiteKind.ZONE]
        zones = [name for name in zones if year in self._actual_mw[name]]
        actual_mw = sum(self._actual_mw[name][year] for name in zones)
        return np.sum([site_mw[name] for name in zones], axis=0) / actual_mw if actual_mw > 0 else 1

    def _supplied_actual_mw(self, name: str, year: int) -> float | None:
        """With that season's own diversity. None if a site that was then there has no peak."""
        day, total_mw = self.snapshot.step_cutoff(self.season, year), 0.0
        for member in self.weights[name]:
            site, peaks = self.snapshot.site[member], self._actual_mw[member]
            share = parent_shares(site, day).get(name, 0)
            if member in self.weights and year not in peaks:
                mw = self._supplied_actual_mw(member, year)
            elif share and site.in_service(day) and year >= min(peaks, default=year + 1):
                mw = peaks.get(year)
            else:
                continue
            if mw is None:
                return None
            total_mw += share * self.factors[member].diversity.in_year(year) * mw
        return total_mw

    def _balance(self, name: str) -> Balance | None:
        """For the last season in which the station and all its sites have a peak."""
        for year, actual_mw in sorted(self._actual_mw.get(name, {}).items(), reverse=True):
            if (zones_mw := self._supplied_actual_mw(name, year)) is None:
                continue
            flows = self.snapshot.sensitivity.flows_at(name, self.season, year)
            railway_mw = sum(flow.mw for flow in flows if flow.kind is FlowKind.RAILWAY)
            cross_border_mw = sum(_SIGNS[flow.kind] * flow.mw for flow in flows)
            gap_mw = actual_mw - zones_mw - railway_mw - cross_border_mw
            most_mw = self.snapshot.settings.sensitivity.max_loss_percent / 100 * actual_mw
            losses_mw = max(min(gap_mw, most_mw), 0) if zones_mw > 0 else 0
            return Balance(
                year=year,
                actual_mw=actual_mw,
                zones_mw=zones_mw,
                railway_mw=railway_mw,
                cross_border_mw=cross_border_mw,
                losses_mw=losses_mw,
                unexplained_mw=gap_mw - losses_mw,
            )
        return None
