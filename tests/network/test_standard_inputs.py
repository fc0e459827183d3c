"""Each input of the Ausgrid standard, from its file to its effect on a run."""

import pytest

from forecasting.errors import ZonecastError
from forecasting.values import Season
from network.importing import import_paths
from network.models import Substation
from tests.support import forecast_now, import_texts

ALDER, BIRCH, CEDAR, STS = "Alder 33_11kV", "Birch 33_11kV", "Cedar 132_11kV", "Northgate 132_33kV"


def summer(run, name):
    return run.result().of(name, Season.SUMMER)


def test_the_planners_registers_reach_the_forecast(small_network):
    import_texts(
        f"substation,date,firm_mva_summer\n{ALDER},2022-10-01,45",
        f"substation,transformer,rating_mva,diversity_factor\n{ALDER},T1,15,0.55",
        "substation,season,year,forecast_mw\nDune Smelter,summer,2022,30",
        f"substation,date,from_parent,to_parent\n{BIRCH},2024-10-01,{STS},",
        "substation,override,season,year,value,reason\n"
        f"{CEDAR},peak_mw,summer,2020,40,Switching\n{CEDAR},power_factor,,,0.98,Survey",
        "setting,value\nsteps.spot_scale,1",
    )
    run = forecast_now()
    alder, cedar = summer(run, ALDER), summer(run, CEDAR)
    assert alder.firm_mva[1:3] == (30, 45)
    assert alder.transformers["T1"].value == 0.55
    assert alder.step_mw[0] == pytest.approx(1.2 * 0.92, abs=1e-4)
    assert summer(run, "Dune Smelter").demand[50].mw[1:3] == pytest.approx((30, 30))
    assert [step.year for step in summer(run, STS).steps if step.kind == "change of parent"] == [
        2025
    ]
    assert (cedar.latest.actual_mw, cedar.power_factor.value) == (40, 0.98)


def test_regional_drivers_give_a_region_its_rates(small_network):
    import_texts(
        f"name,region\n{CEDAR},Hills",
        "region,season,base_year,peak_mw,air_conditioned_percent,kw_with_air_conditioning,"
        "kw_without_air_conditioning\nHills,summer,2020,100,80,0,0",
        "region,year,customers,gsp,price\n"
        + "\n".join(f"hills,{2020 + n},1000,{1.03**n},1" for n in range(6)),
    )
    assert summer(forecast_now(), CEDAR).growth_percent[3] == pytest.approx(100 * (1.03**0.69 - 1))


@pytest.mark.once
def test_the_made_up_files_give_back_their_planted_factors(db, tiny_plan, tiny_files):
    import_paths([tiny_files])
    site = tiny_plan.sites["Ash Bay 33_11kV"]
    before = summer(forecast_now(), site.name)
    assert before.temperature_scale == "apparent"
    assert before.power_factor.value == pytest.approx(site.power_factor, abs=0.01)
    assert [t.value for t in before.transformers.values()] == pytest.approx(
        site.transformer_shares, abs=0.001
    )

    import_texts(
        f"substation,date,reason\n{site.name},{before.latest.peak_time:%Y-%m-%d},Switching",
        "name\nSummed",
        f"substation,meter,sign\nSummed,{site.name} T1,+1\nSummed,{site.name} T2,+1",
    )
    run = forecast_now()
    assert run.job.log_lines.first().text.startswith("2 of ")
    assert summer(run, site.name).latest.actual_mw < before.latest.actual_mw
    assert summer(run, "Summed").latest.actual_mw == pytest.approx(
        before.latest.actual_mw, abs=0.002
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"name,parent\n{STS},{ALDER}", "row 2: parent: The parents form a cycle"),
        ("name,parent\nP,Q\nQ,P", "The parents form a cycle"),
        (
            f"kind,substation,from_substation,date,mva\ntransfer,{ALDER},{ALDER},2021-01-01,1",
            "to itself",
        ),
        (
            "kind,substation,from_substation,date,mva\ntransfer,Brich "
            f"33_11kV,{ALDER},2021-01-01,1",
            "row 2: substation: There is no substation 'Brich 33_11kV'. Did you mean "
            "'Birch 33_11kV'",
        ),
        (
            f"substation,override,season,year,value,reason\n{ALDER},peak_mw,summer,2020,20,",
            "row 2: reason",
        ),
        (f"substation,override,value,reason\n{ALDER},knee_c,20,Coastal", "belongs to one season"),
        (
            f"substation,season,year,forecast_mw\n{ALDER},summer,2022,30",
            "only a customer or generator",
        ),
    ],
)
def test_an_impossible_input_is_refused_with_its_cause(small_network, text, message):
    with pytest.raises(ZonecastError, match=message):
        import_texts("name\nFine", text)
    assert Substation.objects.count() == 5
