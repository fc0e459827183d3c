"""The chain from a snapshot to a forecast. Each stage is cached under a hash of what it reads."""

import logging
from collections.abc import Collection, Mapping

from forecasting.methods import DEFAULT_METHOD, get_method
from forecasting.methods.base import NetworkContext, SeasonAnalysis, SiteAnalysis, SiteContext
from forecasting.results import ForecastResult
from forecasting.sites.diversity import measure_diversity
from forecasting.sites.history import record_site, site_weather
from forecasting.sites.inputs import SiteInputs, site_inputs
from forecasting.sites.record import SiteRecord, get_detail
from forecasting.snapshot import Snapshot
from forecasting.store import Store, cached, code_version, content_key
from forecasting.topology import check_network
from forecasting.values import Season, error

DEFAULT_SEED = 1

logger = logging.getLogger(__name__)


def analysis_key(inputs: SiteInputs, method: str, seed: int) -> str:
    return content_key("analysis", code_version(), method, str(seed), inputs.model_dump_json())


def cached_record(inputs: SiteInputs, store: Store) -> SiteRecord:
    """The site's cleansed history, which is the same for every method and seed."""
    key = content_key("record", code_version(), inputs.model_dump_json())
    return cached(store, key, SiteRecord, lambda: record_site(inputs, store))


def analyse_site(inputs: SiteInputs, store: Store, method: str, seed: int) -> SiteAnalysis:
    """Cleanse and analyse one site. Data that defeats the arithmetic flags that site alone."""

    def compute() -> SiteAnalysis:
        try:
            record = cached_record(inputs, store)
            days = get_detail(store, record.detail_key).days if record.detail_key else None
            context = SiteContext(inputs, record, days, site_weather(inputs, store), seed)
            seasons = {season: get_method(method).analyse(context, season) for season in Season}
        except (ArithmeticError, ValueError) as failure:
            logger.exception("Analysing %s failed", inputs.name)
            flag = error("analysis_failed", f"Its data could not be analysed: {failure}")
            record = SiteRecord(name=inputs.name, flags=(flag,))
            seasons = {season: SeasonAnalysis() for season in Season}
        return SiteAnalysis(record=record, seasons=seasons)

    return cached(store, analysis_key(inputs, method, seed), SiteAnalysis, compute)


def project_network(
    snapshot: Snapshot,
    analyses: Mapping[str, SiteAnalysis],
    store: Store,
    method: str,
    seed: int,
    wanted: Collection[tuple[str, Season]] | None = None,
) -> ForecastResult:
    records = {name: analysis.record for name, analysis in analyses.items()}
    diversity = measure_diversity(snapshot, records, store)
    return get_method(method).project(
        NetworkContext(snapshot, analyses, diversity, store, seed, wanted=wanted)
    )


def run_forecast(
    snapshot: Snapshot,
    store: Store | None = None,
    method: str = DEFAULT_METHOD,
    seed: int = DEFAULT_SEED,
) -> ForecastResult:
    """The whole forecast in this process. `store` holds the readings that the snapshot lists."""
    check_network(snapshot)
    blobs: Store = {} if store is None else store
    analyses = {
        name: analyse_site(site_inputs(snapshot, name), blobs, method, seed)
        for name in snapshot.site
    }
    return project_network(snapshot, analyses, blobs, method, seed)
