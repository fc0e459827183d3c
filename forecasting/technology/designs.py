"""Whose days each site and total is forecast on: its own, its sites' summed, or borrowed ones."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from forecasting.methods.base import NetworkContext
from forecasting.projection.supply import Supply
from forecasting.snapshot import SiteKind
from forecasting.store import at_hand
from forecasting.technology.design_days import MIN_SUMMED_SHARE, DesignDays
from forecasting.technology.inputs import SOLAR
from forecasting.technology.outcomes import SYSTEM, total_name
from forecasting.technology.underlying import (
    Member,
    UnderlyingLoad,
    get_design_days,
    own_underlying,
    summed_underlying,
)
from forecasting.values import Floats, Season, name_key


def total_members(supply: Supply) -> dict[str, dict[str, Floats]]:
    """For each total that a result can have, its sites' shares by year."""
    members: dict[str, dict[str, Floats]] = {}
    many_areas = len({site.area for site in supply.snapshot.sites}) > 1
    for name, site in supply.snapshot.site.items():
        shares = supply.in_total_by_year(name)
        if site.kind not in (SiteKind.TERMINAL, SiteKind.GENERATOR) and shares.any():
            for area in (None, site.area) if many_areas else (None,):
                total = total_name(area, site.kind is SiteKind.CUSTOMER)
                members.setdefault(total, {})[name] = shares
    return members


class Designs:
    """Each is worked out when it is first asked for, and cached in the store."""

    def __init__(self, network: NetworkContext) -> None:
        self._network, self._history, self._snapshot = network, network.technology, network.snapshot
        self._loads: dict[str, UnderlyingLoad] = {}
        self._days: dict[str, DesignDays] = {}
        self.scaled_up: dict[str, float] = {}
        """For each sum that lacks some sites' readings, the share of its peak that it has."""

    @cached_property
    def _totals(self) -> dict[str, dict[str, float]]:
        totals = {
            total: {name: float(by_year[0]) for name, by_year in shares.items() if by_year[0]}
            for total, shares in total_members(self._history.supply).items()
        }
        for name, site in self._snapshot.site.items():
            if site.kind is SiteKind.ZONE and site.region:
                totals.setdefault(_region_name(site.region), {})[name] = 1
        return totals

    def fetch(self, names: list[str]) -> None:
        """Read these sites' days in a few trips to the store, rather than one for each."""
        arguments = {name: own for name in names if (own := self._arguments(name))}
        loads = own_underlying.each(self._network.store, arguments)
        self._loads |= {name: load for name, load in loads.items() if load.seasons}
        near = at_hand(self._network.store, [load.design_days_key for load in loads.values()])
        self._days |= {n: get_design_days(near, loads[n].design_days_key) for n in self._loads}

    def load(self, name: str) -> UnderlyingLoad:
        """From its own readings or, failing those, from its sites'."""
        if name not in self._loads and name in self._snapshot.site:
            arguments = self._arguments(name)
            own = own_underlying(self._network.store, *arguments) if arguments else UnderlyingLoad()
            self._loads[name] = own if own.seasons else self._summed(name) or own
        elif name not in self._loads:
            self._loads[name] = self._network.surroundings.held(
                f"load of {name}", UnderlyingLoad, lambda: self._summed(name) or UnderlyingLoad()
            )
        return self._loads[name]

    def days(self, name: str) -> DesignDays:
        """Empty for a site with no readings at it or below it."""
        if name not in self._days:
            self._days[name] = get_design_days(self._network.store, self.load(name).design_days_key)
        return self._days[name]

    def lender(self, name: str, season: Season) -> str | None:
        """Itself, else its nearest parent, its region or the system: the first with such days."""
        lenders = [name]
        if site := self._snapshot.site.get(name):
            day = max(self._snapshot.cutoff, site.commissioned or self._snapshot.cutoff)
            lenders += [*self._history.supply.above(name, day), _region_name(site.region)]
        return next((n for n in (*lenders, SYSTEM) if season in self.load(n).seasons), None)

    def peak_mw(self, name: str) -> float:
        """The higher of its latest summer and winter peaks, restated, or else its sites' sum."""
        if self._snapshot.is_retired(name):
            return 0
        seasons = (analysis.peak_mw for analysis in self._network.analyses[name].values())
        if latest := [peaks[max(peaks)] for peaks in seasons if peaks]:
            return max(*latest, 0)
        below = self._history.sites_below(name).items()
        return sum(max(share, 0) * self.peak_mw(site) for site, share in below)

    def _arguments(self, name: str) -> tuple[Any, ...] | None:
        """Of `own_underlying`; None for a site whose own readings cannot give design days."""
        measured = self._history.measured.get(name)
        if not measured or not measured.half_hours or self._snapshot.is_retired(name):
            return None
        metering, detail_key, _ = self._history.measuring[name]
        steps = self._network.restatements(name)
        return metering, detail_key, measured.half_hours, self._history.past(name), steps

    def _summed(self, name: str) -> UnderlyingLoad | None:
        history, snapshot = self._history, self._snapshot
        is_site = name in snapshot.site
        shares: Mapping[str, float] = (
            history.sites_below(name) if is_site else self._totals.get(name, {})
        )
        read = {site: share for site, share in shares.items() if self.load(site).seasons}
        whole_mw, read_mw = (
            sum(max(share, 0) * self.peak_mw(site) for site, share in sites.items())
            for sites in (shares, read)
        )
        if not read_mw:
            return None
        if read_mw < whole_mw:
            self.scaled_up[name] = read_mw / whole_mw
        members = [
            Member(
                self.load(site),
                share * (whole_mw / read_mw if share > 0 else 1),
                solar.quantities[-1] if (solar := history.total[site].get(SOLAR)) else 0,
            )
            for site, share in read.items()
        ]
        installed = history.total[name] if is_site else history.summed(shares)
        return summed_underlying(
            self._network.store,
            snapshot.settings.calendar,
            snapshot.forecast_year,
            members,
            history.registered.past(None, installed),
            read_mw >= MIN_SUMMED_SHARE * whole_mw,
        )


def _region_name(region: str) -> str:
    return f"(region {name_key(region)})"
