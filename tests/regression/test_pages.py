"""The method as a planner meets it: files, a run, the model pages and a choice."""

import io
import json
import re

import pandas as pd
import pytest
from django.urls import reverse
from pytest import approx

from forecasting.errors import ZonecastError
from forecasting.methods import get_method, method_names
from network.importing import import_paths
from network.models.regression import RegressionChoice
from tests.forecasting.builders import SUMMER
from tests.regression.builders import hot_days, model_of, system_of
from tests.review.support import ALDER, NORTHGATE, SMELTER
from tests.support import forecast_now, import_texts
from webui.reports import render_report

NAME = "A & <b>"
PEAK_DAYS = "substation,date,peak_mva,max_c,min_c\n" + "".join(
    f"{d.substation},{d.date},{d.peak_mva},{d.max_c},{d.min_c}\n" for d in hot_days(NAME)
)
MODEL_PAGE = reverse("site-model", args=[NAME])


@pytest.fixture
def listed(db):
    import_texts(f"name,firm_mva_summer\n{NAME},50\n", PEAK_DAYS)


def chart(response, name):
    found = re.search(rf'id="chart-{name}".*?<script[^>]*>(.*?)</script>', response.text, re.S)
    return {trace["name"]: trace for trace in json.loads(found[1])["data"]}


def exported(report, run):
    return pd.read_csv(io.BytesIO(render_report(report, run, "csv")))


def test_peak_days_alone_give_a_forecast_and_a_model_page(listed, client_as):
    import_texts(f"substation,emergency_mva_summer\n{NAME},60\n")
    run = forecast_now(method="regression")
    client = client_as("manager")
    page = client.get(MODEL_PAGE)

    assert run.forecast_year == 2020
    assert re.search(r"MVA = −[\d,.]+ \+ 0\.5\d* × Year \+ [12]\.\d+ × CDD", page.text)
    assert "<b>" not in page.text and "Use this model" not in page.text
    traces = chart(page, "intervals")
    assert (traces["Continuous rating"]["y"][0], traces["Emergency rating"]["y"][0]) == (50, 60)
    lower, middle, upper = (traces[f"POE50{edge}"]["y"][0] for edge in (" lower", "", " upper"))
    assert middle == approx(run.result().of(NAME, SUMMER).demand[50].mva[0], abs=0.001)
    # The made-up peaks have noise of 0.2 MVA, and t is 1.7 on 30 degrees of freedom.
    assert [middle - lower, upper - middle] == approx([1.7 * 0.2] * 2, rel=0.3)
    for name in ("residuals", "quantiles", "leverage"):
        assert len(chart(page, name)["Peak"]["y"]) == 33
    first = exported("intervals", run).query("substation == @NAME and poe == 50").iloc[0]
    assert [first.lower_mva, first.mva, first.upper_mva] == approx([lower, middle, upper], abs=1e-3)
    terms = exported("models", run).query("substation == @NAME").set_index("term")
    assert terms.coefficient["year"] == approx(0.5, abs=0.05)
    back_fit = exported("back-fit", run).query("substation == @NAME")
    assert back_fit.measured_mva.max() == approx(max(day.peak_mva for day in hot_days(NAME)))
    assert back_fit.miss_percent.abs().max() < 2
    assert "Back-fit" in client.get(reverse("reports")).text
    assert "It has no winter model" in client.get(MODEL_PAGE, {"season": "winter"}).text


def test_a_planner_chooses_a_model_with_a_reason(listed, client_as):
    forecast_now(2020, "regression")
    planner = client_as("planner")
    action = planner.get(MODEL_PAGE).context["action"]
    choice = {"variables": "year+max_c", "dropped_years": "2010-2011", "reason": "Nights differ"}

    assert client_as("panel").post(action, choice).status_code == 403
    assert "This field is required" in planner.post(action, choice | {"reason": ""}).text
    assert "is not a year" in planner.post(action, choice | {"dropped_years": "2010-"}).text
    assert not RegressionChoice.objects.exists()

    page = planner.post(action, choice, follow=True)
    assert 'value="year+max_c" checked' in page.text
    assert RegressionChoice.history.get().history_user.username == "planner"
    model = model_of(forecast_now(2020, "regression").result(), NAME)
    assert (model.fit.variables, model.fit.points, model.reason) == (
        ("year", "max_c"),
        27,
        "Nights differ",
    )
    assert model_of(forecast_now(2019, "regression").result(), NAME).fit.key == "year+degree_days"

    assert "Someone has changed" in planner.post(action, choice | {"version": "stale"}).text
    version = page.context["form"]["version"].value()
    planner.post(action, {"variables": "", "reason": "Back again", "version": version})
    assert (RegressionChoice.objects.get().variables, RegressionChoice.history.count()) == ("", 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("substation,date,peak_mva\n,2020-04-15,5", "neither summer nor winter"),
        ("substation,date,peak_mva,max_c,min_c\n,2020-01-15,5,20,30", "minimum cannot be above"),
        ("substation,season,variables,reason\n,summer,year+max_x,r", "Did you mean 'max_c'"),
        ("substation,season,variables,reason\n,summer,max_c+min_c+degree_days,r", "leave one out"),
        ("substation,season,variables,reason,dropped_years\n,summer,,r,2012-2010", "not a year"),
        ("substation,season,variable,poe50,poe10,reason\n,winter,min_c,2,4,r", "cannot be milder"),
        ("substation,treatment,reason\nA,shared_trend,r", "names a site"),
        (
            "substation,treatment,trend_from,trend_share,reason\nA,shared_trend,A,0.5,r",
            "its own trend",
        ),
        ("driver,year,value\nYear,2020,1", "built-in variable"),
        ("driver,year,value\npeople,2020,1\nPeople,2020,2", "repeats row 2"),
        ("year,energy_gwh\n2020,0", "greater than 0"),
    ],
)
def test_bad_rows_are_refused_with_their_cause(db, text, cause):
    with pytest.raises(ZonecastError, match=cause):
        import_texts("name\nA\n", text)


@pytest.mark.once
def test_readings_and_the_made_up_inputs_give_site_and_system_pages(
    db, tiny_files, tiny_plan, client_as
):
    import_paths([tiny_files])
    run, client = forecast_now(method="regression"), client_as("planner")

    system = system_of(run.result())
    assert system.source == "the sum of the sites' readings"
    assert {"population", "degree_days_3"} <= set(system.model.variables)
    overview = client.get(reverse("regression"))
    assert chart(overview, "comparison")["Bottom-up POE50"]["y"][0] == approx(
        run.result().totals[0].demand[50].mva[0], abs=0.001
    )
    assert set(chart(overview, "load-factor")) == {"Actual", "Forecast"}
    coming = exported("system-model", run).query("season == 'summer'").dropna(subset="poe50_mva")
    assert list(coming.poe50_mva) == approx(system.mva[50])
    factors = exported("load-factors", run)
    assert set(factors.basis) == {"actual", "forecast"}
    assert list(factors.load_factor) == approx(
        list(factors.energy_gwh / factors.summer_mva / 8.76), rel=1e-5
    )
    assert "prudent one in ten" in client.get(reverse("system-model"), {"season": "winter"}).text
    for name, site in tiny_plan.sites.items():
        page = client.get(reverse("site-model", args=[name]))
        assert ("All subsets" in page.text) == (site.kind != "customer")


def test_a_substations_page_charts_every_method(small_network, client_as):
    client, address = client_as("planner"), reverse("all-methods", args=[ALDER])
    assert "No run has used" in client.get(reverse("regression")).text
    forecast_now(2019, "simulation")
    runs = [forecast_now(2020, "regression")]
    assert "Not run for 2020" in client.get(address).text
    for name, says in ((NORTHGATE, "Found by forward selection"), (SMELTER, "has no model")):
        page = client.get(reverse("substation", args=[name]))
        assert says in page.text and reverse("all-methods", args=[name]) in page.text

    runs += [forecast_now(2020, method) for method in method_names() if method != "regression"]
    traces = chart(client.get(address, {"poe": 10, "run": runs[0].pk}), "methods")
    for run in runs:
        expected = run.result().of(ALDER, SUMMER).demand[10].mva
        assert traces[get_method(run.method).title]["y"] == approx(expected, abs=0.001)
    assert client.get(reverse("all-methods", args=["Nowhere"])).status_code == 404
