"""The briefing's look ahead: the system's trend, where capacity runs out, and the scenarios."""

from collections import Counter
from itertools import compress

from forecasting.methods import get_method
from forecasting.results import Total
from forecasting.technology.outcomes import POE50, SEASONS, SYSTEM, Outcome, Outcomes
from tasks.constraints import unrated_substations
from tasks.outlook import outlook_of
from tasks.scenarios import limited_sites, system_outcomes
from webui.reports.briefing.sections import Section, counted, listed
from webui.reports.document import Cell, Column, Source
from webui.reports.scenarios import figure

TREND_YEARS = (1, 5, 10, 25)


def planning_years(source: Source) -> int:
    return min(source.settings.review.planning_years, TREND_YEARS[-1])


def last_year(source: Source) -> int:
    """The last of the planning years."""
    return source.run.forecast_year + planning_years(source)


def system_totals(source: Source) -> list[Total]:
    totals = (t for t in source.totals if t.area is None and not t.customers)
    return [total for total in totals if any(total.demand[50].mw)]


def trend_in_words(total: Total, source: Source) -> str:
    first, last = total.years[0], min(max(last_year(source), total.years[1]), total.years[-1])
    mw = dict(zip(total.years, total.demand[50].mw, strict=True))
    start = f"{total.season.title()} peak demand"
    if min(mw[first], mw[last]) <= 0:
        return f"{start} goes from {mw[first]:,.0f} MW in {first} to {mw[last]:,.0f} MW in {last}."
    percent = 100 * ((mw[last] / mw[first]) ** (1 / (last - first)) - 1)
    if abs(percent) < 0.05:
        return f"{start} stays at about {mw[first]:,.0f} MW from {first} to {last}."
    return (
        f"{start} {'rises' if percent > 0 else 'falls'} by {abs(percent):.1f}% a year, from "
        f"{mw[first]:,.0f} MW in {first} to {mw[last]:,.0f} MW in {last}."
    )


def trend(source: Source) -> Section:
    totals, title = system_totals(source), "The system's trend"
    if not totals:
        return Section(title, ["There is no system total: no zone or STS has a forecast."])
    years = [min(source.run.forecast_year + n, *(t.years[-1] for t in totals)) for n in TREND_YEARS]
    sentences = [
        f"{t.season.title()} {max(t.actual_mw)} peaked at {t.actual_mw[max(t.actual_mw)]:,.0f} MW."
        for t in totals
        if t.actual_mw
    ]
    if missing := [name for total in totals for name in total.missing]:
        sentences.append(f"The totals lack {listed(missing)}, which could not be forecast.")
    rows: list[list[Cell]] = []
    for total in totals:
        for poe in (50, 10):
            mw = dict(zip(total.years, total.demand[poe].mw, strict=True))
            rows.append([f"{total.season.title()}, POE{poe}", *map(mw.get, years)])
    basis = get_method(source.run.method).poe_basis
    note = (
        "POE50 is the peak that is passed in half of all seasons, and POE10 in one of ten; here "
        f"they allow for {basis}. A season takes the year that it ends in."
    )
    columns = [Column("MW", 20), *(Column(str(year), 10, places=0) for year in years)]
    return Section(title, sentences, columns, rows, note)


def capacity_in_words(source: Source) -> str:
    found, year = outlook_of(source.run, source.scenario), last_year(source)
    if not found.any_rated:
        return "No site has a firm rating, so nothing can be said of capacity."
    if not (soon := [s for s in found.shortfalls if s.year <= year]):
        return f"No rated site runs out of firm capacity by {year}."
    first = soon[0]
    return (
        f"{counted(len(soon), 'site')} run{'s' * (len(soon) == 1)} out of firm capacity by {year}"
        f"{':' if len(soon) == 1 else '. The first is'} {first.substation}, in "
        f"{first.season} {first.year}, by {first.short_mva[first.year]:.1f} MVA."
    )


def capacity(source: Source) -> Section:
    found, year = outlook_of(source.run, source.scenario), last_year(source)
    soon = {s.substation for s in found.shortfalls if s.year <= year}
    sentences = [capacity_in_words(source)]
    if later := len(found.shortfalls) - len(soon):
        sentences.append(f"After {year}, {later} more do{'es' * (later == 1)} within 25 years.")
    if names := [name for y, name in found.over_at_poe10 if y <= year and name not in soon]:
        sentences.append(f"At POE10 these pass it by {year} too: {listed(names)}.")
    if unrated := unrated_substations(source.run):
        sentences.append(f"Not tested, for lack of a rating: {listed(unrated)}.")
    if found.not_forecast:
        sentences.append(f"Not tested, for lack of a forecast: {listed(found.not_forecast)}.")
    columns = [
        *(
            Column("Substation", 27),
            Column("Season", 9),
            Column("First over"),
            Column("At POE10", 9),
        ),
        *(Column("Firm (MVA)"), Column("Short then (MVA)", 10)),
        *(Column(f"Short in {year} (MVA)", 11), Column("Mostly from", 18)),
    ]
    rows: list[list[Cell]] = [
        [
            *(s.substation, str(s.season), s.year, s.year_at_poe10, s.firm_mva),
            *(s.short_mva[s.year], s.short_mva.get(year), s.cause),
        ]
        for s in found.shortfalls
    ]
    note = "At POE50, in the season that is constrained first, before any load is transferred."
    return Section("Where capacity runs out", sentences, columns, rows, note, of_sites=True)


def scenarios(source: Source) -> Section:
    title, year = "What the scenarios change", last_year(source)
    if not (outcomes := system_outcomes(source.run)):
        return Section(title, ["This run was made before Zonecast had scenarios."])
    compared, limited = outcomes.compared, limited_sites(source.run, 50, year)
    if len(compared) == 1:
        sentences = ["This run has one scenario, so there is nothing to compare."]
    else:
        names = [outcome.scenario.name for outcome in compared]
        always = dict.fromkeys(site.name for site in limited if all(site.years))
        sometimes = [
            f"{site.name} ({listed(compress(names, site.years))})"
            for site in limited
            if site.name not in always
        ]
        sentences = [
            f"Constrained by {year} in every scenario: {listed(always) or 'no site'}.",
            f"Only in some: {listed(sometimes) or 'no site'}.",
        ]
    columns = [
        Column("Scenario", 24),
        *(Column(f"{season.title()} peak (MW)", 11, places=0) for season in SEASONS),
        *(Column("Minimum (MW)", 11, places=0), Column("Sites over firm", 11)),
        Column("Sites over export limit", 12),
    ]
    rows: list[list[Cell]] = []
    for n, outcome in enumerate(compared):
        limits = Counter(site.limit for site in limited if site.years[n])
        name = outcome.scenario.name + " (default)" * (not n and len(compared) > 1)
        exporting = limits["Export limit"] if outcomes.reverse_mva else None
        rows.append(
            [name, *_system_mw(outcomes, outcome, year), limits["Firm capacity"], exporting]
        )
    return Section(title, sentences, columns, rows, f"The system at POE50 in {year}.")


def _system_mw(outcomes: Outcomes, outcome: Outcome, year: int) -> list[float | None]:
    """The maximum in each season, then the minimum."""
    if (at := outcomes.position.get(SYSTEM)) is None:
        return [None] * (len(SEASONS) + 1)
    paths = [(outcomes.years(s), outcome.mw[at, n, POE50]) for n, s in enumerate(SEASONS)]
    paths.append((outcomes.years(), outcome.minimum_mw[at, POE50]))
    return [figure(mw[years.index(year)]) if year in years else None for years, mw in paths]
