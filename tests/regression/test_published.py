"""ActewAGL's published figures, through the whole method."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from forecasting.method_inputs.regression import Energy, EnteredWeather, PeakDay, SiteTreatment
from forecasting.report_card import grade_forecast
from forecasting.results import Demand, Factor, ForecastResult, HistoryYear, SiteForecast, Total
from forecasting.snapshot import SeasonalPeak, Site, Snapshot
from tests.forecasting.builders import SUMMER, WINTER, step
from tests.regression import published
from tests.regression.builders import line, mva, regress, system_of


def zone(name, peaks_mva, season=SUMMER, **fields):
    """Its last peak is in 2014."""
    peaks = [
        SeasonalPeak(season=season, year=2014 - ago, mw=peak)
        for ago, peak in enumerate(reversed(peaks_mva))
    ]
    return Site(name=name, seasonal_peaks=peaks, power_factor=1, **fields)


def test_system_winter_model():
    days = [
        PeakDay(date=date(year, 7, 1), peak_mva=peak, degree_days=hdd)
        for year, peak, hdd in zip(
            published.SYSTEM_YEARS, published.WINTER_PEAKS_MVA, published.WINTER_HDD, strict=True
        )
    ]
    entered = EnteredWeather(season=WINTER, variable="degree_days", poe50=13.1, poe10=13.95)
    result = regress(zone("Any", [600], WINTER), year=2015, peak_days=days, weather=[entered])

    system = system_of(result, WINTER)
    fit, half = system.model.fit, system.model.half_interval_mva
    assert fit.variables == ("degree_days",)
    assert fit.coefficients[0] == approx(491.8, abs=0.1)  # the peaks are printed to 0.1 MVA
    assert fit.coefficients[1] == approx(11.36, abs=0.01)
    assert fit.r_squared == approx(0.367, abs=0.001)
    assert fit.adjusted_r_squared == approx(0.297, abs=0.001)
    assert fit.error_mva == approx(16.41, abs=0.01)
    assert fit.tests()[1] == approx((4.972, 2.286, 0.0481), rel=0.003)
    for poe, expected in {50: (609.2, 640.6, 672.1), 10: (618.3, 650.3, 682.3)}.items():
        for middle, width in zip(system.mva[poe], half[poe], strict=True):
            assert (middle - width, middle, middle + width) == approx(expected, abs=0.05)
    back_fit = [fitted for _, fitted in system.model.back_fit()]
    assert back_fit[:3] == approx([650.29, 622.45, 656.54], abs=0.05)


@pytest.mark.parametrize(
    ("blocks", "season", "trend_mva", "rises"),
    [
        (published.BELCONNEN_SUMMER, SUMMER, 0, {2016: 1.1, 2017: 3.8, 2018: 4.2, 2019: 1.0}),
        (published.TELOPEA_PARK_SUMMER, SUMMER, 1.167, {2016: 3.3, 2017: 1.2}),
        (published.CITY_EAST_WINTER, WINTER, -0.385, {2016: 1.7, 2017: -0.2}),
    ],
    ids=["Belconnen", "Telopea Park", "City East"],
)
def test_block_loads_count_by_probability_and_only_above_trend(blocks, season, trend_mva, rises):
    steps = [
        step("spot", "Zone", when, size, probability=probability, project="".join(project))
        for when, size, probability, *project in blocks
    ]
    site = zone("Zone", line(70, trend_mva, 11), season)
    result = regress(site, steps=steps, year=2014 if season is SUMMER else 2015)

    by_year = dict(zip(range(2016, 2040), np.diff(mva(result, "Zone", season)), strict=True))
    assert {year: by_year[year] for year in rises} == approx(rises, abs=0.1)


def test_east_lake_takes_half_of_fyshwicks_trend():
    steps = [
        step("transfer", "East Lake", when, size, "Fyshwick", coincidence_factor=factor)
        for when, size, factor in published.EAST_LAKE_TRANSFERS
    ]
    half = SiteTreatment(
        substation="East Lake", treatment="shared_trend", trend_from="Fyshwick", trend_share=0.5
    )
    sites = zone("East Lake", [8.15]), zone("Fyshwick", line(37, 1.057, 11))
    result = regress(*sites, steps=steps, year=2014, treatments=[half])

    for poe in (50, 10):
        assert mva(result, "East Lake", poe=poe)[:10] == approx(
            published.EAST_LAKE_SUMMER_MVA, abs=0.06
        )
    # Fyshwick keeps the other half: 10.0 in 2018 and 13.2 in 2024.
    assert np.diff(mva(result, "Fyshwick"))[3:9].sum() == approx(13.2 - 10.0, abs=0.05)


def test_molonglo_grows_by_dwellings_from_its_commissioning():
    added = np.diff(published.MOLONGLO_DWELLINGS, prepend=0)
    steps = [
        step("spot", "Molonglo", date(2013 + n, 1, 1), 0, dwellings=int(homes))
        for n, homes in enumerate(added)
    ]
    molonglo = Site(name="Molonglo", commissioned=date(2019, 7, 1))
    result = regress(molonglo, zone("Woden", [80]), steps=steps, year=2014)

    expected = [0, 0, 0, 0, 0, 10.2, 11.7, 13.3, 15.1, 16.7]
    assert mva(result, "Molonglo")[:10] == approx(expected, abs=0.05)


def test_load_factors():
    years = published.SYSTEM_YEARS
    days = [
        PeakDay(date=date(year, 2, 1), peak_mva=peak)
        for year, peak in zip(years, published.SUMMER_PEAKS_MVA, strict=True)
    ]
    energy = [
        Energy(year=year, energy_gwh=gwh)
        for year, gwh in zip(years, published.ENERGY_GWH, strict=True)
    ]
    system = system_of(regress(zone("Any", [600]), year=2014, peak_days=days, energy=energy))

    # The source rounds each peak to a whole MVA first, which moves 2010 from 0.485 to 0.48.
    assert [f.value for f in system.load_factors] == approx(published.LOAD_FACTORS, abs=0.0052)
    assert round(system.load_factors[0].value, 2) == 0.52


def table_1_1(first_year):
    """As the result of a forecast that starts in 2014, or of one that has 2014's actuals."""
    sites, totals = [], []
    for season, columns in ((SUMMER, slice(0, 3)), (WINTER, slice(3, 6))):
        for name, row in {**published.SITES_2014, None: published.SYSTEM_2014}.items():
            actual, *levels = row[columns]
            demand = {
                poe: Demand(mw=[level], mva=[level], mvar=[0], uncompensated_mvar=[0])
                for poe, level in zip((50, 10), levels, strict=True)
                if level
            }
            common = {"season": season, "years": [first_year], "demand": demand}
            if name is None:
                totals.append(Total(area=None, actual_mw={2014: actual}, **common))
                continue
            one = Factor(value=1, source="")
            history = [HistoryYear(year=2014, actual_mva=actual)]
            sites.append(
                SiteForecast(
                    substation=name,
                    kind="zone",
                    power_factor=one,
                    diversity=one,
                    history=history,
                    **common,
                )
            )
    return ForecastResult(method="regression", forecast_year=first_year, sites=sites, totals=totals)


def test_report_card_of_table_1_1():
    # East Lake opened in December 2013 and took Fyshwick's feeders the next winter.
    def card(forecast_year, season, fyshwick_changed):
        sites = [
            Site(name=name, reconfigured=fyshwick_changed if name == "Fyshwick" else None)
            for name in published.SITES_2014
        ]
        snapshot = Snapshot(forecast_year=forecast_year, sites=sites)
        marks = grade_forecast(snapshot, table_1_1(2015), table_1_1(2014)).marks
        return [mark for mark in marks if mark.season is season]

    # Their year takes in the winter after its summer, and ours the winter before.
    marks = card(2014, SUMMER, date(2013, 12, 1)) + card(2015, WINTER, date(2014, 7, 9))

    def graded(grade):
        return {(mark.substation, mark.season) for mark in marks if mark.grade == grade}

    assert [len(graded(grade)) for grade in ("green", "amber", "red", "yellow")] == [14, 4, 4, 2]
    assert graded("red") == {
        ("Civic", WINTER), ("Gilmore", SUMMER), ("Gilmore", WINTER), ("Gold Creek", SUMMER)
    }  # fmt: skip
    assert graded(None) == {("East Lake", SUMMER), ("East Lake", WINTER)}
