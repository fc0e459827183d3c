"""Last year's approved forecast against this year's actuals."""

from dataclasses import dataclass

from forecasting.errors import ZonecastError
from forecasting.report_card import Grade, Mark, ReportCard, grade_forecast
from forecasting.values import Flag, Season, warning
from tasks.models import Run
from tasks.summaries import summary


@dataclass(frozen=True)
class GradedRun:
    actuals_from: Run
    graded: Run | None
    """None if there is no forecast of the year before, and then nothing has a grade."""
    year_before: Run | None

    @property
    def card(self) -> ReportCard:
        return card_of(self.actuals_from, self.graded, self.year_before)


def approved_in(forecast_year: int) -> Run | None:
    """The last run of that year to be approved, even if a later year's has superseded it."""
    return Run.objects.ever_approved().filter(forecast_year=forecast_year).first()


def gradable_runs(run: Run) -> list[Run]:
    """Last year's runs: the approved one, then those by the same method, then the rest."""
    approved = approved_in(run.forecast_year - 1)
    runs = Run.objects.finished().filter(forecast_year=run.forecast_year - 1).defer("overview_json")
    return sorted(runs, key=lambda other: (other != approved, other.method != run.method))


def report_card(run: Run, graded_id: int | None = None) -> GradedRun:
    """Grade one of last year's runs, by default the approved one, by the actuals in `run`."""
    return GradedRun(run, *runs_to_grade(run, graded_id))


def runs_to_grade(run: Run, graded_id: int | None = None) -> tuple[Run | None, Run | None]:
    """Last year's, and that of the year before."""
    offered = gradable_runs(run)
    graded = next((other for other in offered if graded_id in (None, other.pk)), None)
    if graded_id is not None and graded is None:
        raise ZonecastError(f"Run {graded_id} is not a finished {run.forecast_year - 1} forecast.")
    # Two ambers say something of a model only if both forecasts were the ones relied on.
    before = approved_in(run.forecast_year - 2) if graded and graded.is_final else None
    return graded, before


@summary
def card_of(run: Run, graded: Run | None, before: Run | None) -> ReportCard:
    earlier = (other.result() if other else None for other in (graded, before))
    return grade_forecast(run.snapshot(), run.result(), *earlier)


def queue_flags(run: Run) -> dict[tuple[str, Season], Flag]:
    """The sites and seasons whose grade moves them up the panel's queue."""
    if not (approved := approved_in(run.forecast_year - 1)):
        return {}
    return {
        (mark.substation, mark.season): _flag(mark)
        for mark in report_card(run, approved.pk).card.marks
        if mark.substation and (mark.grade is Grade.RED or mark.is_amber_again)
    }


def _flag(mark: Mark) -> Flag:
    variance = mark.variance_percent or 0
    missed = (
        f"The approved forecast for {mark.season} {mark.year} was {abs(variance):.1f}% too "
        f"{'high' if variance > 0 else 'low'}. {mark.action}"
    )
    return warning("graded_amber_twice" if mark.is_amber_again else "graded_red", missed)
