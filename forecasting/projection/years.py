"""The projection, year by year across all sites: MW = last MW × (1 + g) + steps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from forecasting.power import mvar_per_mw, power_factor_of, signed_mva, split_mva
from forecasting.projection.future_steps import Verdict
from forecasting.projection.moves import Move, limit_to_available_load, share_out
from forecasting.projection.outlook import Outlook
from forecasting.projection.past_steps import parent_moves, rolled_up, step_outcomes
from forecasting.projection.rates import RegionalRates, long_term_percent, shifted_to_region
from forecasting.results import StepOutcome
from forecasting.sites.factors import SiteFactors
from forecasting.snapshot import Site, SiteKind, Snapshot, StepKind
from forecasting.topology import bottom_up, parent_shares
from forecasting.values import Flag, Season, name_key, note, warning

RETIREMENT, SUPPLIED_FORECAST = "retirement", "customer's forecast"
NO_LOAD_MW = 1e-6


@dataclass
class Path:
    """One site's POE50. The first three lists begin with the starting point."""

    mw: list[float]
    mvar: list[float]
    """Uncompensated."""
    grown_start: list[float] = field(default_factory=lambda: [1.0])
    """The starting load with growth and no steps, as a multiple of itself."""
    growth_percent: list[float] = field(default_factory=list)
    step_mw: list[float] = field(default_factory=list)
    steps: list[StepOutcome] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)


def project_years(
    snapshot: Snapshot,
    season: Season,
    outlooks: Mapping[str, Outlook],
    factors: Mapping[str, SiteFactors],
    verdicts: Sequence[Verdict],
) -> dict[str, Path]:
    projection = Projection(snapshot, season, outlooks, factors)
    for year in snapshot.future_years(season):
        projection.advance(year, [verdict for verdict in verdicts if verdict.year == year])
    for verdict in verdicts:
        if not verdict.counted_mva:
            for name, outcome in step_outcomes(
                verdict.step, season, verdict.year, 0, verdict.reason
            ):
                if name in projection.paths:
                    projection.paths[name].steps.append(outcome)
    return projection.paths


class Projection:
    """One season's paths. A method with its own growth rules overrides `zone_growth_percent`."""

    def __init__(
        self,
        snapshot: Snapshot,
        season: Season,
        outlooks: Mapping[str, Outlook],
        factors: Mapping[str, SiteFactors],
    ) -> None:
        self.snapshot, self.season, self.outlooks, self.factors = (
            snapshot,
            season,
            outlooks,
            factors,
        )
        self.latest = snapshot.latest_year(season)
        self.rates = RegionalRates(snapshot, season)
        self.all_sites = bottom_up(snapshot)
        self.sites = [site for site in self.all_sites if site.name in outlooks]
        self.paths = {
            site.name: Path([outlooks[site.name].start_mw], [outlooks[site.name].start_mvar])
            for site in self.sites
        }
        self.groups: dict[str, dict[str, float]] = defaultdict(dict)
        for site in self.sites:
            if (share := outlooks[site.name].group_share) is not None:
                self.groups[site.group][site.name] = share
            if site.retired and site.retired <= snapshot.step_cutoff(season, self.latest):
                self.paths[site.name] = Path([0], [0], [0])

    def advance(self, year: int, verdicts: list[Verdict]) -> None:
        day = self.snapshot.step_cutoff(self.season, year)
        parents = {site.name: parent_shares(site, day) for site in self.all_sites}
        growth = self._growth_percent(year, parents)
        power_factors = {name: self.last_power_factor(name) for name in self.snapshot.site}
        grown_mw = {name: p.mw[-1] * (1 + growth[name] / 100) for name, p in self.paths.items()}

        moves = [self._move(verdict, power_factors) for verdict in verdicts if verdict.counted_mva]
        for name, flag in limit_to_available_load(moves, grown_mw, self.season):
            if name in self.paths:
                self.paths[name].flags.append(flag)
        # Each site's steps, with the power factor at which each becomes MW and MVAr.
        steps: dict[str, list[tuple[StepOutcome, float]]] = defaultdict(list)
        for move in moves:
            for name, outcome in move.outcomes(self.season):
                steps[name].append((outcome, move.power_factor))

        for site in self.all_sites:
            diversity, own = self.factors[site.name].diversity.value, steps[site.name]
            if path := self.paths.get(site.name):
                if site.parent_changes:
                    mva = diversity * signed_mva(path.mw[-1], path.mvar[-1])
                    for parent, moved in parent_moves(self.snapshot, site, self.season, year, mva):
                        steps[parent].append((moved, power_factors[parent]))
                self._append_year(site, path, year, growth[site.name], own)
            if not own:
                continue
            # More output from a generator is less demand on its parent.
            sign = -1 if site.kind is SiteKind.GENERATOR else 1
            for parent, share in parents[site.name].items():
                steps[parent] += [
                    (rolled_up(outcome, site.name, sign * share * diversity), power_factors[parent])
                    for outcome, _ in own
                ]

    def last_power_factor(self, name: str) -> float:
        path = self.paths.get(name)
        if path and path.mw[-1] > NO_LOAD_MW:
            return power_factor_of(path.mw[-1], path.mvar[-1])
        return self.factors[name].power.value

    def _move(self, verdict: Verdict, power_factors: Mapping[str, float]) -> Move:
        step = verdict.step
        source = step.from_substation if step.kind is StepKind.TRANSFER else step.substation
        return Move(verdict, power_factors[source], share_out(self.snapshot, step, self.groups))

    def _growth_percent(
        self, year: int, parents: Mapping[str, Mapping[str, float]]
    ) -> dict[str, float]:
        supplied: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for site in self.sites:
            if site.kind is not SiteKind.GENERATOR and self.paths[site.name].mw[-1] > NO_LOAD_MW:
                for parent, share in parents[site.name].items():
                    supplied[parent].append((site.name, share * self.paths[site.name].mw[-1]))
        derived = {s.name for s in self.sites if s.kind.is_bulk_supply and s.name in supplied}
        trending = [s for s in self.sites if s.name not in derived and not s.kind.is_dedicated]
        growth = self.zone_growth_percent(trending, year)
        for site in self.sites:
            if site.name in derived:
                total_mw = sum(mw for _, mw in supplied[site.name])
                growth[site.name] = sum(growth[n] * mw for n, mw in supplied[site.name]) / total_mw
            elif site.kind.is_dedicated:
                growth[site.name] = self._dedicated_growth_percent(site, year)
        return growth

    def zone_growth_percent(self, zones: list[Site], year: int) -> dict[str, float]:
        rules, ahead = self.snapshot.settings.growth, year - self.latest
        straight = {
            site.name: self._as_percent(site.name, rises[ahead - 1])
            for site in zones
            if ahead <= len(rises := self.outlooks[site.name].rise_mva)
        }
        zones = [site for site in zones if site.name not in straight]
        growth = {site.name: self.outlooks[site.name].growth_percent for site in zones}
        if ahead > rules.adjusted_rate_years:
            for site in zones:
                last = self.paths[site.name].growth_percent[rules.adjusted_rate_years - 1]
                growth[site.name] = long_term_percent(
                    self.rates, site.region, self.latest, ahead, growth[site.name], last, rules
                )
        elif ahead > rules.own_rate_years:
            regions: dict[str, list[str]] = defaultdict(list)
            for site in zones:
                regions[name_key(site.region)].append(site.name)
            for region, names in regions.items():
                if (regional := self.rates.percent(region, year)) is not None:
                    mw = {
                        n: max(self.paths[n].mw[-1], 0) * self.factors[n].diversity.value
                        for n in names
                    }
                    growth |= shifted_to_region({n: growth[n] for n in names}, mw, regional)
                elif ahead == rules.own_rate_years + 1:
                    lacks = (
                        f"No regional rate covers {self.season} {year}: own rates go on "
                        "until one does."
                    )
                    for name in names:
                        self.paths[name].flags.append(note("no_regional_rate", lacks))
        return growth | straight

    def _as_percent(self, name: str, rise_mva: float) -> float:
        """A falling line stops at zero."""
        last_mva = signed_mva(self.paths[name].mw[-1], self.paths[name].mvar[-1])
        return max(100 * rise_mva / last_mva, -100) if last_mva > NO_LOAD_MW else 0

    def _dedicated_growth_percent(self, site: Site, year: int) -> float:
        """A customer's own forecast is its growth, which is how it reaches its STS."""
        last_mw = self.paths[site.name].mw[-1]
        for peak in site.supplied_forecast:
            if (peak.season, peak.year) == (self.season, year) and last_mw > NO_LOAD_MW:
                return 100 * (peak.mw / last_mw - 1)
        return self.outlooks[site.name].growth_percent

    def _append_year(
        self,
        site: Site,
        path: Path,
        year: int,
        percent: float,
        steps: list[tuple[StepOutcome, float]],
    ) -> None:
        """Add the year to the path, and to `steps` whatever else the site's parents must see."""
        day, factor = self.snapshot.step_cutoff(self.season, year), 1 + percent / 100
        grown_mw, grown_mvar = path.mw[-1] * factor, path.mvar[-1] * factor
        parts = [split_mva(outcome.counted_mva, power_factor) for outcome, power_factor in steps]
        mw, mvar = grown_mw + sum(p[0] for p in parts), grown_mvar + sum(p[1] for p in parts)
        power_factor = self.last_power_factor(site.name)

        def add_step(kind: str, mva: float, reason: str) -> None:
            outcome = StepOutcome(
                kind=kind, date=day, year=year, requested_mva=mva, counted_mva=mva, reason=reason
            )
            steps.append((outcome, power_factor))

        for peak in site.supplied_forecast:
            if (peak.season, peak.year) == (self.season, year):
                if abs(peak.mw - mw) > NO_LOAD_MW:
                    add_step(SUPPLIED_FORECAST, (peak.mw - mw) / abs(power_factor), "As supplied.")
                mw = peak.mw
                mvar = mw * mvar_per_mw(power_factor) if peak.mvar is None else peak.mvar
        retired = site.retired is not None and site.retired <= day
        if retired and abs(mw) > NO_LOAD_MW:
            add_step(RETIREMENT, -signed_mva(mw, mvar), "The load left when it retires.")
            if not site.kind.is_dedicated:
                left = f"It retires before {self.season} {year} with {mw:.1f} MW not transferred."
                path.flags.append(warning("retires_with_load", left))
        if retired or abs(mw) <= NO_LOAD_MW:
            mw = mvar = factor = 0
        path.mw.append(mw)
        path.mvar.append(mvar)
        path.grown_start.append(path.grown_start[-1] * factor)
        path.growth_percent.append(percent)
        path.step_mw.append(mw - grown_mw)
        path.steps += [outcome for outcome, _ in steps]
