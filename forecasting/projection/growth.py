"""Each year's growth: a zone's own, drawn towards its region's, and its parents' from it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from forecasting.power import power_factor_of
from forecasting.projection.account import MVAR, MW, POE, Account, as_load
from forecasting.projection.outlook import Outlook
from forecasting.projection.rates import RegionalRates
from forecasting.results import Part
from forecasting.sites.factors import SiteFactors
from forecasting.snapshot import SiteKind
from forecasting.surroundings import Surroundings
from forecasting.values import HORIZON_YEARS, NO_LOAD_MW, Floats, Mask, name_key, note, warning

# A rate that fades holds for this many years, then goes half way in each as many.
FADING_YEARS = 5
REASONS = {
    Part.OWN_GROWTH: "Its own rate or trend; for a parent, that of its sites.",
    Part.REGIONAL_SHIFT: "What draws own rates towards the region's.",
    Part.TOP_DOWN_RATE: "What the top-down rate gives beyond own growth.",
}


@dataclass
class _Supplied:
    """One parent's sites in one year, as rows of the account."""

    rows: list[int] = field(default_factory=list)
    shares: list[float] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)


class Growth:
    """Arrays have a row for each site. Rates are measured at `poe`.

    With `steady_margin`, a straight line adds the same MW at every POE level.
    """

    def __init__(
        self,
        account: Account,
        outlooks: Mapping[str, Outlook],
        factors: Mapping[str, SiteFactors],
        poe: int,
        steady_margin: bool,
        around: Surroundings,
    ) -> None:
        self._account, self._poe, self._steady_margin = account, POE[poe], steady_margin
        self._snapshot, self._season = account.supply.snapshot, account.supply.season
        self._sites = sites = account.supply.sites
        self._around, self._names = around, [site.name for site in sites]
        self._rates = RegionalRates(self._snapshot, self._season)
        own = [outlooks.get(site.name) or Outlook() for site in sites]
        self._summed = np.array([outlook.summed for outlook in own])
        self._inherits = [outlook.inherits for outlook in own]
        self._empty = np.array([not outlook.start_mw for outlook in own])
        self._generator = np.array([site.kind is SiteKind.GENERATOR for site in sites])
        self._regional = np.array([s.name in outlooks and not s.kind.is_dedicated for s in sites])
        self._diversity = np.array([factors[site.name].diversity.value for site in sites])
        self._power_factor = [factors[site.name].power.value for site in sites]
        self._own_percent = np.array([outlook.growth_percent for outlook in own], float)
        self._long_run_percent = np.array([outlook.last_percent for outlook in own], float)
        self._last_percent = self._own_percent.copy()
        # NaN in the years that follow a rate.
        self._rise_mw = np.full((len(sites), HORIZON_YEARS + 1), np.nan)
        for row, outlook in enumerate(own):
            if outlook.start_mw:
                self._power_factor[row] = power_factor_of(outlook.start_mw, outlook.start_mvar)
            rises_mw = np.multiply(outlook.rise_mva, abs(self._power_factor[row]))
            self._rise_mw[row, 1 : len(rises_mw) + 1] = rises_mw
        self._regions: dict[str, Mask] = defaultdict(lambda: np.zeros(len(sites), bool))
        for row, site in enumerate(sites):
            self._regions[name_key(site.region)][row] = True
        self._supplied: dict[int, _Supplied] = {}

    def rise_mw(self, name: str, ahead: int) -> float:
        """What its straight line adds in that year; NaN if it follows a rate."""
        return float(self._rise_mw[self._account.row[name], ahead])

    def hand_over(self, source: str, to: str, mw: float, ahead: int) -> None:
        """Before a transfer is posted: a site with no history takes on that load's growth."""
        giver, taker = self._account.row[source], self._account.row[to]
        giver_mw, taker_mw = self._account.loads[[giver, taker], MW, self._poe, ahead]
        if not self._inherits[taker] or min(mw, giver_mw) <= NO_LOAD_MW:
            return
        for percent in (self._own_percent, self._long_run_percent, self._last_percent):
            percent[taker] += (percent[giver] - percent[taker]) * mw / (mw + max(taker_mw, 0))
        moved_mw = np.nan_to_num(self._rise_mw[giver]) * mw / giver_mw
        self._rise_mw[giver] -= moved_mw
        self._rise_mw[taker] += moved_mw

    def post(self, ahead: int, top_down_percent: Mapping[str, float]) -> None:
        """`top_down_percent` replaces the growth of the sites that it names."""
        account = self._account
        loads = account.loads[..., ahead:]
        mw = loads[:, MW, self._poe, 0].copy()
        supplied, follows = self._followers(ahead, mw)
        rising = ~np.isnan(self._rise_mw[:, ahead]) & ~follows
        own = self._own_percents(ahead, mw, rising) * ~follows
        percents = {Part.OWN_GROWTH: own}
        trending = self._regional & ~follows & ~rising & (mw >= 0)
        percents[Part.OWN_GROWTH], percents[Part.REGIONAL_SHIFT] = self._towards_regions(
            ahead, mw, own, trending
        )
        if top_down_percent:
            rows = [account.row[name] for name in top_down_percent]
            percents[Part.TOP_DOWN_RATE] = extra = np.zeros(len(mw))
            extra[rows] = np.array(list(top_down_percent.values())) - own[rows]

        parts = [part for part, percent in percents.items() if percent.any() or rising.any()]
        added = np.array([percents[part] / 100 for part in parts]).reshape(-1, len(mw), 1, 1, 1)
        added = added * loads
        if rising.any():
            self._along_lines(added[0], ahead, mw, rising & (own > -100))
        for parent, sites in supplied.items():
            added[:, parent] += self._carried(added, loads, parent, sites, follows[parent])
        if ahead == self._snapshot.settings.growth.adjusted_rate_years:
            grown = 100 * added[:, :, MW, self._poe, 0].sum(axis=0)
            rates = np.sum(list(percents.values()), axis=0)
            self._last_percent = np.divide(grown, mw, out=rates, where=mw > NO_LOAD_MW)
        for part, part_loads in zip(parts, added, strict=True):
            account.post_everywhere(part, REASONS[part], ahead, part_loads)

    def _followers(self, ahead: int, mw: Floats) -> tuple[dict[int, _Supplied], Mask]:
        """Each parent's sites, lowest parent first, and which parents grow as their sites do."""
        supply, row = self._account.supply, self._account.row
        since, day = supply.days[ahead - 1 : ahead + 1]
        if ahead == 1 or any(since < c.date <= day for s in self._sites for c in s.parent_changes):
            supplied: dict[int, _Supplied] = defaultdict(_Supplied)
            for site in self._sites:
                for link in supply.links(site.name, day):
                    sites = supplied[row[link.parent]]
                    sites.rows.append(row[site.name])
                    sites.shares.append(link.share)
                    sites.weights.append(link.weight)
            self._supplied = dict(sorted(supplied.items()))
        follows, loaded = self._summed.copy(), (mw > NO_LOAD_MW) & ~self._generator
        for parent, sites in self._supplied.items():
            follows[parent] |= self._sites[parent].kind.is_bulk_supply and loaded[sites.rows].any()
        return self._supplied, follows

    def _own_percents(self, ahead: int, mw: Floats, rising: Mask) -> Floats:
        """A falling line stops at zero."""
        of_lines = np.divide(
            100 * self._rise_mw[:, ahead], mw, out=np.zeros(len(mw)), where=mw > NO_LOAD_MW
        )
        year = self._snapshot.latest_year(self._season) + ahead
        for row in np.flatnonzero(rising & (of_lines <= -100)):
            zero = warning("trend_reaches_zero", f"Its trend reaches zero in {year}.")
            self._account.flags[self._sites[row].name].append(zero)
        faded = 1 - 0.5 ** max(ahead / FADING_YEARS - 1, 0)
        rates = self._own_percent + faded * (self._long_run_percent - self._own_percent)
        return np.where(rising, np.maximum(of_lines, -100), rates)

    def _along_lines(self, added: Floats, ahead: int, mw: Floats, rising: Mask) -> None:
        """In place: where a straight line is more than a rate on the load that is there."""
        if self._steady_margin:
            added[rising] = added[rising][:, :, self._poe, None, :1]
        starting = rising & self._empty & (np.abs(mw) <= NO_LOAD_MW) & (self._rise_mw[:, ahead] > 0)
        for row in np.flatnonzero(starting):
            if self._sites[row].in_service(self._account.supply.days[ahead]):
                rise = as_load(self._rise_mw[row, ahead], self._power_factor[row])
                added[row] = rise[..., ahead:]

    def _towards_regions(
        self, ahead: int, mw: Floats, own: Floats, trending: Mask
    ) -> tuple[Floats, Floats]:
        """Own rates, and the points that are added to them.

        Years 4 to 10 add one amount to every zone's rate, so that the region's diversified load
        grows at its rate. Later years go in equal steps from year 10's rate to year 16's.
        """
        rules, latest = self._snapshot.settings.growth, self._snapshot.latest_year(self._season)
        own, shift, late = own.copy(), np.zeros(len(mw)), ahead > rules.adjusted_rate_years
        year = latest + (max(ahead, rules.regional_rate_from_year) if late else ahead)
        for region, members in self._regions.items() if ahead > rules.own_rate_years else ():
            rows, regional = members & trending, self._rates.percent(region, year)
            if late:
                steps = rules.regional_rate_from_year - rules.adjusted_rate_years
                progress = min((ahead - rules.adjusted_rate_years) / steps, 1)
                last, target = self._last_percent[rows], own[rows] if regional is None else regional
                changed = own if regional is None else shift
                changed[rows] += last + (target - last) * progress - own[rows]
            elif regional is not None:
                weights = mw[rows] * self._diversity[rows]
                weight, weighted = self._around.total(
                    f"own rates in {region}, {self._season} {year}",
                    list(compress(self._names, rows)),
                    np.stack([weights, weights * own[rows]], axis=1),
                )
                shift[rows] = regional - (weighted / weight if weight > 0 else own[rows])
            elif ahead == rules.own_rate_years + 1:
                lacks = f"No regional rate covers {self._season} {year}: own rates go on till then."
                for row in np.flatnonzero(rows):
                    self._account.flags[self._sites[row].name].append(
                        note("no_regional_rate", lacks)
                    )
        return own, shift

    def _carried(
        self, added: Floats, loads: Floats, parent: int, sites: _Supplied, follows: bool
    ) -> Floats:
        """What each part of its sites' growth is at a parent.

        A parent with peaks of its own grows at the mean rate of the load that it supplies, weighted
        by MW, on its demand before generation. A zone's own trend already holds the load below it.
        """
        rows, weights = np.array(sites.rows), np.array(sites.weights)
        averaged = (loads[rows, MW, self._poe, 0] > NO_LOAD_MW) & ~self._generator[rows]
        if self._summed[parent]:
            averaged[:] = False
        summed = ~averaged if follows else self._generator[rows]
        carried = np.einsum("s,psqly->pqly", weights[summed], added[:, rows[summed]])
        if follows and averaged.any():
            shares, own = np.array(sites.shares)[averaged], rows[averaged]
            supplied_mw = np.einsum("s,sly->ly", shares, loads[own, MW])
            grown_mw = np.einsum("s,psly->ply", shares, added[:, own, MW])
            rates = np.divide(grown_mw, supplied_mw, out=0 * grown_mw, where=supplied_mw > 0)
            gross = loads[parent] - np.einsum("s,sqly->qly", weights[summed], loads[rows[summed]])
            carried[:, MW] += rates * gross[MW]
            carried[:, MVAR] += rates * gross[MVAR]
        return carried
