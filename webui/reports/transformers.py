"""Each transformer's forecast: its site's, times its share of the site's peak."""

from collections.abc import Iterator

from forecasting.results import Factor, SiteForecast
from forecasting.snapshot import Transformer
from forecasting.values import Season
from webui.reports.document import (
    OVER_CAPACITY_NOTE,
    Column,
    Report,
    Row,
    Sheet,
    Source,
    Table,
    against,
)
from webui.reports.timeline import FORECAST_YEARS


def _transformers(
    source: Source, season: Season | None = None
) -> Iterator[tuple[SiteForecast, Transformer, Factor]]:
    for site, forecast in source.sites(season):
        for transformer in site.transformers if forecast.demand else ():
            yield forecast, transformer, forecast.transformers[transformer.name]


def _table(source: Source) -> Table:
    header = "substation transformer season year poe diversity_factor source mw mvar mva rating_mva"
    return Table(
        header.split(),
        (
            (
                *(f.substation, transformer.name, f.season, year, poe, share.value, share.source),
                *(share.value * values[n] for values in (demand.mw, demand.mvar, demand.mva)),
                transformer.rating_mva,
            )
            for f, transformer, share in _transformers(source)
            for poe, demand in f.demand.items()
            for n, year in enumerate(f.years)
        ),
    )


def _sheet(source: Source, season: Season) -> Sheet:
    rows = [
        Row(
            [
                *(
                    forecast.substation,
                    transformer.name,
                    share.value,
                    share.source,
                    transformer.rating_mva,
                ),
                *(
                    against(share.value * mva, transformer.rating_mva)
                    for mva in forecast.demand[50].mva[:FORECAST_YEARS]
                ),
            ]
        )
        for forecast, transformer, share in _transformers(source, season)
    ]
    years = source.snapshot.future_years(season)[:FORECAST_YEARS]
    return Sheet(
        name=season.title(),
        subtitle=f"{season} POE50 (MVA)",
        columns=[
            *(
                Column("Substation", 26),
                Column("Transformer", 12),
                Column("Diversity factor", 9.5, 3),
            ),
            *(Column("Source of factor", 25), Column("Rating (MVA)")),
            *(Column(str(year), 6.8) for year in years),
        ],
        rows=rows,
        frozen_columns=2,
        notes=[
            OVER_CAPACITY_NOTE
            if rows
            else "No site that was forecast has transformers in the register."
        ],
    )


TRANSFORMERS = Report(
    name="transformers",
    title="Transformer forecasts",
    description="Each transformer's share of its site's forecast, against its rating.",
    table=_table,
    layout=lambda source: [_sheet(source, season) for season in Season],
)
