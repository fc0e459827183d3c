"""The preliminary POE10: a year adds the greater of top-down and local growth, then transfers."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from forecasting.methods.base import NetworkContext
from forecasting.methods.sensitivity.growth import generic_growth_mw
from forecasting.methods.sensitivity.rates import TopDownRates
from forecasting.projection.future_steps import Verdict
from forecasting.projection.outlook import Outlook
from forecasting.projection.past_steps import step_outcomes
from forecasting.projection.years import NO_LOAD_MW, Projection
from forecasting.snapshot import Site, StepKind
from forecasting.topology import all_parents
from forecasting.values import Season


class GreaterGrowth(Projection):
    """The shared projection, with this method's growth in its first ten years."""

    def __init__(
        self,
        network: NetworkContext,
        season: Season,
        outlooks: Mapping[str, Outlook],
        top_down: TopDownRates,
    ) -> None:
        super().__init__(network.snapshot, season, outlooks, network.factors[season])
        self.top_down = top_down
        self.top_down_percent: dict[str, dict[int, float]] = defaultdict(dict)
        """The years in which the top-down rate was the greater, at each site."""

    def run(self, verdicts: Sequence[Verdict]) -> None:
        judged = [v for v in verdicts if v.year > self.snapshot.future_years(self.season)[-1]]
        for year in self.snapshot.future_years(self.season):
            due = [verdict for verdict in verdicts if verdict.year == year]
            if self._is_early(year):
                due = self._weigh(year, due)
            self.advance(year, due)
            judged += due
        for verdict in judged:
            for name, outcome in step_outcomes(
                verdict.step, self.season, verdict.year, 0, verdict.reason
            ):
                if not verdict.counted_mva and name in self.paths:
                    self.paths[name].steps.append(outcome)

    def _is_early(self, year: int) -> bool:
        return year - self.latest <= self.snapshot.settings.growth.adjusted_rate_years

    def _weigh(self, year: int, due: list[Verdict]) -> list[Verdict]:
        """Where the top-down rate gives more, it stands in for generic growth and large loads."""
        large_mva: dict[str, float] = defaultdict(float)
        for verdict in due:
            if verdict.step.kind is StepKind.SPOT:
                large_mva[verdict.step.substation] += verdict.counted_mva
        supplying = {parent for site in self.sites for parent in all_parents(site)}
        for site in self.sites:
            name, last_mw = site.name, self.paths[site.name].mw[-1]
            follows_others = site.kind.is_bulk_supply and name in supplying
            if site.kind.is_dedicated or follows_others or last_mw <= NO_LOAD_MW:
                continue
            large_mw = large_mva[name] * abs(self.last_power_factor(name))
            local_mw = generic_growth_mw(self.outlooks[name]) + large_mw
            percent = self.top_down.percent(site, year)
            if percent is not None and percent / 100 * last_mw > local_mw:
                self.top_down_percent[name][year] = percent
        return [self._unless_covered(verdict) for verdict in due]

    def _unless_covered(self, verdict: Verdict) -> Verdict:
        percent = self.top_down_percent[verdict.step.substation].get(verdict.year)
        if percent is None or verdict.step.kind is not StepKind.SPOT or not verdict.counted_mva:
            return verdict
        covered = (
            f"The top-down rate of {percent:+.1f}% gives more than generic growth and large loads "
            f"together, so it stands in for this {verdict.counted_mva:+.2f} MVA."
        )
        return replace(verdict, counted_mva=0, reason=covered)

    def zone_growth_percent(self, zones: list[Site], year: int) -> dict[str, float]:
        if not self._is_early(year):
            return super().zone_growth_percent(zones, year)
        growth = {}
        for site in zones:
            last_mw, generic_mw = (
                self.paths[site.name].mw[-1],
                generic_growth_mw(self.outlooks[site.name]),
            )
            generic = max(100 * generic_mw / last_mw, -100) if last_mw > NO_LOAD_MW else 0
            growth[site.name] = self.top_down_percent[site.name].get(year, generic)
        return growth
