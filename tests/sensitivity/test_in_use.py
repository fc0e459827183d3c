"""The method and the models as people use them: registers, pages, reports, API and commands."""

import csv
import io
import re

import pytest
from django.urls import reverse
from pytest import approx

from forecasting.accuracy.hindsight import as_of
from forecasting.errors import ZonecastError
from forecasting.madeup import plan_network, write_network
from forecasting.values import Season
from network.importing import import_paths
from network.models.sensitivity import TopDownValue
from network.snapshots import take_snapshot
from tasks.jobs import advance
from tasks.models.topdown import TopDownFit
from tests.review.support import approved_now
from tests.support import forecast_now, import_texts
from webui.reports import render_report

SITES = "name,kind,parent,power_factor,firm_mva_summer\nT,terminal,,1,105\nA,zone,T,1,\nB,zone,T,1,"
PEAKS = "substation,season,year,mw\n" + "".join(
    f"{name},{season},{year},{mw}\n"
    for name, mw in (("T", 102), ("A", 60), ("B", 40))
    for season, last in (("summer", 2020), ("winter", 2019))
    for year in range(last - 2, last + 1)
)
TOP_DOWN = "source,season,year,poe,mw\nAcme,summer,2021,10,102\nAcme,summer,2022,10,91.62"
FEEDERS = "substation,feeder,rating_mva\nA,North,9.5\nA,South,"


@pytest.fixture
def terminal(db):
    import_texts(
        *(SITES, PEAKS, TOP_DOWN, FEEDERS),
        "substation,feeder,year,mva\nA,north,2020,10",
        "terminal,bus_group,substation\nT,12,A\nT,34,B",
    )


def text_of(response):
    assert response.status_code == 200
    return " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", response.text, flags=re.S).split())


def rows_of(report, run):
    return list(csv.DictReader(io.StringIO(render_report(report, run, "csv").decode("utf-8-sig"))))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,season,year,poe,mw,terminal\nX,summer,2021,10,5,A", "A is a zone, not a terminal"),
        ("source,season,year,poe,mw\nX,summer,2021,20,5", "'20' is not one of 10, 50, 90"),
        ("station,season,poe10_c,poe50_c\nHill,summer,34,31", "all three temperatures"),
        ("station,season,poe10_c,poe50_c,poe90_c\nHill,winter,9,8,7", "must be the coldest"),
        ("substation,season,growth_from,reason\nA,summer,A,Why", "cannot borrow from itself"),
        ("substation,season,growth_from,growth_mw,reason\nA,summer,B,1,Why", "not both"),
        ("substation,feeder,year,mva\nA,Nrth,2020,1", "Did you mean 'North'"),
        ("substation,from_feeder,to_feeder,date,mva\nA,North,north,2021-01-01,1", "must differ"),
        ("substation,feeder,new_rating_mva\nA,North,12", "go together"),
        ("terminal,bus_group,substation\nT,12,T", "T is not the parent of T"),
        (
            "terminal,flow,kind,season,year,mw,bus_group\nT,R,railway,summer,2020,1,9",
            "no bus group",
        ),
        ("terminal,forecast_year,reason\nT,2020,Why", "Give a first-year growth rate"),
        ("system,meter,station,holiday_state\nS,M,Hill,XX", "for the state 'XX'"),
    ],
)
def test_a_bad_row_is_refused_with_its_cause(terminal, text, cause):
    with pytest.raises(ZonecastError, match=cause):
        import_texts(text)


def test_an_earlier_forecast_sees_no_later_issue_and_a_backtest_no_undated_one(terminal):
    import_texts(
        "source,season,year,poe,mw,issued\nLater,summer,2021,10,99,2020",
        "substation,season,growth_mw,reason,issued\nA,summer,3,Why,2020",
    )
    today = take_snapshot(2020, "sensitivity")
    earlier, backtest = take_snapshot(2019, "sensitivity"), as_of(today, 2020)
    assert {value.source for value in earlier.sensitivity.top_down} == {"Acme"}
    assert {value.source for value in backtest.sensitivity.top_down} == {"Later"}
    assert earlier.sensitivity.site_options == as_of(today, 2019).sensitivity.site_options == ()
    assert len(today.sensitivity.site_options) == 1
    assert forecast_now(2019, "sensitivity").overview().flags[0].code == "not_reconciled"


def test_a_reconciled_run_in_its_pages_reports_and_api(terminal, client_as):
    # In 2022, 90 MW of zones and 2 × 0.9² MW of losses make the top-down's 91.62 MW.
    run, client = forecast_now(method="sensitivity"), client_as("manager")
    page = text_of(client.get(reverse("reconciliation"), {"run": run.pk}))
    assert "This run was scaled to Acme (2020)" in page
    assert "Zones scaled by 1.0000 0.9000" in page
    assert "by more than 5% in 1 of 2 summers: by +11.3% in 2022" in page
    assert "has no total for winter" in text_of(client.get("/reconciliation/?season=winter"))
    assert "Bus group 12 A POE10 MW 61.2 55.0" in text_of(client.get(reverse("terminals")))
    assert "A North 10.00 0.0 10.00 9.00" in text_of(client.get(reverse("feeders")))
    assert "Losses 2.00" in text_of(client.get(reverse("substation", args=["T"])))
    assert "multiplies POE10 by 1.000" in text_of(client.get(reverse("substation", args=["A"])))

    found = client.get(reverse("api:reconciliation", args=[run.pk])).json()
    assert (found["scale"][:2], len(found["warnings"])) == (approx([1, 0.9]), 1)
    whole = [r for r in rows_of("terminals", run) if (r["bus_group"], r["poe"]) == ("", "10")]
    assert [float(row["mw"]) for row in whole[:2]] == approx([102, 91.62])
    second = rows_of("reconciliation", run)[1]
    assert (second["terminal"], second["top_down"]) == ("System total", "Acme (2020)")
    figures = [float(second[c]) for c in ("bottom_up_mw", "top_down_mw", "scale", "final_mw")]
    assert figures == approx([102, 91.62, 0.9, 91.62])
    north, south = rows_of("feeders", run)[1::5]
    assert (float(north["mva"]), south["mva"]) == (approx(9), "")
    assert "Enter it under Feeder peaks" in south["flags"]
    for report in ("terminals", "feeders"):
        assert render_report(report, run, "pdf").startswith(b"%PDF")


def test_any_methods_run_is_compared_with_the_chosen_top_down(terminal, client_as):
    run, client = forecast_now(), client_as("planner")
    import_texts("source,season,year,poe,mw\nZenith,summer,2021,10,120")
    page = text_of(client.get(reverse("reconciliation")))
    assert "compared with Zenith (2020)" in page
    assert "Difference (%) −15.0" in page
    assert "Difference (%) 0.0 +11.3" in text_of(
        client.get("/reconciliation/?top_down=Acme (2020)")
    )
    assert client.get("/reconciliation/?top_down=Nobody").status_code == 404
    asked = client.get(reverse("api:reconciliation", args=[run.pk]), {"top_down": "Nobody"})
    assert (asked.status_code, "no top-down forecast 'Nobody'" in asked.text) == (400, True)


def test_the_panel_reviews_and_signs_off_like_any_other_run(terminal, client_as):
    run = approved_now(method="sensitivity")
    assert (run.status, run.method) == ("approved", "sensitivity")
    assert run.result().of("A", Season.SUMMER).demand[10].mw[1] == approx(54)
    assert "This run was scaled" in text_of(client_as("manager").get(reverse("reconciliation")))


def test_empty_pages_say_what_comes_next(small_network, client_as):
    client = client_as("planner")
    assert "There is no system to model yet" in text_of(client.get(reverse("top-down")))
    forecast_now(method="sensitivity")
    assert "This run has no feeders" in text_of(client.get(reverse("feeders")))
    assert "This forecast is not reconciled" in text_of(client.get(reverse("reconciliation")))
    refused = client.post(reverse("api:top-down-fits-list"), {"model": "bootstrap"})
    assert (refused.status_code, "There is no system" in refused.text) == (400, True)


@pytest.mark.once
def test_a_planner_fits_both_models_adopts_one_and_reconciles_to_it(db, tmp_path, client_as):
    write_network(plan_network(7, years=3, interval_minutes=60), tmp_path)
    import_paths([tmp_path])
    planner, asked = client_as("planner"), {"system": "Example Energy", "seed": 1}
    import_texts("setting,value\nsensitivity.simulated_seasons,200")
    assert client_as("manager").post(reverse("start-top-down"), asked).status_code == 403
    refused = planner.post(
        reverse("start-top-down"), asked | {"model": "bootstrap", "forecast_year": 2040}
    )
    assert "There is no data for a 2040 forecast" in text_of(refused)

    planner.post(reverse("start-top-down"), asked | {"model": "bootstrap"})
    assert (
        planner.post(reverse("api:top-down-fits-list"), {"model": "econometric"}).status_code == 202
    )
    econometric, bootstrap = TopDownFit.objects.all()
    early = planner.post(reverse("adopt-top-down", args=[bootstrap.pk]), follow=True)
    assert "has no result to adopt: it is queued" in text_of(early)
    for fit in (bootstrap, econometric):
        advance(fit.job_id)
        fit.refresh_from_db()
    both = text_of(planner.get(reverse("top-down")))
    assert "Half-hourly bootstrap as of 2026 Econometric regression as of 2026" in both
    assert "Weight of the overnight" in text_of(
        planner.get(reverse("top-down-fit", args=[bootstrap.pk]))
    )
    winter = planner.get(reverse("top-down-fit", args=[econometric.pk]), {"season": "winter"})
    assert "Population 1.0000 fixed" in text_of(winter)
    assert planner.get(reverse("top-down-levels", args=[bootstrap.pk])).text.count(
        "\n"
    ) == 1 + 2 * (3 + 10)

    for _ in range(2):
        planner.post(reverse("api:top-down-fits-adopt", args=[bootstrap.pk]))
    assert TopDownValue.objects.filter(source=bootstrap.source).count() == 2 * 3 * 10
    run = forecast_now(method="sensitivity")
    found = planner.get(reverse("api:reconciliation", args=[run.pk])).json()
    result = planner.get(reverse("api:top-down-fits-detail", args=[bootstrap.pk])).json()["result"]
    total_mw = found["zones_mw"][0] + found["losses_mw"][0] + found["cross_border_mw"]
    assert total_mw == approx(result["seasons"]["summer"]["future"][0]["mw"][9], abs=0.01)
    # The made-up terminals lose 2% of what their sites draw.
    balance = found["balances"]["Northgate Terminal"]
    assert balance["losses_mw"] / balance["zones_mw"] == approx(0.02, abs=0.003)
    assert "MW/°C" in text_of(planner.get(reverse("substation", args=["Birch Hill 33_11kV"])))
