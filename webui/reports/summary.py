"""The 25-year summary: peak and firm MVA for each site, season and year."""

from itertools import groupby

from forecasting.results import SiteForecast
from forecasting.values import Season
from webui.reports.document import (
    OVER_CAPACITY_NOTE,
    Column,
    Report,
    Row,
    Sheet,
    Source,
    Style,
    Table,
    against,
    warnings_of,
)


def _peaks(forecast: SiteForecast) -> tuple[float | None, ...]:
    return forecast.demand[50].mva if forecast.demand else (None,) * len(forecast.years)


def _table(source: Source) -> Table:
    return Table(
        ("substation", "season", "year", "peak_mva", "firm_mva", "over_firm", "flags"),
        (
            (
                site.name,
                f.season,
                year,
                mva,
                firm,
                "yes" if mva and firm and mva > firm else "no",
                warnings_of(f),
            )
            for site, f in source.sites()
            for year, mva, firm in zip(f.years, _peaks(f), f.firm_mva, strict=True)
        ),
    )


def _sheet(source: Source, season: Season) -> Sheet:
    rows = []
    for area, sites in groupby(source.sites(season), key=lambda pair: pair[0].area):
        rows += [Row([area], Style.HEADING)] if area else []
        for site, forecast in sites:
            peaks = map(against, _peaks(forecast), forecast.firm_mva)
            rows.append(Row([site.name, "Peak MVA", *peaks, warnings_of(forecast)]))
            rows.append(Row([site.name, "Firm MVA", *forecast.firm_mva, None], Style.MUTED))
    years = [Column(str(year), 6.6) for year in source.snapshot.future_years(season)]
    return Sheet(
        name=season.title(),
        subtitle=f"{season} POE50 peak demand and firm capacity (MVA)",
        columns=[Column("Substation", 27), Column("Quantity", 10), *years, Column("Flags", 30)],
        rows=rows,
        frozen_columns=2,
        notes=[OVER_CAPACITY_NOTE, "A season takes the year that it ends in."],
    )


SUMMARY = Report(
    name="summary",
    title="25-year summary",
    description="POE50 peak and firm MVA for every site, summer and winter.",
    table=_table,
    layout=lambda source: [_sheet(source, season) for season in Season],
)
