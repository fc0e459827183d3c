"""The briefing's look back, and the whole of it."""

from forecasting.errors import ZonecastError
from forecasting.plausibility import IMPLAUSIBLE
from forecasting.report_card import Grade, Mark
from forecasting.snapshot import SiteKind
from tasks.comparison import Changes, Comparison, changes_since
from tasks.models import Run
from tasks.outlook import outlook_of
from tasks.report_card import gradable_runs, report_card
from tasks.review.cases import approved_in_earlier_year, last_approved_before, queue
from webui.reports.accuracy import what_is_graded
from webui.reports.briefing import outlook
from webui.reports.briefing.sections import Briefing, Section, counted, listed
from webui.reports.document import Cell, Column, Source

MOVED_SITES, MISSED_SITES = 8, 5


def briefing_of(source: Source) -> Briefing:
    """Every sentence and figure, so that the page and the PDF cannot differ."""
    totals = outlook.system_totals(source)
    changes, record = _changes(source), _record(source)
    answer = [
        *(outlook.trend_in_words(total, source) for total in totals),
        outlook.capacity_in_words(source),
        *(section.sentences[0] for section in (changes, record) if section.rows),
    ]
    return Briefing(
        answer=answer,
        totals=totals,
        trend=outlook.trend(source),
        capacity=outlook.capacity(source),
        scenarios=outlook.scenarios(source),
        changes=changes,
        record=record,
        approval=_approval(source),
    )


def _baseline(run: Run) -> Run | None:
    """An earlier year's approved forecast, else this year's last, else last year's draft."""
    approved = approved_in_earlier_year(run) or last_approved_before(run)
    return approved or next(iter(gradable_runs(run)), None)


def _changes(source: Source) -> Section:
    title = "What moved since last year, and why"
    if not (before := _baseline(source.run)):
        return Section(title, ["There is no earlier forecast to compare with."])
    try:
        changes = changes_since(before, source.run)
    except ZonecastError as failure:
        return Section(title, [str(failure)])
    status = "approved" if before.is_final else "never approved"
    against = f"the {before.forecast_year} forecast (run {before.pk}, {status})"
    moved = [words for season in changes.seasons if (words := _system_moved(season))]
    sentences = [
        f"Against {against}, {listed(moved) or 'the system has no total to compare'}.",
        *(words for season in changes.seasons if (words := _causes(source, season))),
        _constraints_moved(changes),
    ]
    if before.method != source.run.method:
        sentences.append("The two were made by different methods.")
    columns = [
        *(Column("Substation", 25), Column("Season", 10), Column("Year", 6), Column("Was (MVA)")),
        *(Column("Now (MVA)"), Column("First over firm", 15), Column("Why", 38)),
    ]
    rows: list[list[Cell]] = [
        [
            *(shift.substation, str(shift.season), shift.year, shift.before_mva, shift.after_mva),
            " → ".join(
                dict.fromkeys(str(y or "never") for y in (shift.before_over, shift.after_over))
            ),
            shift.why,
        ]
        for shift in changes.by_consequence[:MOVED_SITES]
    ]
    note = "The largest changes at POE50 in the default scenario, then constraints that moved."
    return Section(title, sentences, columns, rows, note, of_sites=True)


def _system_moved(season: Comparison) -> str:
    if (mw := season.system_change_mw) is None or not any(season.system_mw):
        return ""
    moved = f"{abs(mw):,.0f} MW {'higher' if mw > 0 else 'lower'}" if round(mw) else "unchanged"
    return f"the {season.season} peak for {season.year} is {moved}"


def _causes(source: Source, season: Comparison) -> str:
    """Of the zones, since the sites above them repeat their load. The parts add up."""
    kinds = {s.name: s.kind for s in (*season.before.snapshot().sites, *source.snapshot.sites)}
    zones = [m for m in season.movements if kinds[m.substation] is SiteKind.ZONE]
    parts_mw = {
        "starting points": sum(m.start_mw or 0 for m in zones),
        "growth": sum(m.growth_mw or 0 for m in zones),
        "technology": sum(m.technology_mw or 0 for m in zones),
        "step changes": sum(m.steps_mw or 0 for m in zones),
        "sites added or removed": sum(m.change_mw for m in zones if m.start_mw is None),
    }
    if (system_mw := season.system_change_mw) is not None:
        parts_mw["diversity and other sites"] = system_mw - sum(parts_mw.values())
    largest = sorted(parts_mw.items(), key=lambda part: -abs(part[1]))
    if not (parts := [f"{mw:+,.1f} MW from {why}" for why, mw in largest if round(mw, 1)]):
        return ""
    return f"In {season.season} that is {listed(parts)}."


def _constraints_moved(changes: Changes) -> str:
    sooner = sum(
        bool(s.after_over and (not s.before_over or s.after_over < s.before_over))
        for s in changes.constraints
    )
    if not changes.constraints:
        return "No constraint has moved."
    later = len(changes.constraints) - sooner
    return f"Constraints that are new or sooner: {sooner}. Later or gone: {later}."


def _record(source: Source) -> Section:
    title, graded = "How last year's forecast did", report_card(source.run)
    counts, rules = graded.card.counts() if graded.graded else {}, source.settings.report_card
    if not (total := sum(counts.values())):
        return Section(title, [f"There is no {source.run.forecast_year - 1} forecast to grade."])
    marks = [mark for mark in graded.card.marks if mark.grade]
    sentences = [
        f"Of last year's {counted(total, 'site forecast')}, {counts[Grade.GREEN]} came within "
        f"{rules.amber_from_percent:g}% of the peak and {counts[Grade.RED]} missed by over "
        f"{rules.red_above_percent:g}%.",
        *(_missed(mark) for mark in marks if mark.substation is None),
    ]
    if changed := counts[Grade.YELLOW]:
        sentences.append(f"The network changed under {changed}, so they are not judged.")
    judged = [mark for mark in marks if mark.substation and mark.grade is not Grade.YELLOW]
    worst = sorted(judged, key=lambda mark: -abs(mark.variance_percent or 0))[:MISSED_SITES]
    columns = [
        *(Column("Largest misses", 27), Column("Season", 9), Column("Year")),
        *(Column(label, 12) for label in ("POE50 (MVA)", "Actual (MVA)", "Error (%)")),
    ]
    rows: list[list[Cell]] = [
        [m.substation, str(m.season), m.year, m.poe50, m.actual, m.variance_percent] for m in worst
    ]
    note = f"{what_is_graded(graded)} Actual peaks are not corrected for weather."
    return Section(title, sentences, columns, rows, note, of_sites=True)


def _missed(mark: Mark) -> str:
    percent = mark.variance_percent or 0
    return (
        f"For the system in {mark.season} {mark.year} it said {mark.poe50:,.0f} MW against "
        f"{mark.actual:,.0f} MW, {abs(percent):.1f}% too {'high' if percent > 0 else 'low'}."
    )


def _approval(source: Source) -> Section:
    cases = queue(source.run)
    sentences = [f"{source.approval}."]
    if departing := sum(case.departs(case.used) for case in cases):
        sentences.append(
            f"The panel set the method's default aside in {counted(departing, 'case')}."
        )
    unusual = [
        f"{case.title} in {case.season} ({case.used.growth_percent:+g}% a year)"
        for case in cases
        if case.used and case.unusual_in(case.used)
    ]
    if unusual:
        sentences.append(f"The panel's own rate is unusual at {listed(unusual)}.")
    flagged = outlook_of(source.run, source.scenario).implausible
    for code, phrase in IMPLAUSIBLE.items():
        if names := listed(flagged.get(code, ()), most=4):
            sentences.append(f"Take care where {phrase}: {names}.")
    return Section("Approval, and what to treat with care", sentences)
