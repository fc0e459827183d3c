"""A season's peak, and what else was measured at that moment."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from forecasting.cleansing import Cleansed
from forecasting.cleansing.outliers import daily_rise
from forecasting.cleansing.status import DayStatus
from forecasting.power import power_factor_of
from forecasting.seasons import season_dates, step_cutoff
from forecasting.series import DayGrid, daily_max
from forecasting.sites.inputs import SiteInputs
from forecasting.sites.record import SeasonRecord, SiteDetail
from forecasting.values import Flag, Season, note, warning

# How many of a season's highest days to try when a second meter lacks the reading at the first.
PEAKS_TRIED = 5
# How many days before a peak to look for the jump that began an episode of switching.
JUMP_DAYS = 3
# A measured power factor below this comes from a faulty meter.
MIN_CREDIBLE_POWER_FACTOR = 0.5


@dataclass(frozen=True)
class Moment:
    """An interval, by its day and its end in minutes after midnight."""

    day: date
    minute: int
    interval_minutes: int

    def reading(self, grid: DayGrid | None) -> float | None:
        """The grid's mean over this interval, whatever its own interval is."""
        if grid is None or not grid.first_day <= self.day <= grid.last_day:
            return None
        first = (self.minute - self.interval_minutes) // grid.interval_minutes
        last = math.ceil(self.minute / grid.interval_minutes)
        readings = grid.values[(self.day - grid.first_day).days, first:last]
        value = float(readings[0] if len(readings) == 1 else readings.mean())
        return None if math.isnan(value) else value


def highest_moments(grid: DayGrid, first: date, last: date) -> Iterator[Moment]:
    """The peaks of the highest days from `first` to `last`, highest first."""
    rows = grid.rows(first, last)
    values = grid.values[rows]
    peaks = daily_max(values)
    for row in np.argsort(-peaks, kind="stable")[:PEAKS_TRIED]:
        if not np.isnan(peaks[row]):
            minute = (int((values[row] == peaks[row]).argmax()) + 1) * grid.interval_minutes
            day = grid.first_day + timedelta(rows.start + int(row))
            yield Moment(day, minute, grid.interval_minutes)


@dataclass(frozen=True)
class SiteReadings:
    """A site's cleansed MW beside its other channels."""

    cleansed: Cleansed
    used_mw: DayGrid
    measured_mw: DayGrid
    """`used_mw` less repaired readings, whose other channels cannot be trusted either."""
    detail: SiteDetail
    mvar: DayGrid | None
    mva: DayGrid | None
    capacitor_mvar: DayGrid | None
    transformer_mw: dict[str, DayGrid | None]


def measure_season(
    inputs: SiteInputs, readings: SiteReadings, season: Season, year: int
) -> SeasonRecord | None:
    """None if the season has no reading at all."""
    first, last = season_dates(season, year, inputs.settings.calendar)
    grid, days = readings.used_mw, readings.detail.days
    rows = grid.rows(first, last)
    raw_mw = days["raw_mw"].to_numpy()[rows]
    if np.isnan(raw_mw).all():
        return None
    judged = (DayStatus.USED, DayStatus.OUTLIER, DayStatus.SHARED_FAULT, DayStatus.EXCLUDED)
    coverage = np.isin(readings.cleansed.status[rows], judged).sum() / ((last - first).days + 1)
    record = SeasonRecord(season=season, year=year, coverage=coverage, raw_mw=np.nanmax(raw_mw))
    peak = next(highest_moments(grid, first, last), None)
    if peak is None or coverage < inputs.settings.cleansing.min_season_coverage:
        cause = (
            "every day is left out"
            if peak is None
            else f"only {coverage:.0%} of its days have readings"
        )
        flag = warning("season_skipped", f"{season.title()} {year} is skipped: {cause}.")
        return record.model_copy(update={"flags": (flag,)})

    flags = []
    if peak.reading(readings.measured_mw) is None:
        estimated = (
            f"The peak of {season} {year} is an estimate: the reading was missing or faulty."
        )
        flags.append(note("peak_estimated", estimated))
    if _follows_a_jump(grid, peak, rows, inputs):
        check = "Check for load that was switched in, and exclude the day if so."
        jumped = f"Demand jumped shortly before the peak of {season} {year}, on {peak.day}. {check}"
        flags.append(warning("peak_after_jump", jumped))
    has_others = readings.mvar or readings.mva or readings.transformer_mw
    moments = list(highest_moments(readings.measured_mw, first, last)) if has_others else []
    cutoff = step_cutoff(season, year, inputs.settings.calendar)
    power_factor, source = _power_factor(inputs, readings, moments, cutoff, flags)
    return record.model_copy(
        update={
            "actual_mw": peak.reading(grid),
            "peak_day": peak.day,
            "peak_minute": peak.minute,
            "peak_on_working_day": bool(
                days["working"].to_numpy()[(peak.day - grid.first_day).days]
            ),
            "power_factor": power_factor,
            "power_factor_source": source,
            "transformer_shares": _transformer_shares(readings, moments),
            "flags": tuple(flags),
        }
    )


def _follows_a_jump(grid: DayGrid, peak: Moment, season: slice, inputs: SiteInputs) -> bool:
    """Cleansing spares the severest days, so switching on one of them needs a person's eye."""
    if inputs.kind.is_dedicated:
        return False
    values, row = grid.values[season], (peak.day - grid.first_day).days - season.start
    # The day before those gives the rise at their first midnight.
    rises = daily_rise(values[max(row - JUMP_DAYS - 1, 0) : row + 1])[-JUMP_DAYS - 1 :]
    rise_mw = np.nan_to_num(rises).max()
    large_mw = inputs.settings.cleansing.jump_share * (peak.reading(grid) or 0)
    return bool(rise_mw > large_mw and rise_mw > 2 * np.median(np.nan_to_num(daily_rise(values))))


def _power_factor(
    inputs: SiteInputs, readings: SiteReadings, moments: list[Moment], day: date, flags: list[Flag]
) -> tuple[float | None, str]:
    """Uncompensated: capacitor output is added back to the metered MVAr."""
    installed_mvar = sum(c.step_mvar * c.steps for c in inputs.capacitors if c.in_service(day))
    share_in = inputs.settings.factors.capacitors_in_at_peak
    for source, grid in (("MW and MVAr", readings.mvar), ("MW with MVA or amps", readings.mva)):
        for moment in moments if grid else ():
            mw, other = moment.reading(readings.measured_mw), moment.reading(grid)
            if not mw or other is None:
                continue
            if grid is readings.mva and other < 0.98 * abs(mw):
                continue
            mvar = other if grid is readings.mvar else math.sqrt(max(other**2 - mw**2, 0))
            recorded_mvar = moment.reading(readings.capacitor_mvar)
            added_mvar = installed_mvar * share_in if recorded_mvar is None else abs(recorded_mvar)
            power_factor = power_factor_of(mw, mvar + added_mvar)
            if abs(power_factor) < MIN_CREDIBLE_POWER_FACTOR:
                continue
            if recorded_mvar is None and installed_mvar:
                assumed = (
                    f"Capacitor switching is not recorded: {share_in:.0%} is taken to "
                    "be in at peak."
                )
                flags.append(note("capacitors_assumed", assumed))
            return power_factor, source
    return None, ""


def _transformer_shares(readings: SiteReadings, moments: list[Moment]) -> dict[str, float]:
    shares: dict[str, float] = {}
    for name, grid in readings.transformer_mw.items():
        for moment in moments:
            site_mw, own_mw = moment.reading(readings.measured_mw), moment.reading(grid)
            if site_mw and own_mw is not None and 0 <= own_mw / site_mw <= 1.02:
                shares.setdefault(name, min(own_mw / site_mw, 1))
    return shares
