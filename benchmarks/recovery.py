"""How much of what was planted in the made-up network `simulation` finds.

python -m benchmarks.recovery [ZONES]
"""

import sys
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from benchmarks.madeup import made_up_snapshot
from forecasting.cleansing import Cleansed
from forecasting.cleansing.status import DayStatus, Repair
from forecasting.madeup import MadeUpNetwork, plan_network
from forecasting.madeup.load import fault_span, true_load, with_faults
from forecasting.madeup.plan import STATIONS, FaultKind, MadeUpSite
from forecasting.madeup.weather import make_weather
from forecasting.pipeline import run_forecast
from forecasting.results import SiteForecast
from forecasting.seasons import in_season, season_dates
from forecasting.series import DayGrid
from forecasting.settings.common import CalendarSettings
from forecasting.sites.record import get_detail
from forecasting.snapshot import SiteKind
from forecasting.values import Season


@dataclass
class Recovery:
    planted: Counter[FaultKind] = field(default_factory=Counter)
    found: Counter[FaultKind] = field(default_factory=Counter)
    sound_days: int = 0
    sound_days_changed: int = 0
    peak_errors_percent: list[float] = field(default_factory=list)
    high_peaks_flagged: list[bool] = field(default_factory=list)
    sound_peaks_flagged: int = 0
    growth_errors_points: list[float] = field(default_factory=list)


def measure(network: MadeUpNetwork) -> Recovery:
    store: dict[str, bytes] = {}
    weather = {name: make_weather(network, name) for name in STATIONS}
    zones = {name: site for name, site in network.sites.items() if site.kind is SiteKind.ZONE}
    true = {name: true_load(network, site, weather[site.station]) for name, site in zones.items()}
    raw = {name: with_faults(site, true[name]) for name, site in zones.items()}
    # Growth can only be recovered from a complete register, so the unrecorded steps are supplied.
    steps = network.step_changes + network.unrecorded_steps
    snapshot = made_up_snapshot(network, store).replace(step_changes=steps)
    result, recovery = run_forecast(snapshot, store), Recovery()
    for name, site in zones.items():
        detail = get_detail(store, result.of(name, Season.SUMMER).detail_key)
        _score_faults(
            recovery, site, detail.cleansed(raw[name].window(network.first_day, snapshot.cutoff))
        )
        for season in Season:
            _score_forecast(recovery, site, true[name], result.of(name, season))
    return recovery


def _score_faults(recovery: Recovery, site: MadeUpSite, cleansed: Cleansed) -> None:
    """Only days in a season count: no other day can set a peak."""
    grid = cleansed.grid
    seasonal = np.any([in_season(grid.days, s, CalendarSettings()) for s in Season], axis=0)
    left_out = (cleansed.status != DayStatus.USED)[:, None]
    treated = (cleansed.repairs != Repair.NONE) | left_out
    faulty = np.zeros(treated.shape, bool)
    for fault in site.faults:
        own = np.zeros(treated.shape, bool)
        own.reshape(-1)[fault_span(fault, grid)] = True
        faulty |= own
        if own.any() and seasonal[own.any(axis=1)].all():
            recovery.planted[fault.kind] += 1
            recovery.found[fault.kind] += bool(treated[own].all())
    sound = seasonal & ~faulty.any(axis=1)
    recovery.sound_days += int(sound.sum())
    recovery.sound_days_changed += int(treated[sound].any(axis=1).sum())


def _score_forecast(
    recovery: Recovery, site: MadeUpSite, true: DayGrid, forecast: SiteForecast
) -> None:
    for past in forecast.history:
        if past.actual_mw:
            dates = season_dates(forecast.season, past.year, CalendarSettings())
            error = 100 * (past.actual_mw / true.values[true.rows(*dates)].max() - 1)
            recovery.peak_errors_percent.append(error)
            flagged = any(
                flag.code == "peak_after_jump" and f"{forecast.season} {past.year}" in flag.message
                for flag in forecast.flags
            )
            if error > 2:
                recovery.high_peaks_flagged.append(flagged)
            else:
                recovery.sound_peaks_flagged += flagged
    recovery.growth_errors_points.append(
        forecast.candidates[0].uncapped_percent - site.growth_percent
    )


def main(zones: int = 64) -> None:
    recovery = measure(plan_network(zones))
    print("| Planted fault | Planted | Missed |\n|---|---|---|")
    for kind in FaultKind:
        missed = recovery.planted[kind] - recovery.found[kind]
        print(
            f"| {kind} | {recovery.planted[kind]} | {missed} "
            f"({missed / recovery.planted[kind]:.1%}) |"
        )
    peaks, growth = np.abs(recovery.peak_errors_percent), np.array(recovery.growth_errors_points)
    print(f"\nFalse alarms: {recovery.sound_days_changed} of {recovery.sound_days} sound days")
    print(f"Season peaks within 2% of the truth: {(peaks <= 2).mean():.1%} of {len(peaks)}")
    high = recovery.high_peaks_flagged
    print(f"Peaks over 2% high: {len(high)}, of which {sum(high)} are flagged for a planner")
    print(f"Other peaks flagged: {recovery.sound_peaks_flagged}")
    print(
        f"7-year rate less planted growth, in points: mean {growth.mean():+.2f}, "
        f"median size {np.median(np.abs(growth)):.2f}, largest {np.abs(growth).max():.2f}"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
