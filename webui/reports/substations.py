"""Each site's seven actual and ten forecast years, at POE50 and POE10."""

from collections.abc import Iterator, Sequence

from forecasting.power import amps_from_mva
from forecasting.projection.rates import RegionalRates
from forecasting.results import SiteForecast
from forecasting.snapshot import OWN_RATE, Site, SiteKind, StepKind
from forecasting.values import Season, Severity
from webui.reports.document import (
    OVER_CAPACITY_NOTE,
    Cell,
    Column,
    Report,
    Row,
    Sheet,
    Source,
    Style,
    Table,
    against,
)
from webui.reports.timeline import FORECAST_YEARS, Year, timeline, year_label

PAST_YEARS = 7
LEVELS = (50, 10)
STEP_ROWS = {
    StepKind.SPOT: "Spots",
    StepKind.TRANSFER: "Transfers",
    StepKind.GENERATOR: "Generators",
    None: "Other steps",
}


def _step_mva(forecast: SiteForecast, kind: StepKind | None, year: int) -> float | None:
    def is_kind(text: str) -> bool:
        return text == kind if kind else text not in list(StepKind)

    return (
        sum(step.counted_mva for step in forecast.steps if step.year == year and is_kind(step.kind))
        or None
    )


def _amps(site: Site, year: Year) -> float | None:
    return (
        amps_from_mva(year.mva, site.secondary_kv)
        if year.mva is not None and site.secondary_kv
        else None
    )


def _regional_percent(
    source: Source, rates: RegionalRates, site: Site, forecast: SiteForecast, year: int
) -> float | None:
    """The region's rate, in the years in which it shapes a zone's."""
    applies = year >= forecast.years[0] + source.snapshot.settings.growth.own_rate_years
    return rates.percent(site.region, year) if applies and site.kind is SiteKind.ZONE else None


def growth_basis(site: Site, forecast: SiteForecast) -> str:
    labels = {candidate.key: candidate.label for candidate in forecast.candidates}
    chosen = (
        "The panel's own rate"
        if forecast.choice == OWN_RATE
        else labels.get(forecast.choice, "No history")
    )
    if site.kind.is_bulk_supply:
        chosen = "The weighted mean of the sites that it supplies"
    elif site.supplied_forecast:
        chosen = "The customer's own forecast"
    return f"{chosen}. {forecast.justification}".strip()


def _table(source: Source) -> Table:
    def rows() -> Iterator[Sequence[Cell]]:
        rates = {season: RegionalRates(source.snapshot, season) for season in Season}
        for poe in LEVELS:
            for site, f in source.sites():
                for y in timeline(f, poe, PAST_YEARS):
                    yield (
                        *(
                            site.name,
                            site.kind,
                            site.primary_kv,
                            site.secondary_kv,
                            site.area,
                            site.region,
                        ),
                        *(
                            f.season,
                            poe,
                            y.year,
                            y.basis,
                            y.mw,
                            y.mvar,
                            y.mva,
                            _amps(site, y),
                            y.corrected_mw,
                        ),
                        *(
                            y.growth_percent,
                            _regional_percent(source, rates[f.season], site, f, y.year),
                        ),
                        *(_step_mva(f, kind, y.year) for kind in STEP_ROWS),
                        *(
                            y.firm_mva,
                            y.total_mva,
                            f.weather_correction_percent,
                            growth_basis(site, f),
                        ),
                    )

    header = (
        "substation kind primary_kv secondary_kv area region season poe year basis mw "
        "mvar mva amps "
        "corrected_mw growth_percent regional_growth_percent spot_mva transfer_mva generator_mva "
        "other_step_mva firm_mva total_mva weather_correction_percent justification"
    )
    return Table(header.split(), rows())


def _block(
    source: Source, rates: RegionalRates, site: Site, forecast: SiteForecast, poe: int
) -> list[Row]:
    years = timeline(forecast, poe, PAST_YEARS)
    voltages = "/".join(f"{kv:g}" for kv in (site.primary_kv, site.secondary_kv) if kv)
    heading = [
        site.name,
        voltages and f"{voltages} kV",
        site.area,
        site.region and f"{site.region} region",
    ]
    optional = [
        Row([f"Weather-corrected POE{poe} (MW)", *(y.corrected_mw for y in years)]),
        Row(["Growth (%)", *(y.growth_percent for y in years)], places=2),
        Row(
            [
                "Regional growth (%)",
                *(_regional_percent(source, rates, site, forecast, y.year) for y in years),
            ],
            places=2,
        ),
        *(
            Row([f"{label} (MVA)", *(_step_mva(forecast, kind, y.year) for y in years)], places=2)
            for kind, label in STEP_ROWS.items()
        ),
    ]
    correction = forecast.weather_correction_percent
    facts = [
        f"Growth rate: {growth_basis(site, forecast)}",
        "" if correction is None else f"Weather correction factor: {correction:+.1f}%.",
        f"Power factor: {forecast.power_factor.value:.3f} ({forecast.power_factor.source}).",
        *(flag.message for flag in forecast.flags if flag.severity is not Severity.NOTE),
    ]
    return [
        Row([" · ".join(filter(None, heading))], Style.HEADING),
        Row(["Peak demand (MVA)", *(against(y.mva, y.firm_mva) for y in years)], Style.STRONG),
        Row(["Real power (MW)", *(y.mw for y in years)]),
        Row(["Reactive power (MVAr)", *(y.mvar for y in years)]),
        Row(["Secondary current (A)", *(_amps(site, y) for y in years)], places=0),
        *(row for row in optional if any(cell is not None for cell in row.cells[1:])),
        Row(["Firm capacity (MVA)", *(y.firm_mva for y in years)], Style.MUTED),
        Row(["Total capacity (MVA)", *(y.total_mva for y in years)], Style.MUTED),
        Row([" ".join(filter(None, facts))], Style.NOTE),
    ]


def _sheet(source: Source, season: Season, poe: int) -> Sheet:
    first, rates = source.snapshot.future_years(season)[0], RegionalRates(source.snapshot, season)
    years = range(first - PAST_YEARS, first + FORECAST_YEARS)
    return Sheet(
        name=f"{season.title()} POE{poe}",
        subtitle=f"{season} POE{poe}",
        columns=[Column("Quantity", 28), *(Column(year_label(year, first), 7.1) for year in years)],
        rows=[
            row
            for site, forecast in source.sites(season)
            for row in _block(source, rates, site, forecast, poe)
        ],
        notes=[
            OVER_CAPACITY_NOTE,
            "Step changes are committed ones, as counted. Reactive power is after capacitors.",
        ],
    )


SUBSTATIONS = Report(
    name="substations",
    title="Substation forecasts",
    description=(
        "Seven actual and ten forecast years at POE50 and POE10, with growth, steps and capacity."
    ),
    table=_table,
    layout=lambda source: [_sheet(source, season, poe) for poe in LEVELS for season in Season],
)
