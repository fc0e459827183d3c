"""The reports of the small network, against its independently computed forecast."""

import io

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from forecasting.errors import ZonecastError
from tests.support import SMALL_NETWORK, forecast_now, import_texts
from webui.reports import render_report

ALDER, CEDAR, STS = "Alder 33_11kV", "Cedar 132_11kV", "Northgate 132_33kV"
EXPECTED = (
    pd.read_csv(SMALL_NETWORK / "expected.csv")
    .query("season == 'summer'")
    .set_index(["substation", "year"])
)
STANDARD = ("summary", "substations", "constraints", "system", "transmission", "transformers")


@pytest.fixture
def run(small_network):
    import_texts(f"substation,transformer,rating_mva,diversity_factor\n{ALDER},T1,15,0.6")
    return forecast_now()


def table(run, name, query):
    return pd.read_csv(io.BytesIO(render_report(name, run, "csv"))).query(query)


def workbook(run, name):
    return openpyxl.load_workbook(io.BytesIO(render_report(name, run, "xlsx")))


def pdf_text(run, name):
    return "".join(
        page.extract_text() for page in PdfReader(io.BytesIO(render_report(name, run, "pdf"))).pages
    )


def near(value):
    return pytest.approx(value, abs=0.005)


def test_every_printed_report_is_ready_to_print_and_says_what_it_is(run):
    for name in STANDARD:
        for sheet in workbook(run, name):
            assert f"run {run.pk}" in sheet["A2"].value
            assert sheet["A3"].value.startswith("DRAFT")
            assert sheet.freeze_panes.endswith("6")
            assert sheet.print_title_rows == "$5:$5"
            assert sheet.page_setup.orientation == "landscape"
            assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert "DRAFT" in pdf_text(run, name)
    with pytest.raises(ZonecastError, match=r"must end in \.xlsx or \.csv"):
        render_report("loadflow", run, "pdf")


def test_the_summary_marks_the_years_over_firm_capacity(run):
    rows = {(r[0].value, r[1].value): r[2:27] for r in workbook(run, "summary")["Summer"].rows}
    expected = EXPECTED.loc[ALDER, "mva"]
    assert [cell.value for cell in rows[ALDER, "Peak MVA"]] == near(expected.tolist())
    assert {cell.value for cell in rows[ALDER, "Firm MVA"]} == {30}
    marked = [cell.number_format.endswith('"*"') for cell in rows[ALDER, "Peak MVA"]]
    assert marked == (expected > 30).tolist()
    assert any(marked)
    assert f"{expected.iloc[-1]:.1f}*" in pdf_text(run, "summary")


def test_substations_has_seven_actual_and_ten_forecast_years_with_their_steps(run):
    rows = table(
        run, "substations", f"substation == '{ALDER}' and season == 'summer' and poe == 10"
    ).set_index("year")
    assert rows["basis"].tolist() == ["actual"] * 7 + ["forecast"] * 10
    assert (rows["mw"][2020], rows["mva"][2021]) == near((23.1996, 26.4259))
    assert rows["amps"][2021] == pytest.approx(26425.9 / 3**0.5 / 11, abs=0.5)
    assert (rows["transfer_mva"][2017], rows["spot_mva"][2021]) == near((-4, 0.96))
    assert rows["regional_growth_percent"].dropna().head(1).to_dict() == {2024: 1.77}
    assert rows["justification"][2021] == "7-year trend."


def test_transmission_lists_the_connection_points(run):
    rows = table(run, "transmission", "season == 'summer'")
    assert set(rows["substation"]) == {STS, CEDAR}
    cedar = rows[rows["substation"] == CEDAR].set_index("year")
    assert cedar.index.tolist() == list(range(2020, 2031))
    assert cedar.loc[2021, ["mw", "mvar", "uncompensated_power_factor"]].tolist() == near(
        [43.0937, 2.8712, 0.9]
    )


def test_loadflow_is_diversified_with_all_of_a_zones_capacitors_and_none_of_an_stss(run):
    rows = table(run, "loadflow", "Season == 'Summer' and Year == 2021")
    header = (
        "ForecastType Season Region STS/Zone PrimaryVoltage SecondaryVoltage DivFactor "
        "Year Unit Value"
    )
    assert (
        rows.columns.tolist()
        == header.split()
        == [c.value for c in workbook(run, "loadflow").active[1]]
    )
    assert set(rows["Region"]) == {"Metro"}
    assert rows.set_index(["STS/Zone", "Unit"])["Value"].to_dict() == near(
        {
            (STS, "MW"): 0.95 * 58.8622,
            (STS, "MVAr"): 0.95 * 28.5083,
            (CEDAR, "MW"): 0.85 * 43.0937,
            (CEDAR, "MVAr"): 0.85 * (20.8712 - 24),
        }
    )


def test_system_is_the_diversified_sum_of_the_top_level(run):
    rows = table(run, "system", "season == 'summer' and poe == 50")
    assert rows["mw"].tolist() == near(
        (0.95 * EXPECTED.loc[STS, "mw"] + 0.85 * EXPECTED.loc[CEDAR, "mw"]).tolist()
    )


def test_a_transformer_is_its_share_of_its_site(run):
    rows = table(run, "transformers", "season == 'summer' and poe == 50")
    assert rows["mva"].tolist() == near((0.6 * EXPECTED.loc[ALDER, "mva"]).tolist())


def test_constraints_give_the_first_year_over_and_the_mva_at_risk(run):
    rows = table(run, "constraints", "season == 'summer' and poe == 50").set_index("substation")
    over = EXPECTED.loc[ALDER].query("mva > 30")["mva"]
    assert rows.loc[ALDER, ["first_year", "mva_at_risk"]].tolist() == near(
        [over.index[0], over.iloc[0] - 30]
    )
    assert rows.loc[[STS, "Dune Smelter"], "status"].tolist() == [
        "within firm capacity",
        "no firm capacity given",
    ]


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>"])
def test_a_sites_name_stays_text(db, name):
    import_texts(f"name\n{name}", f"substation,season,year,mw\n{name},summer,2020,5")
    run = forecast_now()
    cell = workbook(run, "summary")["Summer"]["A6"]
    assert (cell.value, cell.data_type) == (name, "s")
    assert name in pdf_text(run, "summary")
    assert set(table(run, "summary", "year > 0")["substation"]) == {name.replace("=", "'=")}
