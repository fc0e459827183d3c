"""Ausgrid's real files, from import to reports."""

import openpyxl
import pandas as pd
import pytest

from tests.installation import Installation
from tests.support import shared_data


def test_thirty_real_zones(tmp_path):
    folder = shared_data("ausgrid")
    with Installation(tmp_path, embedded=True) as zonecast:
        zonecast.run("import", folder)
        assert "Nothing changed" in zonecast.run("import", folder).stdout
        assert "for 30 of 30 sites" in zonecast.run("forecast", "--year", "2019").stdout
        for name in ("summary.xlsx", "history.csv", "cleansing.csv"):
            zonecast.run("export", name.split(".")[0], "--out", name)

    for sheet in openpyxl.load_workbook(tmp_path / "summary.xlsx"):
        peaks = {row[0]: row[2:] for row in sheet.values if row[1] == "Peak MVA"}
        assert len(peaks) == 30
        assert all(mva > 0 for row in peaks.values() for mva in row[:25])
        assert "short history" in peaks["Potts Hill 132_11kV"][25]
        assert "short history" not in (peaks["Burwood 132_11kV"][25] or "")

    key = ["substation", "season", "year"]
    history = pd.read_csv(tmp_path / "history.csv").set_index(key)
    reference = pd.read_csv(shared_data("ausgrid-reference-peaks.csv")).set_index(key)["mw"]
    error = history["actual_mw"].reindex(reference.index) / reference - 1
    assert (error.abs() <= 0.02).mean() >= 0.85

    log = pd.read_csv(tmp_path / "cleansing.csv").set_index(["substation", "date"])
    spike = log.loc["Double Bay 132_11kV", "2006-11-28"]
    assert (spike["outcome"], spike["cleansed_peak_mw"]) == ("repaired", pytest.approx(60, abs=1))
    macquarie = history.loc["Macquarie Park 132_11kV", "summer", 2011]
    assert (macquarie["raw_mw"], macquarie["actual_mw"]) == pytest.approx((135, 77.6), rel=0.005)
    for day in ("2012-03-30", "2012-03-31"):
        assert log.loc[("Balgowlah North 132_11kV", day), "outcome"] == "day left out"
    assert log.loc[("City South 132_11kV", "2005-03-27"), "outcome"] == "repaired"
    burwood = history.loc["Burwood 132_11kV", "summer", 2013]
    assert burwood["actual_mw"] == burwood["raw_mw"] == pytest.approx(71, abs=0.5)
    assert burwood["peak_time"].startswith("2013-01-18")
    # Two record days of heat, as the Bureau's files show them, are kept at every zone.
    left_out = log[log["cause"].str.contains("weather")].index.get_level_values("date")
    assert not {"2013-01-08", "2013-01-18"} & set(left_out)
