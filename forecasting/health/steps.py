"""Unrecorded steps that came too late for the latest season's peak, which no trend can see."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from forecasting.detection import Suggestion, SuggestionKind
from forecasting.detection.levels import DailyLevels, days_to_date, measure_levels, read_to_date
from forecasting.detection.shifts import find_shifts
from forecasting.detection.suggestions import searched_sites, suggest_steps
from forecasting.health.problems import Problem, Remedy, Role, Series
from forecasting.settings import Settings
from forecasting.sites.record import SiteRecord
from forecasting.snapshot import Snapshot
from forecasting.stages import stage
from forecasting.store import Store
from forecasting.values import Season, warning

SEARCHED = timedelta(3 * 365)
# Above the search's own threshold: this one is raised on every run, unasked.
MIN_PERCENT = 12


def late_levels(
    snapshot: Snapshot, records: Mapping[str, SiteRecord], store: Store
) -> dict[str, DailyLevels]:
    """The slow part: the recent levels of those of these sites at which they have shifted late."""
    settings = snapshot.settings.only("calendar", "detection")
    searched = [records[site.name] for site in searched_sites(snapshot) if site.name in records]
    to_date = read_to_date(snapshot, [record for record in searched if record.detail_key], store)
    arguments = {
        name: (
            own,
            settings,
            snapshot.settings.calibrated.min_response_days,
            min(_cutoffs(snapshot, records[name]).values()),
        )
        for name, own in to_date.items()
    }
    return {name: own for name, own in _if_shifted.each(store, arguments).items() if own}


@stage
def _if_shifted(
    store: Store, records: tuple[SiteRecord, ...], settings: Settings, needed: int, since: date
) -> DailyLevels | None:
    days = days_to_date(records, store).loc[str(since - SEARCHED) :]
    levels = measure_levels(days, records[0], settings.calendar, needed)
    shifts = find_shifts(levels.frame(), settings.detection)
    return levels if any(shift.clear and shift.day > since for shift in shifts) else None


def _cutoffs(snapshot: Snapshot, record: SiteRecord) -> dict[Season, date]:
    """For each season, the last day on which a step shows in the site's latest peak."""
    return {
        season: snapshot.step_cutoff(
            season, max(record.peaks(season), default=snapshot.latest_year(season))
        )
        for season in Season
    }


def check_steps(
    snapshot: Snapshot, records: Mapping[str, SiteRecord], store: Store
) -> Iterator[Problem]:
    """Those that the register does not explain. No edit to the register measures them again."""
    levels = late_levels(snapshot, records, store)
    for found in suggest_steps(snapshot, levels, common_moves=False):
        cutoffs = _cutoffs(snapshot, records[found.substation])
        seasons = tuple(season for season, cutoff in cutoffs.items() if found.date > cutoff)
        lasting = found.kind is not SuggestionKind.SWITCHING
        if seasons and lasting and abs(found.percent) >= MIN_PERCENT:
            assumed = snapshot.settings.factors.default_power_factor
            yield _unrecorded(found, seasons, levels[found.substation].power_factor or assumed)


def _unrecorded(found: Suggestion, seasons: tuple[Season, ...], power_factor: float) -> Problem:
    what = f"Demand stepped by {found.mva:+.1f} MVA ({found.percent:+.0f}%)"
    if found.from_substation:
        what = f"{found.mva:.1f} MVA moved from {found.from_substation} to {found.substation}"
    message = (
        f"{what} on {found.date}, too late for the last {' and '.join(seasons)} to show it. No "
        "step change is recorded, so the forecast may lack it."
    )
    level_mw = found.evidence[-1].level_mw
    before = {day: mw for day, mw in level_mw.items() if day < found.date}
    after = {day: mw for day, mw in level_mw.items() if day >= found.date}
    return Problem(
        title=f"Unrecorded {found.kind}",
        flag=warning("unrecorded_step", message),
        substations=tuple(site.substation for site in found.evidence),
        seasons=seasons,
        effect_mw=abs(found.mva) * power_factor,
        remedies=(Remedy(label=f"Record the {found.kind}", step=found),),
        advice="The readings end too soon to show that it lasts." * found.provisional,
        series=(
            Series(name="Daily peak, less weather", role=Role.SOUND, values=before),
            Series(name=f"Since the {found.kind}", role=Role.FAULTY, values=after),
        ),
    )
