"""The network stage: both seasons, put into the shape that every method returns."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from forecasting.methods.base import NetworkContext, SeasonAnalysis
from forecasting.methods.sensitivity.correction import Correction, correct_network
from forecasting.methods.sensitivity.growth import generic_growth_mw
from forecasting.methods.sensitivity.levels import TopDownRatios, follow_poe10, terminal_winters
from forecasting.methods.sensitivity.season import ReconciledSeason
from forecasting.projection.assembly import DEPARTS, MATERIAL_MW
from forecasting.projection.forecast import result_of
from forecasting.results import Factor, ForecastResult, SiteForecast
from forecasting.seasons import season_dates
from forecasting.sites.factors import SiteFactors
from forecasting.snapshot import Site
from forecasting.terminals.losses import Balance
from forecasting.terminals.top_down import TopDownForecast, choose_top_down
from forecasting.topology import all_parents
from forecasting.values import Flag, Frozen, Season, error, note, warning
from forecasting.weather import TemperatureScale

# Less than this share of a station's actual is within the error of its meters.
METERING_ERROR = 0.01

Corrections = Mapping[Season, Mapping[str, Correction]]


class Workings(Frozen):
    """How one site's POE10 came about. It is kept in the result's diagnostics."""

    preliminary_mw: tuple[float, ...]
    """The starting point, then each year before any scaling."""
    generic_growth_mw: float | None = None
    """None for a station that is the sum of its sites."""
    top_down_years: tuple[int, ...] = ()
    """Those in which the top-down rate was the greater."""
    balance: Balance | None = None


def project(measured: NetworkContext) -> ForecastResult:
    snapshot, corrections = measured.snapshot, correct_network(measured)
    network = _corrected(measured, corrections)
    top_down, choice_flag = choose_top_down(snapshot)
    last = {s: _factors_in(measured, s, snapshot.latest_year(s)) for s in Season}
    seasons = {s: ReconciledSeason(network, s, corrections[s], top_down, last[s]) for s in Season}
    summer, winter = seasons.values()
    ratios = TopDownRatios(snapshot, top_down) if top_down else None
    flags = [choice_flag]
    for done in seasons.values():
        if top_down and ratios:
            flags += _reconciliation_flags(done, top_down)
            if done.reconciliation.scale:
                follow_poe10(done.projection, ratios)
    terminal_winters(summer, winter.projection, ratios if summer.reconciliation.scale else None)
    for done in seasons.values():
        done.post_extra_mvar()

    forecasts = [
        _with_workings(forecast, done, corrections[season][forecast.substation])
        for season, done in seasons.items()
        for forecast in done.projection.forecasts()
    ]
    kept = {s.value: done.reconciliation.model_dump(mode="json") for s, done in seasons.items()}
    return result_of(network, forecasts).model_copy(
        update={"flags": tuple(flags), "diagnostics": {"reconciliation": kept}}
    )


def _corrected(network: NetworkContext, corrections: Corrections) -> NetworkContext:
    """The network with this method's peaks, its diversity, and generation added back."""
    analyses, records = {}, {}
    for name, record in network.records.items():
        analyses[name] = {
            season: SeasonAnalysis(
                poe_mw={year: peak.poe_mw for year, peak in by_site[name].peaks.items()},
                peak_mw={year: peak.actual_mw for year, peak in by_site[name].peaks.items()},
                flags=(*network.analyses[name][season].flags, *by_site[name].flags),
                diagnostics={
                    "correction": by_site[name].model_dump(mode="json", exclude={"flags"})
                },
            )
            for season, by_site in corrections.items()
        }
        # This method reads air temperature whatever else the station has.
        flags = tuple(flag for flag in record.flags if flag.code != "air_temperature")
        scale = record.scale and TemperatureScale.AIR
        records[name] = record.model_copy(update={"flags": flags, "scale": scale})
    return replace(
        network,
        analyses=analyses,
        records=records,
        factors={season: _base_factors(network, season, corrections[season]) for season in Season},
        past={season: past.without_generation() for season, past in network.past.items()},
    )


def _base_factors(
    network: NetworkContext, season: Season, corrections: Mapping[str, Correction]
) -> dict[str, SiteFactors]:
    """Diversity as it was in the base season: a mild one's would overstate the scaled zones."""
    bases = Counter(found.base_year for found in corrections.values() if found.fit)
    # One season for all, since the factors describe one moment.
    most = max(bases, key=lambda year: (bases[year], year), default=None)
    year = most or network.snapshot.latest_year(season)
    return _factors_in(
        network, season, network.surroundings.held(f"base {season}", int, lambda: year)
    )


def _factors_in(network: NetworkContext, season: Season, year: int) -> dict[str, SiteFactors]:
    """With that season's diversity, at the sites that have not changed since."""
    snapshot = network.snapshot
    began = season_dates(season, year, snapshot.settings.calendar)[0]
    options = snapshot.sensitivity.options_for(season, snapshot.forecast_year)

    def in_base(site: Site, factor: Factor) -> Factor:
        changes = [site.reconfigured, *(change.date for change in site.parent_changes)]
        changed = any(day and began < day <= snapshot.cutoff for day in changes)
        if changed or year not in factor.by_year:
            return factor
        update = {"value": factor.by_year[year], "source": f"{season} {year}, the base season"}
        return factor.model_copy(update=update)

    factors = {}
    for name, own in network.factors[season].items():
        site = snapshot.site[name]
        to_area = own.area_diversity and in_base(site, own.area_diversity)
        if to_area and name in options and options[name].system_diversity is not None:
            to_area = Factor(value=options[name].system_diversity, source="entered")
        to_parent = to_area if to_area and not all_parents(site) else in_base(site, own.diversity)
        factors[name] = replace(own, diversity=to_parent, area_diversity=to_area)
    return factors


def _with_workings(
    forecast: SiteForecast, done: ReconciledSeason, correction: Correction
) -> SiteForecast:
    name, flags = forecast.substation, forecast.flags
    if (outlook := done.projection.outlooks.get(name)) is None:
        return forecast
    preliminary_mw = done.preliminary_mw.get(name)
    workings = Workings(
        preliminary_mw=forecast.demand[10].mw
        if preliminary_mw is None
        else preliminary_mw.tolist(),
        generic_growth_mw=None if outlook.summed else generic_growth_mw(outlook),
        top_down_years=done.top_down_years[name],
        balance=done.stations.balances.get(name),
    )
    if name in done.stations.names and not done.snapshot.is_retired(name):
        # Its own weather correction plays no part in a sum of other sites.
        flags = (*_station_flags(name, done), *(f for f in flags if f not in correction.flags))
    if (
        correction.peaks
        and (mw := correction.peaks[max(correction.peaks)].added_back_mw) > MATERIAL_MW
    ):
        added = f"Its start holds {mw:.1f} MW of generation or lost load that is added back."
        flags = (*flags, note(DEPARTS, added))
    diagnostics = forecast.diagnostics | {"workings": workings.model_dump(mode="json")}
    return forecast.model_copy(update={"flags": flags, "diagnostics": diagnostics})


def _without_forecast(done: ReconciledSeason, names: Iterable[str]) -> str:
    lacking = [n for n in names if n not in done.projection.outlooks]
    return ", ".join(
        n for n in sorted(lacking) if done.snapshot.site[n].in_service(done.snapshot.cutoff)
    )


def _station_flags(name: str, done: ReconciledSeason) -> list[Flag]:
    season, flags = done.season, []
    if lacking := _without_forecast(done, done.account.supply.below[name]):
        flags.append(warning("sites_missing", f"It lacks a forecast for {lacking}."))
    if (balance := done.stations.balances.get(name)) is None:
        unknown = (
            f"It has no {season} peak in a year when all its sites have one, so its losses are "
            "taken as zero. Import its readings or its seasonal peaks."
        )
        flags.append(warning("no_losses", unknown))
    elif abs(balance.unexplained_mw) > METERING_ERROR * abs(balance.actual_mw):
        unexplained = (
            f"Its sites and losses leave {balance.unexplained_mw:+.1f} MW of its {season} "
            f"{balance.year} peak unexplained, which is carried forward. Check its sites, their "
            "diversity, and its railway and cross-border flows."
        )
        flags.append(warning("unexplained_load", unexplained))
    if balance and balance.losses_mw > MATERIAL_MW and done.account.step_load(name).any():
        flags.append(note(DEPARTS, "Steps change its losses too, by the square of its demand."))
    return flags


def _reconciliation_flags(done: ReconciledSeason, top_down: TopDownForecast) -> list[Flag]:
    found, season = done.reconciliation, done.season
    if not found.total.top_down_mw:
        lacks = f"{top_down} has no total for {season} {found.years[0]} at POE10"
        return [note("season_not_reconciled", f"{lacks}, so {season} is not reconciled.")]
    if not found.scale:
        cause = f"No credible scaling of the zones meets the {season} total of {top_down}"
        return [error("not_reconciled", f"{cause}. Check that it is in MW and for this network.")]
    flags = found.warnings()
    if years := top_down.out_of_order(season):
        swapped = f"In {season} {years[0]}, {top_down} has a milder POE level above a severer one"
        flags.append(warning("top_down_out_of_order", f"{swapped}. It is held down to that one."))
    if len(found.total.top_down_mw) < len(found.years):
        last = found.years[len(found.total.top_down_mw) - 1]
        flags.append(note("scale_held", f"After {season} {last} the last scale holds."))
    if lacking := _without_forecast(done, done.snapshot.site):
        spread = f"The other zones may be scaled up to cover {lacking}"
        flags.append(warning("scaled_over_missing", f"{spread}, with no {season} forecast."))
    return flags
