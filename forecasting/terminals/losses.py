"""What lies between a station's sites and its own peak: losses, railway and cross-border flows.

Arrays hold today and then each forecast year, in their last axis.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from forecasting.arrays import Array
from forecasting.method_inputs.sensitivity import FlowKind
from forecasting.projection.supply import Supply
from forecasting.snapshot import SiteKind
from forecasting.surroundings import Surroundings
from forecasting.values import HORIZON_YEARS, Floats, Frozen

_SIGNS = {FlowKind.IMPORT: 1, FlowKind.EXPORT: -1, FlowKind.RAILWAY: 0}
_ZONES, _LOSSES, _CROSS_BORDER = range(3)
_TOTAL_SHAPE = (3, HORIZON_YEARS + 1)


class Balance(Frozen):
    """A terminal's or STS's restated peak, as the sum of the five parts that follow it."""

    year: int
    actual_mw: float
    zones_mw: float
    railway_mw: float
    cross_border_mw: float
    losses_mw: float
    unexplained_mw: float


@dataclass(frozen=True)
class Loads:
    site_mw: Mapping[str, Floats]
    direct_mw: Mapping[str, Floats] = field(default_factory=dict)
    """What is connected at a station itself."""
    step_mw: Mapping[str, Floats] = field(default_factory=dict)
    """The part of `site_mw` that came as steps."""
    index: Mapping[int, Floats] = field(default_factory=dict)
    """By past year: all zones together over their actuals then, by weather and growth alone."""
    others_mw: Floats = field(default_factory=lambda: np.zeros((2, *_TOTAL_SHAPE)))
    """The share of the total that a preview's other sites have: what is fixed, and what scales."""

    def scaled(self, names: Collection[str], scale: Floats) -> "Loads":
        def times(by_site: Mapping[str, Floats]) -> dict[str, Floats]:
            return {name: scale * mw if name in names else mw for name, mw in by_site.items()}

        fixed_mw, scaling_mw = self.others_mw
        return replace(
            self,
            site_mw=times(self.site_mw),
            step_mw=times(self.step_mw),
            index={year: scale * index for year, index in self.index.items()},
            others_mw=np.array([fixed_mw, scale * scaling_mw]),
        )


@dataclass(frozen=True)
class Parts:
    zones_mw: Floats
    losses_mw: Floats
    unexplained_mw: Floats
    cross_border_mw: float
    railway_mw: float = 0

    @property
    def station_mw(self) -> Floats:
        """What the station is planned for."""
        return self.zones_mw + self.losses_mw + self.unexplained_mw + self.railway_mw

    @property
    def network_mw(self) -> Floats:
        """What a top-down forecast describes: the network's own customers, less the railway."""
        return self.station_mw - self.railway_mw + self.cross_border_mw


class Stations:
    """One season's terminals and STSs, with the sites that are `forecast`.

    `actual_mw` are restated peaks, and `steps_mw` the past steps recorded at each site itself.
    """

    def __init__(
        self,
        supply: Supply,
        actual_mw: Mapping[str, Mapping[int, float]],
        forecast: Collection[str],
        steps_mw: Mapping[str, float],
        around: Surroundings | None = None,
    ) -> None:
        self.around = around or Surroundings()
        self.supply, self.snapshot, self.season = supply, supply.snapshot, supply.season
        self._actual_mw, self._steps_mw = actual_mw, steps_mw
        site, self.latest = self.snapshot.site, self.snapshot.latest_year(self.season)
        self._loaded = {n for n in forecast if site[n].kind is not SiteKind.GENERATOR}
        self.names = [
            name
            for name, below in supply.below.items()
            if site[name].kind.is_bulk_supply and name in forecast and self._loaded & set(below)
        ]
        """Lowest first."""
        self.scalable = {n for n in forecast if not site[n].kind.is_dedicated} - set(self.names)
        """Customers' plant is never scaled."""
        self.balances = {
            name: found
            for name in self.names
            if not self.snapshot.is_retired(name) and (found := self._balance(name))
        }
        self._in_total = {
            name: supply.in_total_by_year(name)
            for name in sorted(self._loaded)
            if site[name].kind is not SiteKind.TERMINAL
        }
        self._top_level = [
            name for name, own in self._in_total.items() if own.any() and self.around.is_own(name)
        ]

    def indexed(self, loads: Loads, stage: str = "") -> Loads:
        """With the index that unexplained load grows by. `stage` tells a run's loads apart."""
        index = {}
        for year in sorted({balance.year for balance in self.balances.values()}):
            key, work_out = f"{self.season} {stage} over {year}", partial(self._index, loads, year)
            if len(found := self.around.held(key, Array, work_out)):
                index[year] = found
        return replace(loads, index=index)

    def rolled_up(self, loads: Loads) -> Loads:
        """What the stations would be, with these loads at their sites."""
        rolled = replace(loads, site_mw=(site_mw := dict(loads.site_mw)))
        for name in self.names:
            site_mw[name] = self.parts(name, rolled).station_mw
        return rolled

    def parts(self, name: str, loads: Loads, zones_mw: Floats | None = None) -> Parts:
        """`zones_mw` is all that it supplies; by default, the sum of its sites in `loads`."""
        if zones_mw is None:
            zones_mw = self.supply.sum_below(name, loads.site_mw) + loads.direct_mw.get(name, 0)
        losses_mw, unexplained_mw, warmed = 0 * zones_mw, 0 * zones_mw, 1.0
        open_by_year = [
            day < (self.snapshot.site[name].retired or date.max) for day in self.supply.days
        ]
        if balance := self.balances.get(name):
            if balance.zones_mw > 0:
                losses_mw = balance.losses_mw * (zones_mw / balance.zones_mw) ** 2
                warmed = float(zones_mw.flat[0]) / balance.zones_mw
            if balance.unexplained_mw:
                index = loads.index.get(balance.year, 1)
                unexplained_mw += balance.unexplained_mw * index * np.array(open_by_year)
        cross_border_mw = railway_mw = 0.0
        for flow in self.snapshot.sensitivity.flows_at(name, self.season, self.latest):
            like = flow.reference_substation
            like_mw = self._actual_mw[like].get(self.latest) if like in loads.site_mw else None
            correction = float(loads.site_mw[like].flat[0]) / like_mw if like_mw else warmed
            cross_border_mw += _SIGNS[flow.kind] * flow.mw * correction
            railway_mw += flow.mw * (flow.kind is FlowKind.RAILWAY)
        return Parts(zones_mw, losses_mw, unexplained_mw, cross_border_mw, railway_mw)

    def total(self, loads: Loads) -> Parts:
        """At the system's peak, with unexplained load among the losses."""
        mw = sum(self._shares_of_total(loads).values(), loads.others_mw.sum(axis=0))
        return Parts(mw[_ZONES], mw[_LOSSES], 0 * mw[_LOSSES], float(mw[_CROSS_BORDER, 0]))

    def with_others(self, loads: Loads, stage: str) -> Loads:
        """With the rest of the total, as `note_total` left it for that stage."""
        others_mw = self.around.sum_of_others(f"{self.season} {stage} total")
        return replace(loads, others_mw=loads.others_mw + others_mw)

    def note_total(self, loads: Loads, stage: str, scale: Floats) -> None:
        """Each site's share, as a line that is true at no scale and at that one."""
        if not self.around.is_whole:
            return
        fixed, scaled = (
            self._shares_of_total(self.rolled_up(loads.scaled(self.scalable, by)))
            for by in (0 * scale, scale)
        )
        rows = [(fixed[name], (scaled[name] - fixed[name]) / scale) for name in fixed]
        shape = (len(rows), 2, *_TOTAL_SHAPE)
        self.around.note_by_site(
            f"{self.season} {stage} total", list(fixed), np.reshape(rows, shape)
        )

    def _shares_of_total(self, loads: Loads) -> dict[str, Floats]:
        shares: dict[str, Floats] = defaultdict(lambda: np.zeros(_TOTAL_SHAPE))
        for name in self._top_level:
            shares[name][_ZONES] = self._in_total[name] * loads.site_mw[name]
        for name in filter(self.around.is_own, self.names):
            parts, mw = self.parts(name, loads), shares[name]
            lost_mw = parts.losses_mw + parts.unexplained_mw
            mw[_CROSS_BORDER] = parts.cross_border_mw
            mw[_LOSSES] = self._in_total.get(name, 1) * lost_mw
            if name in self._in_total:  # an STS, whose demand holds its losses and railway
                mw[_ZONES] -= self._in_total[name] * (lost_mw + parts.railway_mw)
            else:
                mw[_ZONES] += loads.direct_mw.get(name, 0)
        return shares

    def _index(self, loads: Loads, year: int) -> Floats:
        """Empty where no zone has an actual."""
        zones = [
            name
            for name in sorted(self._loaded)
            if self.snapshot.site[name].kind is SiteKind.ZONE and year in self._actual_mw[name]
            if not self.snapshot.is_retired(name)
        ]
        actual_mw = sum(self._actual_mw[name][year] for name in zones)
        grown_mw = sum(loads.site_mw[name] - loads.step_mw.get(name, 0) for name in zones)
        return np.divide(grown_mw, actual_mw) if actual_mw > 0 else np.empty(0)

    def _supplied_actual_mw(self, name: str, year: int) -> float | None:
        """With that season's own diversity. None if a site that was then there has no peak."""
        total_mw = self._steps_mw.get(name, 0)
        for member, weight in self.supply.sites_of(name, self.snapshot.cutoff, year).items():
            if member not in self._loaded or self.snapshot.is_retired(member):
                continue
            peaks = self._actual_mw[member]
            if member in self.names and year not in peaks:
                mw = self._supplied_actual_mw(member, year)
            elif year < min(peaks, default=year + 1):
                mw = self._steps_mw.get(member, 0)
            else:
                mw = peaks.get(year)
            if mw is None:
                return None
            total_mw += weight * mw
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
