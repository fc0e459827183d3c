"""One season, from corrected peaks to reconciled zones and their stations."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from forecasting.methods.base import NetworkContext
from forecasting.methods.sensitivity.correction import Correction
from forecasting.methods.sensitivity.growth import find_outlooks
from forecasting.methods.sensitivity.rates import TopDownRates
from forecasting.power import mvar_per_mw
from forecasting.projection.account import MVAR, MW, POE, SHAPE, Posting, as_load
from forecasting.projection.forecast import Projection, Rules
from forecasting.projection.steps import SizedStep
from forecasting.projection.supply import Supply
from forecasting.results import Part
from forecasting.sites.factors import SiteFactors
from forecasting.snapshot import StepKind
from forecasting.terminals.losses import Loads, Stations
from forecasting.terminals.reconciliation import compare, find_scale
from forecasting.terminals.top_down import TOTAL, TopDownForecast
from forecasting.values import HORIZON_YEARS, NO_LOAD_MW, Floats, Season, Severity

RULES = Rules(poe=10, generation=False)
GROWN = "grown"
REASONS = {
    Part.RECONCILIATION: "Zones are scaled so that, with losses, they meet the top-down total.",
    Part.LOSSES: "Losses, which go with the square of demand.",
    Part.UNEXPLAINED: "What its sites and losses leave of its peak. It grows with the network.",
    Part.RAILWAY: "Railway load, as last measured.",
    Part.POWER_FACTOR: "A station keeps the power factor of its last peak.",
}


class ReconciledSeason:
    """The account is posted as it is made. `preliminary_mw` is each site's POE10 before scaling."""

    def __init__(
        self,
        network: NetworkContext,
        season: Season,
        corrections: Mapping[str, Correction],
        top_down: TopDownForecast | None,
        last_factors: Mapping[str, SiteFactors],
    ) -> None:
        self.snapshot, self.season = network.snapshot, season
        self.projection = Projection(network, season, find_outlooks(network, season), RULES)
        self.account, outlooks = self.projection.account, self.projection.outlooks
        actual_mw = {
            name: {year: peak.actual_mw + peak.added_back_mw for year, peak in found.peaks.items()}
            for name, found in corrections.items()
        }
        entries = network.past[season].entries
        steps_mw = {n: sum(e.mw for e in entries(n) if not e.from_below) for n in outlooks}
        around = network.surroundings
        self.stations = Stations(self.account.supply, actual_mw, outlooks, steps_mw, around)
        # The first year's rate runs from the last season as it was, with its own diversity.
        last = Supply(self.snapshot, season, last_factors, generation=RULES.generation)
        as_it_was = Stations(last, actual_mw, outlooks, steps_mw, around)
        rates = TopDownRates(as_it_was, self._loads(), top_down)
        self.top_down_years: dict[str, list[int]] = defaultdict(list)
        for ahead in range(1, HORIZON_YEARS + 1):
            early = ahead <= self.snapshot.settings.growth.adjusted_rate_years
            self.projection.advance(ahead, self._greater_rates(rates, ahead) if early else None)

        grown = self.stations.with_others(self.stations.indexed(self._loads(), GROWN), GROWN)
        loads, years = self.stations.rolled_up(grown), self.snapshot.future_years(season)
        self.preliminary_mw = loads.site_mw
        total_mw = top_down.mw(TOTAL, season, 10, years) if top_down else None
        scale = None
        if total_mw is not None and rates.credible:
            scale = find_scale(self.stations, loads, total_mw)
        self.reconciliation = compare(self.stations, loads, top_down, scale).model_copy(
            update={"first_year_percent": rates.measured_percent}
        )
        self.scale = np.concatenate([[1], np.ones(len(years)) if scale is None else scale])
        self.stations.note_total(grown, GROWN, self.scale)
        self._post_stations(self.scale)

    def post_extra_mvar(self) -> None:
        """Last of all, so that no ratio or power factor scales it."""
        adjustments = self.snapshot.sensitivity.adjustments_for(self.snapshot.forecast_year)
        for name, adjustment in adjustments.items():
            if adjustment.extra_mvar and name in self.projection.outlooks:
                extra = np.zeros(SHAPE)
                extra[MVAR, :, 1:] = adjustment.extra_mvar
                reason = f"MVAr that its meter does not see: {adjustment.reason}"
                self.account.post_here(name, Posting(Part.LOSSES, reason, extra))

    def _loads(self, poe: int | slice = POE[10]) -> Loads:
        """As the account stands, which is before any losses."""
        account, stations = self.account, self.stations.names
        mw = {name: account.load[name][MW, poe].copy() for name in self.projection.outlooks}
        direct_mw = {name: mw[name] - account.supply.sum_below(name, mw) for name in stations}
        return Loads(mw, direct_mw, {name: account.step_load(name)[MW, poe] for name in mw})

    def _greater_rates(self, rates: TopDownRates, ahead: int) -> dict[str, float]:
        """Where the top-down rate gives more, it stands in for generic growth and large loads."""
        projection, year = self.projection, self.snapshot.latest_year(self.season) + ahead
        changes, large_mva = projection.changes(ahead), defaultdict[str, float](float)
        for sized in projection.due[ahead]:
            if sized.step.kind is StepKind.SPOT:
                large_mva[sized.step.substation] += sized.mva
        greater = {}
        for name, outlook in projection.outlooks.items():
            site, last_mw = self.snapshot.site[name], changes.mw(name)
            if site.kind.is_dedicated or outlook.summed or last_mw <= NO_LOAD_MW:
                continue
            if (percent := rates.percent(name, year)) is not None:
                large_mw = large_mva[name] * abs(changes.power_factor(name))
                local_mw = projection.growth.rise_mw(name, ahead) + large_mw
                if percent / 100 * last_mw > local_mw + NO_LOAD_MW:
                    greater[name] = percent
                    self.top_down_years[name].append(year)
        projection.due[ahead] = [_unless_covered(sized, greater) for sized in projection.due[ahead]]
        return greater

    def _post_stations(self, scale: Floats) -> None:
        account, stations = self.account, self.stations.names
        levels = self.stations.indexed(self._loads(slice(None)), "levels")
        loads = levels.scaled(self.stations.scalable, scale)

        def post(name: str, part: Part, load: Floats) -> None:
            account.post_adjustment(name, part, REASONS[part], load, stations)

        for name in self.stations.scalable if (scale != 1).any() else ():
            post(name, Part.RECONCILIATION, (scale - 1) * account.load[name])
        for name in stations:
            power = self.projection.factors[name].power
            parts = self.stations.parts(name, loads, account.load[name][MW].copy())
            post(name, Part.LOSSES, as_load(parts.losses_mw, power.value))
            post(name, Part.UNEXPLAINED, as_load(parts.unexplained_mw, power.value))
            post(name, Part.RAILWAY, as_load(parts.railway_mw, power.value))
        for name in stations:
            if by_year := self.projection.factors[name].power.by_year:
                change, (mw, mvar) = np.zeros(SHAPE), account.load[name]
                change[MVAR] = mw * mvar_per_mw(by_year[max(by_year)]) - mvar
                part = Part.POWER_FACTOR
                account.post_here(name, Posting(part, REASONS[part], change))


def _unless_covered(sized: SizedStep, top_down_percent: Mapping[str, float]) -> SizedStep:
    percent = top_down_percent.get(sized.step.substation)
    if percent is None or sized.step.kind is not StepKind.SPOT or not sized.mva:
        return sized
    covered = (
        f"The top-down rate of {percent:+.1f}% gives more than generic growth and large loads "
        f"together, so it stands in for this {sized.mva:+.2f} MVA."
    )
    departure = Severity.WARNING if sized.mva < 0 else Severity.NOTE
    return replace(sized, mva=0, reason=covered, departure=departure)
