"""A part of a network, projected alone, against the whole network projected in full."""

import random
import re
from datetime import date
from functools import cache
from itertools import product

import numpy as np
import pytest
from pytest import approx

from forecasting.pipeline import finish_run, prepare_network, project_network, run_forecast
from forecasting.reach import notes_of, part_around
from forecasting.snapshot import GrowthDecision, RegionalRate, Snapshot
from forecasting.surroundings import Notes, NotNotedError
from tests.account.networks import METHODS, Network
from tests.forecasting.builders import SUMMER, WINTER, step

FIRST, TODAY, LAST = date(2013, 8, 1), date(2020, 3, 31), date(2032, 1, 1)
COPIES = "abcd"
NAME = re.compile(r'"([TSZ]\d|New\d+|Steady|Mill|Hydro|CBD)"')


def generated(copy):
    """Every site has its own trend, so that regional rates and the top-down have work to do."""
    truth, draw = Network.generated(copy, diverse=True), random.Random(copy)
    truth.happen(truth.any_change(), truth.days(3, FIRST, TODAY) + truth.days(3, TODAY, LAST))
    text = NAME.sub(rf'"\1{copy}"', truth.snapshot(unmetered=["S2"]).model_dump_json())
    fields = Snapshot.model_validate_json(text).model_dump()
    for site in fields["sites"]:
        rate, site["region"] = draw.uniform(-0.01, 0.03), draw.choice(["North", "South"])
        for peak in site["seasonal_peaks"]:
            peak["mw"] *= (1 + rate) ** (peak["year"] - 2020) * draw.uniform(0.99, 1.01)
    return fields


@cache
def network():
    copies = [generated(copy) for copy in COPIES]
    steps = [one for fields in copies for one in fields["step_changes"]]
    snapshot = Snapshot(
        forecast_year=2020,
        sites=[site for fields in copies for site in fields["sites"]],
        step_changes=[one | {"id": number} for number, one in enumerate(steps, 1)],
        regional_rates=[
            RegionalRate(region=region, season=season, year=2020, growth_percent=percent)
            for (region, percent), season in product(
                (("North", 3), ("South", -1)), (SUMMER, WINTER)
            )
        ],
        regression={
            "treatments": [
                {"substation": "Steadya", "treatment": "shared_trend"}
                | {"trend_from": "Steadyc", "trend_share": 0.4}
            ]
        },
    )
    total_mw = 1.05 * run_forecast(snapshot).totals[0].demand[10].mw[0]
    top_down = [
        {"source": "Model", "season": season, "year": 2020 + n, "poe": 10, "mw": total_mw * 1.01**n}
        for season, n in product((SUMMER, WINTER), range(11))
    ]
    borrowing = [{"substation": "Steadyb", "growth_from": "Steadyd"}]
    return snapshot.replace(sensitivity={"top_down": top_down, "site_options": borrowing})


@cache
def run(method):
    whole = prepare_network(network(), {}, method, 1)
    result = finish_run(whole)[0]
    return result, Notes.model_validate_json(notes_of(whole).model_dump_json())


def project_part(snapshot, names, method, notes):
    part, around = part_around(snapshot, names, notes)
    assert len(part.sites) < len(snapshot.sites)
    own = set(product(filter(around.is_own, part.site), (SUMMER, WINTER)))
    return project_network(prepare_network(part, {}, method, 1, around), own)


def levels_mva(forecast):
    return np.array([level.mva for level in forecast.demand.values()])


@pytest.mark.parametrize("method", METHODS)
def test_with_no_edit_a_part_has_the_forecasts_of_the_run(method):
    result, notes = run(method)
    if method == "sensitivity":
        assert result.diagnostics["reconciliation"]["summer"]["scale"][9] != approx(1, abs=0.02)
    for name in ("Steadya", "Steadyb", "Z3d", "Z5c"):
        for forecast in project_part(network(), [name], method, notes).sites:
            expected = result.of(forecast.substation, forecast.season)
            assert levels_mva(forecast) == approx(levels_mva(expected), abs=1e-6)
            assert forecast.step_mw == approx(expected.step_mw)


EDITS = {
    "spot": {"step_changes": [step("spot", "Steadya", date(2021, 9, 1), 12, reserved=True)]},
    "transfer": {"step_changes": [step("transfer", "Steadya", date(2022, 9, 1), 9, "Steadyb")]},
    "choice": {
        "decisions": [
            GrowthDecision(substation="Steadya", season=SUMMER, choice="own", growth_percent=6)
        ]
    },
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("edit", EDITS)
def test_an_edits_effect_on_a_part_is_its_effect_on_the_whole(method, edit):
    """Even in so small a network, where one site moves its region's mean and the top-down scale."""
    snapshot, (before, notes) = network(), run(method)
    edited = snapshot.replace(**{k: (*getattr(snapshot, k), *v) for k, v in EDITS[edit].items()})
    after = run_forecast(edited, method=method)

    part = project_part(edited, ["Steadya", "Steadyb"], method, notes)

    was, now = (levels_mva(result.of("Steadya", SUMMER)) for result in (before, after))
    assert np.abs(now - was).max() > 4
    for forecast in part.sites:
        expected = after.of(forecast.substation, forecast.season)
        assert levels_mva(forecast) == approx(levels_mva(expected), rel=2e-3, abs=1e-6)


def test_a_run_cannot_stand_for_the_rest_once_an_input_that_reaches_every_site_has_changed():
    snapshot, (_, notes) = network(), run("simulation")
    with pytest.raises(NotNotedError):
        part_around(snapshot.replace(regional_rates=()), ["Steadya"], notes)
    part_around(snapshot.replace(settings={"review": {"signatures": 3}}), ["Steadya"], notes)
