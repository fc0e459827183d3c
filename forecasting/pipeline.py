"""The chain from a snapshot to a forecast: record each site, restate it, analyse it, project."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from forecasting.health import find_problems, with_flags
from forecasting.methods import DEFAULT_METHOD, get_method
from forecasting.methods.base import NetworkContext, SeasonAnalysis, SiteAnalysis, SiteContext
from forecasting.projection.past import Past
from forecasting.projection.supply import Supply
from forecasting.results import ForecastResult, Restatement
from forecasting.sites.compared import record_sites
from forecasting.sites.diversity import measure_diversity
from forecasting.sites.factors import resolve_factors
from forecasting.sites.history import failed_analysis, record_site
from forecasting.sites.inputs import SITE_SETTINGS, SiteInputs, site_inputs
from forecasting.sites.record import SiteRecord, get_detail
from forecasting.sites.restating import restated_days, restated_record
from forecasting.sites.weather import site_weather
from forecasting.snapshot import Snapshot
from forecasting.stages import stage
from forecasting.store import Store
from forecasting.surroundings import Surroundings
from forecasting.technology.history import NetworkHistory, Registered
from forecasting.technology.outcomes import Outcomes
from forecasting.technology.restating import PastTechnology, restated_days_key
from forecasting.technology.scenarios import project_all, project_default, size_in_scenario
from forecasting.technology.underlying import choose_design_days
from forecasting.technology.variants import in_scenario
from forecasting.topology import check_network, has_changed
from forecasting.values import Season

DEFAULT_SEED = 1

Restatements = Mapping[Season, tuple[Restatement, ...]]
Wanted = Collection[tuple[str, Season]]


def run_forecast(
    snapshot: Snapshot,
    store: Store | None = None,
    method: str = DEFAULT_METHOD,
    seed: int = DEFAULT_SEED,
) -> ForecastResult:
    """The whole forecast in this process. `store` holds the readings that the snapshot lists."""
    return run_scenarios(snapshot, store, method, seed)[0]


def run_scenarios(
    snapshot: Snapshot,
    store: Store | None = None,
    method: str = DEFAULT_METHOD,
    seed: int = DEFAULT_SEED,
) -> tuple[ForecastResult, Outcomes]:
    """`run_forecast`'s result, which is the default scenario's, and every scenario's outcome."""
    return finish_run(prepare_network(snapshot, {} if store is None else store, method, seed))


def finish_run(network: NetworkContext) -> tuple[ForecastResult, Outcomes]:
    """Every scenario, flagged with the data's problems. Previews and backtests skip those."""
    problems = find_problems(network.snapshot, network.store, network.records)
    return project_all(analysed(network), lambda result: with_flags(result, problems))


def prepare_network(
    snapshot: Snapshot, store: Store, method: str, seed: int, around: Surroundings | None = None
) -> NetworkContext:
    """Every site's measured history and factors, and the steps that have happened at each.

    With `around`, the snapshot may be a part of a network, whose whole has been checked.
    """
    around = around or Surroundings()
    if around.is_whole:
        check_network(snapshot)
    chosen, registered, snapshot = get_method(method), Registered(snapshot), in_scenario(snapshot)
    records: Mapping[str, SiteRecord]
    inputs, records = record_sites(snapshot, store, around)
    diversity = measure_diversity(snapshot, records, store, around)
    factors = {season: resolve_factors(snapshot, records, diversity, season) for season in Season}
    if chosen.more_peaks:
        records = chosen.more_peaks(snapshot, records, factors)
    steps = {season: size_in_scenario(chosen.size_steps, snapshot, season) for season in Season}
    past = {s: Past(Supply(snapshot, s, factors[s]), records, factors[s], steps[s]) for s in Season}
    technology = NetworkHistory(registered, store, inputs, records, around)
    return NetworkContext(
        *(snapshot, method, seed, store, inputs, records, diversity, factors, steps, past),
        technology=technology,
        surroundings=around,
    )


def analysed(network: NetworkContext) -> NetworkContext:
    """With every site's analysis. Those that are not stored are made now."""
    found = _analyse.each(network.store, _own_arguments(network))
    none = dict.fromkeys(Season, SeasonAnalysis())
    return replace(
        network, analyses={name: found.get(name, none) for name in network.snapshot.site}
    )


def project_network(network: NetworkContext, wanted: Wanted | None = None) -> ForecastResult:
    """The default scenario's maxima."""
    ready = network if network.analyses else analysed(network)
    return project_default(replace(ready, wanted=wanted))


def analyse_site(network: NetworkContext, name: str) -> SiteAnalysis:
    return _analyse(network.store, *_arguments_in(network, name))


def finish_site(network: NetworkContext, name: str) -> None:
    """Its analysis and its design days, so that the projection finds both stored."""
    analyse_site(network, name)
    if measuring := network.technology.measuring.get(name):
        past, steps = network.technology.past(name), network.restatements(name)
        choose_design_days(network.store, measuring, past, steps)


def analysis_keys(network: NetworkContext) -> dict[str, str]:
    return {name: _analyse.key(*given) for name, given in _own_arguments(network).items()}


def record_keys(snapshot: Snapshot) -> dict[str, str]:
    return {name: record_site.key(site_inputs(snapshot, name)) for name in snapshot.site}


def start_site(
    snapshot: Snapshot, name: str, store: Store, method: str, seed: int
) -> tuple[SiteRecord, SiteAnalysis | None]:
    """All that needs no other site: its record and, if it has nothing to restate, its analysis."""
    inputs = site_inputs(snapshot, name)
    record = record_site(store, inputs)
    registered = Registered(snapshot, only=name)
    past = None if has_changed(snapshot, name) else registered.past_of_lone_site(name)
    nothing: Restatements = dict.fromkeys(Season, ())
    if record.detail_key:
        choose_design_days(store, registered.measuring(inputs, record), past, nothing)
    if past is None:
        return record, None
    return record, _analyse(
        store, *_arguments(snapshot, inputs, record, past, nothing, method, seed)
    )


_Arguments = tuple[SiteInputs, SiteRecord, PastTechnology, Restatements, str, int]


def _own_arguments(network: NetworkContext) -> dict[str, _Arguments]:
    names = filter(network.surroundings.is_own, network.snapshot.site)
    return {name: _arguments_in(network, name) for name in names}


def _arguments_in(network: NetworkContext, name: str) -> _Arguments:
    past, steps = network.technology.past(name), network.restatements(name)
    inputs, record = network.inputs[name], network.records[name]
    return _arguments(network.snapshot, inputs, record, past, steps, network.method, network.seed)


def _arguments(
    snapshot: Snapshot,
    inputs: SiteInputs,
    record: SiteRecord,
    past: PastTechnology,
    steps: Restatements,
    method: str,
    seed: int,
) -> _Arguments:
    settings = snapshot.settings.only(*SITE_SETTINGS, method)
    inputs = inputs.model_copy(update={"settings": settings})
    return (
        inputs,
        record,
        past.for_history() if record.detail_key else PastTechnology(),
        steps,
        method,
        seed,
    )


@stage
def _analyse(
    store: Store,
    inputs: SiteInputs,
    record: SiteRecord,
    past: PastTechnology,
    steps: Restatements,
    method: str,
    seed: int,
) -> SiteAnalysis:
    days_key = restated_days_key(store, inputs.metering, record.detail_key, past)
    measured = get_detail(store, days_key or record.detail_key).days if record.detail_key else None
    weather = site_weather(inputs, store) if record.station else None
    calendar, analysis = inputs.settings.calendar, {}
    for season in Season:
        try:
            days = None
            if measured is not None:
                days = restated_days(measured, steps[season], season, calendar)
            restated = record
            if days_key or steps[season]:
                restated = restated_record(record, days, steps[season], season, calendar)
            site = SiteContext(inputs, restated, days, weather, seed)
            found = get_method(method).analyse(site, season)
            given = {"peak_mw": restated.peak_mw(season), "restatements": steps[season]}
            analysis[season] = found.model_copy(update=given)
        except (ArithmeticError, ValueError) as failure:
            analysis[season] = SeasonAnalysis(flags=(failed_analysis(inputs.name, failure),))
    return analysis
