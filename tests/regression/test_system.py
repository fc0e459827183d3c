"""The system's model, and its comparison with the sites and with energy."""

from datetime import date

import numpy as np
from pytest import approx

from forecasting.method_inputs.regression import DriverValue, Energy, PeakDay
from forecasting.pipeline import run_forecast
from forecasting.snapshot import Snapshot
from tests.forecasting.builders import codes, daily_cycle, metered, readings, site
from tests.regression.builders import line, regress, system_of

YEARS = range(2014, 2021)
ZONES = site("A", 60, diversity_factor=0.9), site("B", 46)


def system_days(peaks_mva):
    return [
        PeakDay(date=date(year, 2, 1), peak_mva=peak)
        for year, peak in zip(YEARS, peaks_mva, strict=True)
    ]


def test_losses_are_measured_against_the_diversified_sum():
    system = system_of(regress(*ZONES, peak_days=system_days([107] * 7)))

    assert system.loss_percent == approx(7)
    assert system.bottom_up_mva == approx([107] * 10)
    assert system.gap_percent == approx([0] * 10, abs=1e-9)


def test_a_wide_gap_is_flagged_on_the_run():
    settings = {"regression.measure_losses": "no", "regression.loss_percent": "10"}
    result = regress(*ZONES, peak_days=system_days([100] * 7), settings=settings)

    assert system_of(result).gap_percent[0] == approx(10)
    assert "top_down_gap" in codes(result)


def test_without_system_peaks_the_sites_are_added_up_and_there_are_no_losses():
    system = system_of(regress(site("A", line(60, 2), diversity_factor=0.5), site("B", 40)))

    assert system.actual_mva[2020] == approx(70)
    assert (system.loss_percent, system.mva[50][:2]) == (0, approx((71, 72)))


def test_an_areas_meter_gives_the_system_peaks_and_so_the_losses():
    store = {}
    snapshot = Snapshot(
        forecast_year=2020,
        sites=[metered(store, "A", {"area": "City", "power_factor": 1}, mw=daily_cycle(50))],
        area_readings={"City": readings(store, mw=daily_cycle(52))},
    )
    system = system_of(run_forecast(snapshot, store, "regression"))

    assert system.actual_mva == approx({2019: 52, 2020: 52})
    assert (system.loss_percent, system.bottom_up_mva[0]) == approx((4, 52))


def test_a_driver_is_selected_and_extended_beyond_its_last_year():
    people = [100, 110, 111, 125, 126, 127, 128, 129, 130]
    drivers = [
        DriverValue(driver="Population", year=2014 + n, value=v) for n, v in enumerate(people)
    ]
    drivers += [DriverValue(driver="income", year=year, value=year) for year in (2019, 2020)]
    days = system_days(10 + 0.8 * np.array(people[:7]))
    system = system_of(regress(*ZONES, peak_days=days, drivers=drivers))

    assert system.model.fit.slopes == approx({"population": 0.8})
    assert system.mva[50] == approx(10 + 0.8 * np.arange(129, 139))
    assert {"driver_extended", "driver_left_out"} <= codes(system)


def test_an_energy_forecast_out_of_step_with_demand_is_flagged():
    def system(next_gwh):
        gwh = {2019: 438, 2020: 455, 2021: next_gwh}
        energy = [Energy(year=year, energy_gwh=value) for year, value in gwh.items()]
        return system_of(regress(*ZONES, peak_days=system_days([100] * 7), energy=energy))

    assert "load_factor_step" not in codes(system(438))
    stepped = system(350.4)
    assert (stepped.load_factors[-1].value, stepped.load_factors[-1].is_forecast) == (
        approx(0.4),
        True,
    )
    assert "load_factor_step" in codes(stepped)


def test_too_few_system_peaks_give_no_model():
    system = system_of(regress(site("A", [10, 11])))
    assert (system.model, system.gap_percent, codes(system)) == (None, [], {"no_system_model"})
