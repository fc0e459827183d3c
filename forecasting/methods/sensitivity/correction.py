"""Correct each season's peak to the POE temperatures."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd
from pydantic import Field

from forecasting.method_inputs.sensitivity import SiteOptions
from forecasting.methods.base import NetworkContext, SeasonAnalysis, SiteContext
from forecasting.methods.sensitivity.actuals import added_back_mw
from forecasting.methods.sensitivity.fitting import (
    BaseFit,
    base_years,
    eligible_days,
    fit_base_season,
)
from forecasting.methods.sensitivity.temperatures import Climate, PoeLevels, daily_c, severity_sign
from forecasting.results import Restatement
from forecasting.seasons import season_slice
from forecasting.settings import Settings
from forecasting.sites.record import get_detail
from forecasting.sites.restating import restated_days
from forecasting.snapshot import SiteKind, Station
from forecasting.stages import stage
from forecasting.stations import choose_station
from forecasting.store import Store
from forecasting.values import POE_LEVELS, Flag, Frozen, Season, note, warning


class CorrectedPeak(Frozen):
    actual_mw: float
    """Restated for every step but generators', whose output is added back instead."""
    added_back_mw: float = 0
    temperature_c: float | None = None
    poe_mw: dict[int, float]


class Correction(Frozen):
    """One site and season. It is kept in the result's diagnostics."""

    station: str = ""
    poe_c: dict[int, float] = Field(default_factory=dict)
    poe_source: str = ""
    mw_per_c: float | None = None
    source: str = ""
    base_year: int | None = None
    fit: BaseFit | None = None
    peaks: dict[int, CorrectedPeak] = Field(default_factory=dict)
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True)
class Sensitivity:
    mw_per_c: float
    base_year: int
    source: str
    fit: BaseFit | None = None
    flags: tuple[Flag, ...] = ()


def correction_mw(
    mw_per_c: float, poe_c: float, peak_day_c: float, years_since_base: int, growth_percent: float
) -> float:
    """sensitivity × (POE temperature − peak day's temperature) × 1.01^(years since base)."""
    return mw_per_c * (poe_c - peak_day_c) * (1 + growth_percent / 100) ** years_since_base


def analyse(site: SiteContext, season: Season) -> SeasonAnalysis:
    """Only the days of the restated peaks: fits are quick, and sites borrow from one another."""
    peaks = site.record.peaks(season)
    days = {str(year): peak.peak_day.isoformat() for year, peak in peaks.items() if peak.peak_day}
    return SeasonAnalysis(diagnostics={"peak_days": days})


def correct_network(network: NetworkContext) -> dict[Season, dict[str, Correction]]:
    climate = Climate(network.snapshot, network.store)
    correctors = {season: _Corrector(network, climate, season) for season in Season}
    return {s: {n: correctors[s].correct(n) for n in network.snapshot.site} for s in Season}


@stage
def _fit_first(
    store: Store,
    detail_key: str,
    steps: Sequence[Restatement],
    season: Season,
    tried: Sequence[tuple[int, float, float]],
    holiday_area: bool,
    weather: tuple[Station, Settings, date],
) -> BaseFit | None:
    """The first of `tried` that can be fitted. Each is a year, its peak MW and that day's °C."""
    settings = weather[1]
    days = restated_days(get_detail(store, detail_key).days, steps, season, settings.calendar)
    days = days.assign(temperature_c=daily_c(store, *weather))
    for year, peak_mw, day_c in tried:
        own = days.loc[season_slice(season, year, settings.calendar)]
        eligible = eligible_days(own, peak_mw, settings, holiday_area=holiday_area)
        if fit := fit_base_season(own[eligible], day_c, season, year, settings):
            return fit
    return None


class _Corrector:
    def __init__(self, network: NetworkContext, climate: Climate, season: Season) -> None:
        self.network, self.climate, self.season = network, climate, season
        self.snapshot, self.settings = network.snapshot, network.snapshot.settings
        self.options = self.snapshot.sensitivity.options_for(season, self.snapshot.forecast_year)
        self.added_back = added_back_mw(network, season)
        self._own: dict[str, Sensitivity | None] = {}

    def correct(self, name: str) -> Correction:
        site, rules = self.snapshot.site[name], self.settings.sensitivity
        station, levels = self._station(name), self._levels(name)
        found = self._sensitivity(name) if levels and not site.kind.is_dedicated else None
        peaks = {}
        entries = self.network.past[self.season].entries(name)
        generation = [e for e in entries if e.is_generation and site.kind is not SiteKind.GENERATOR]
        for year, restated_mw in self.network.analyses[name][self.season].peak_mw.items():
            whole_mw = restated_mw + self.added_back[name].get(year, 0)
            actual_mw = restated_mw - sum(e.mw for e in generation if e.outcome.year > year)
            poe_mw = dict.fromkeys(POE_LEVELS, whole_mw)
            day_c = self._peak_day_c(station, year, self._peak_day(name, year)) if found else None
            if found and levels and day_c is not None:
                since, percent = year - found.base_year, rules.sensitivity_growth_percent
                for poe, poe_c in levels.temperature_c.items():
                    change_mw = correction_mw(found.mw_per_c, poe_c, day_c, since, percent)
                    poe_mw[poe] = max(whole_mw + change_mw, min(whole_mw, 0))
            peaks[year] = CorrectedPeak(
                actual_mw=actual_mw,
                added_back_mw=whole_mw - actual_mw,
                temperature_c=day_c,
                poe_mw=poe_mw,
            )
        return Correction(
            station=station,
            poe_c=levels.temperature_c if levels else {},
            poe_source=levels.source if levels else "",
            mw_per_c=found.mw_per_c if found else None,
            source=found.source if found else "",
            base_year=found.base_year if found else None,
            fit=found.fit if found else None,
            peaks=peaks,
            flags=tuple(self._flags(name, found, peaks)) if peaks else (),
        )

    def _options(self, name: str) -> SiteOptions:
        return self.options.get(name) or SiteOptions(substation=name)

    def _station(self, name: str) -> str:
        """A site with no readings has a use for one only if it is given a sensitivity."""
        if station := self.network.records[name].station:
            return station
        options = self._options(name)
        if options.sensitivity_from or options.sensitivity_mw_per_c is not None:
            chosen, _ = choose_station(self.snapshot, self.snapshot.site[name])
            return chosen.name if chosen else ""
        return ""

    def _levels(self, name: str) -> PoeLevels | None:
        station = self._station(name)
        return self.climate.poe_levels(station, self.season) if station else None

    def _peak_day(self, name: str, year: int) -> date | None:
        days = self.network.analyses[name][self.season].diagnostics.get("peak_days", {})
        return date.fromisoformat(days[str(year)]) if str(year) in days else None

    def _peak_day_c(self, station: str, year: int, day: date | None) -> float | None:
        """An entered peak has no day, so it is taken to have come on the season's severest."""
        if day is None:
            return self.climate.extremes_c(station, self.season).get(year)
        temperature_c = self.climate.daily_c(station).get(pd.Timestamp(day))
        return None if temperature_c is None or pd.isna(temperature_c) else float(temperature_c)

    def _sensitivity(self, name: str) -> Sensitivity | None:
        options = self._options(name)
        if not (lender := options.sensitivity_from):
            return self._own_sensitivity(name)
        if not (lent := self._own_sensitivity(lender)):
            return None
        share = options.borrowed_share
        source = f"borrowed from {lender}" + (f", × {share:g}" if share != 1 else "")
        return Sensitivity(share * lent.mw_per_c, lent.base_year, source)

    def _own_sensitivity(self, name: str) -> Sensitivity | None:
        if name not in self._own:
            options = self._options(name)
            if options.sensitivity_mw_per_c is None:
                self._own[name] = self._fitted(name)
            else:
                mw_per_c = severity_sign(self.season) * abs(options.sensitivity_mw_per_c)
                year = options.base_year or self.snapshot.latest_year(self.season)
                self._own[name] = Sensitivity(mw_per_c, year, "entered")
        return self._own[name]

    def _fitted(self, name: str) -> Sensitivity | None:
        network, season, options = self.network, self.season, self._options(name)
        station, levels = self._station(name), self._levels(name)
        if not (detail_key := network.records[name].detail_key) or levels is None:
            return None
        peak_mw = network.analyses[name][season].peak_mw
        ranked = base_years(
            self.climate.extremes_c(station, season), levels.temperature_c[10], season
        )
        years = [year for year in ranked if self._peak_day(name, year)]
        if options.base_year:
            years.insert(0, options.base_year)
        day_c = {y: self._peak_day_c(station, y, self._peak_day(name, y)) for y in years}
        tried = [
            (y, peak_mw[y], c) for y in years if peak_mw.get(y) and (c := day_c[y]) is not None
        ]
        if not tried:
            return None
        steps, weather = network.past[season].restatements(name), self.climate.source(station)
        fit = _fit_first(
            network.store, detail_key, steps, season, tried, options.holiday_area, weather
        )
        if fit is None:
            return None
        passed_over = (
            f"{season.title()} {years[0]} has too few severe days or a slope of the wrong sign, "
            f"so {fit.year} is the base."
        )
        flag = (warning if options.base_year else note)("other_base_season", passed_over)
        flags = () if fit.year == years[0] else (flag,)
        return Sensitivity(fit.line.slope, fit.year, f"fitted on {season} {fit.year}", fit, flags)

    def _flags(
        self, name: str, found: Sensitivity | None, peaks: dict[int, CorrectedPeak]
    ) -> list[Flag]:
        season, station, options = self.season, self._station(name), self._options(name)
        if self.snapshot.site[name].kind.is_dedicated:
            return []
        if not station:
            if not options.sensitivity_from and options.sensitivity_mw_per_c is None:
                return []
            return [warning("no_weather", "Its sensitivity needs a weather station: assign one.")]
        if not self._levels(name):
            lacks = (
                f"Station {station} has no {season} POE temperatures, so nothing is corrected. "
                "Import more weather, or enter them or a reference under POE temperatures."
            )
            return [warning("no_poe_temperatures", lacks)]
        if not found:
            cause = (
                f"{options.sensitivity_from} has no {season} sensitivity of its own to lend"
                if options.sensitivity_from
                else f"No {season} has enough severe days with a slope of the right sign"
            )
            remedy = "Enter or borrow one under Sensitivity and growth options."
            return [warning("no_sensitivity", f"{cause}, so nothing is corrected. {remedy}")]
        flags, year = list(found.flags), max(peaks)
        last = peaks[year]
        whole_mw = last.actual_mw + last.added_back_mw
        limit_mw = self.settings.sensitivity.large_correction_percent / 100 * whole_mw
        if last.temperature_c is None:
            lacks = f"Station {station} has no temperature for the peak of {season} {year}."
            flags.append(warning("peak_not_corrected", f"{lacks} It is not corrected."))
        elif abs(last.poe_mw[10] - whole_mw) > limit_mw > 0:
            large = (
                f"{season.title()} {year} peaked on a {last.temperature_c:.1f} °C day, so POE10 "
                f"is {last.poe_mw[10] / whole_mw - 1:+.0%} from the actual."
            )
            flags.append(warning("large_correction", large))
        return flags
