"""The peak days that models are fitted to: from readings, imported lists or seasonal peaks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from forecasting.cleansing.status import DayStatus
from forecasting.method_inputs.regression import (
    SYSTEM,
    WEATHER_VARIABLES,
    PeakDay,
    Variable,
    season_of,
)
from forecasting.methods.base import NetworkContext, SeasonAnalysis, SiteAnalysis, SiteContext
from forecasting.methods.regression.fitting import Point
from forecasting.methods.regression.variables import YEAR, Values, degree_days, weather_on
from forecasting.seasons import season_slice
from forecasting.sites.inputs import choose_station
from forecasting.sites.record import PeakSource, SeasonRecord
from forecasting.snapshot import Snapshot, Station
from forecasting.store import cached, code_version, content_key
from forecasting.values import POE_LEVELS, Frozen, Season, note
from forecasting.weather import daily_weather

PEAKS = "peaks"


class Peak(Frozen):
    """One of a season's highest days, or a seasonal peak whose day is not known."""

    year: int
    day: date | None = None
    mw: float
    weather: Values


def analyse(site: SiteContext, season: Season) -> SeasonAnalysis:
    """The site stage only picks the peaks: the fit must wait for the transfers."""
    records = site.record.peaks(season).values()
    found = [(record.year, *peak) for record in records for peak in _highest(site, record)]
    days = [pd.Timestamp(day) for _, day, _ in found if day]
    weather: dict[pd.Timestamp, Values] = {}
    if site.weather and days:
        base_c = site.inputs.settings.regression.base_temperature_c
        weather = dict(zip(days, weather_on(site.weather.days, days, season, base_c), strict=True))
    peaks = [
        Peak(year=year, day=day, mw=mw, weather=weather.get(pd.Timestamp(day), {}) if day else {})
        for year, day, mw in found
    ]
    return _analysis(peaks)


def _highest(site: SiteContext, record: SeasonRecord) -> list[tuple[date | None, float]]:
    peak_mw, settings = record.actual_mw or 0, site.inputs.settings
    if site.days is None or record.peak_day is None:
        return [(None, peak_mw)]
    days = site.days.loc[season_slice(record.season, record.year, settings.calendar)]
    others = days["peak_mw"][days["status"] == DayStatus.USED].drop(pd.Timestamp(record.peak_day))
    # A day above a peak that a planner has set cannot have been real.
    others = others[others <= peak_mw].nlargest(settings.regression.peaks_per_season - 1)
    dates = pd.DatetimeIndex(others.index).date
    return [(record.peak_day, peak_mw), *zip(dates, others.tolist(), strict=True)]


def _analysis(peaks: Sequence[Peak]) -> SeasonAnalysis:
    ascending = sorted(peaks, key=lambda peak: (peak.year, peak.mw))
    return SeasonAnalysis(
        poe_mw={peak.year: dict.fromkeys(POE_LEVELS, peak.mw) for peak in ascending},
        diagnostics={PEAKS: [peak.model_dump(mode="json") for peak in peaks]},
    )


def _peaks_of(analysis: SeasonAnalysis) -> list[Peak]:
    return [Peak.model_validate(peak) for peak in analysis.diagnostics.get(PEAKS, ())]


def site_points(
    network: NetworkContext, season: Season, name: str, step_mva: dict[int, float]
) -> list[Point]:
    """Every peak in MVA before capacitors, with the steps since then added to it."""
    power_factor = network.factors[season][name].power
    return [
        Point(
            year=peak.year,
            day=peak.day,
            measured_mva=peak.mw / abs(power_factor.in_year(peak.year)),
            adjustment_mva=sum(mva for year, mva in step_mva.items() if year > peak.year),
            values={YEAR: peak.year, **peak.weather},
        )
        for peak in _peaks_of(network.analyses[name].seasons[season])
    ]


def listed_by_year(
    snapshot: Snapshot, listed: Iterable[PeakDay], season: Season, count: int
) -> dict[int, list[PeakDay]]:
    """Each past season's highest imported days, highest first."""
    by_year: dict[int, list[PeakDay]] = defaultdict(list)
    for day in sorted(listed, key=lambda day: (-day.peak_mva, day.date)):
        own, year = season_of(day.date, snapshot.settings.calendar) or (None, 0)
        if own is season and year <= snapshot.latest_year(season):
            by_year[year].append(day)
    return {year: by_year[year][:count] for year in sorted(by_year)}


def listed_weather(day: PeakDay, season: Season, base_c: float) -> Values:
    given = {v: value for v in WEATHER_VARIABLES if (value := getattr(day, v)) is not None}
    if day.max_c is not None and day.min_c is not None:
        given.setdefault(Variable.DEGREE_DAYS, degree_days(day.max_c, day.min_c, season, base_c))
    return given


class _Weather(Frozen):
    days: list[Values]


def station_weather(
    network: NetworkContext, station: Station | None, days: Sequence[date], season: Season
) -> list[Values]:
    if station is None or not days:
        return [{} for _ in days]
    snapshot = network.snapshot
    key = content_key(
        "peak-weather",
        code_version(),
        snapshot.settings.model_dump_json(include={"calendar", "weather", "regression"}),
        station.model_dump_json(),
        *map(str, (season, snapshot.cutoff, *days)),
    )

    def compute() -> _Weather:
        weather = daily_weather(station, network.store, snapshot.settings, snapshot.cutoff)
        base_c = snapshot.settings.regression.base_temperature_c
        return _Weather(days=weather_on(weather.days, map(pd.Timestamp, days), season, base_c))

    return cached(network.store, key, _Weather, compute).days


def with_listed_days(network: NetworkContext) -> NetworkContext:
    """The network with imported peak days standing in for seasons that readings do not cover."""
    listed: dict[str, list[PeakDay]] = defaultdict(list)
    for day in network.snapshot.regression.peak_days:
        if day.substation != SYSTEM and day.substation in network.analyses:
            listed[day.substation].append(day)
    analyses = dict(network.analyses)
    for name, days in listed.items():
        for season in Season:
            analyses[name] = _with_listed(network, analyses[name], days, season)
    return replace(network, analyses=analyses) if listed else network


def _with_listed(
    network: NetworkContext, analysis: SiteAnalysis, listed: list[PeakDay], season: Season
) -> SiteAnalysis:
    snapshot, name = network.snapshot, analysis.record.name
    rules, known = snapshot.settings.regression, analysis.record.peaks(season)
    offered = listed_by_year(snapshot, listed, season, rules.peaks_per_season)
    by_year = {
        year: days
        for year, days in offered.items()
        if year not in known or known[year].source is PeakSource.ENTERED
    }
    used = [(year, day) for year, days in by_year.items() for day in days]
    lacking = any(getattr(day, v) is None for _, day in used for v in WEATHER_VARIABLES)
    station = choose_station(snapshot, snapshot.site[name])[0] if lacking else None
    observed = station_weather(network, station, [day.date for _, day in used], season)
    power_factor = network.factors[season][name].power

    peaks = [peak for peak in _peaks_of(analysis.seasons[season]) if peak.year not in by_year]
    records = {(record.season, record.year): record for record in analysis.record.seasons}
    for (year, day), weather in zip(used, observed, strict=True):
        mw = day.peak_mva * abs(power_factor.in_year(year))
        weather = weather | listed_weather(day, season, rules.base_temperature_c)
        peaks.append(Peak(year=year, day=day.date, mw=mw, weather=weather))
        if day is by_year[year][0]:
            entered = known.get(year) or SeasonRecord(season=season, year=year)
            records[season, year] = entered.model_copy(
                update={"source": PeakSource.ENTERED, "raw_mw": mw, "actual_mw": mw}
            )
    own = _analysis(sorted(peaks, key=lambda peak: peak.year))
    if unused := ", ".join(str(year) for year in offered if year not in by_year):
        beaten = f"Readings or an override take the place of its imported peak days for {unused}."
        own = own.model_copy(update={"flags": (note("peak_days_unused", beaten),)})
    seasons = tuple(records[key] for key in sorted(records))
    return SiteAnalysis(
        record=analysis.record.model_copy(update={"seasons": seasons}),
        seasons=analysis.seasons | {season: own},
    )
