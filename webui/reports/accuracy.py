"""The report card: last year's forecast against this year's actuals."""

from forecasting.methods import get_method
from forecasting.report_card import Mark
from forecasting.settings.report_card import ReportCardSettings
from forecasting.values import Season
from tasks.report_card import GradedRun, report_card
from webui.reports.document import Cell, Column, Report, Row, Sheet, Source, Style, Table

SYSTEM_LABEL = "System total"
HEADER = (
    "substation season year unit actual poe50 poe10 variance_percent poe10_variance_percent "
    "grade previous_grade action note graded_run graded_run_approved"
)


def what_is_graded(graded: GradedRun) -> str:
    year = graded.actuals_from.forecast_year - 1
    if not (run := graded.graded):
        return f"There is no {year} forecast to grade."
    status = "approved" if run.is_final else "never approved"
    return f"Grades the {year} forecast of run {run.pk}, {get_method(run.method).title}, {status}."


def how_it_is_graded(rules: ReportCardSettings) -> str:
    return (
        "Variance is the forecast less the actual, over the actual. POE50 is green within "
        f"{rules.amber_from_percent:g}%, amber to {rules.red_above_percent:g}% and red beyond; "
        "yellow where the site's structure changed. Actuals are not corrected for weather."
    )


def _figures(mark: Mark) -> list[Cell]:
    return [mark.actual, mark.poe50, mark.poe10, mark.variance_percent, mark.poe10_variance_percent]


def _table(source: Source) -> Table:
    graded = report_card(source.run)
    run = graded.graded
    against: list[Cell] = [run.pk, "yes" if run.is_final else "no"] if run else [None, None]
    return Table(
        HEADER.split(),
        (
            [
                *(mark.substation or SYSTEM_LABEL, mark.season, mark.year, mark.unit),
                *_figures(mark),
                *(mark.grade, mark.previous_grade, mark.action, mark.note, *against),
            ]
            for mark in graded.card.marks
        ),
    )


def _row(mark: Mark) -> Row:
    grades = [(grade or "").title() for grade in (mark.grade, mark.previous_grade)]
    comment = f"{mark.note} {mark.action}".strip()
    return Row(
        [mark.substation or SYSTEM_LABEL, *grades, mark.unit, *_figures(mark), comment],
        Style.PLAIN if mark.substation else Style.STRONG,
    )


def _layout(source: Source) -> list[Sheet]:
    graded, snapshot = report_card(source.run), source.snapshot
    notes = (what_is_graded(graded), how_it_is_graded(snapshot.settings.report_card))
    counts = graded.card.counts()
    total = sum(counts.values())
    labels = ("Actual", "POE50", "POE10", "POE50 variance (%)", "POE10 variance (%)")
    seasons = [
        Sheet(
            name=season.title(),
            subtitle=f"{season} {snapshot.latest_year(season)}",
            columns=[
                *(Column("Substation", 27), Column("Grade"), Column("Year before"), Column("Unit")),
                *(Column(label, 10.5) for label in labels),
                Column("Comment", 50),
            ],
            rows=[_row(mark) for mark in graded.card.marks if mark.season is season],
            notes=notes,
        )
        for season in Season
    ]
    summary = Sheet(
        name="Summary",
        subtitle="grades over both seasons",
        columns=[Column("Grade", 60), Column("Forecasts", 20), Column("Share (%)", 20, places=0)],
        rows=[
            *(Row([g.title(), n, 100 * n / total if total else None]) for g, n in counts.items()),
            Row(["All graded", total, 100.0 if total else None], Style.STRONG),
        ],
        notes=notes,
    )
    return [*seasons, summary]


REPORTS = (
    Report(
        name="accuracy",
        title="Report card",
        description="Last year's approved forecast against the actual peaks, graded by site.",
        table=_table,
        layout=_layout,
    ),
)
