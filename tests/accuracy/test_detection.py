"""Finding steps, transfers and switching that were planted, and Ausgrid's known cases."""

import io
import re
import zipfile
from datetime import date

import pytest
from django.core.management import call_command

from benchmarks.detection import measure
from forecasting.detection import find_steps
from forecasting.detection.suggestions import are_nearby
from forecasting.madeup import plan_network
from forecasting.settings.detection import DetectionSettings
from forecasting.snapshot import Site
from network.importing import import_paths
from tests.accuracy.support import level, network, usual_summer_multiple, zone
from tests.forecasting.builders import step
from tests.support import shared_data

STORE = {}
MONDAY, LATER = date(2018, 4, 9), date(2018, 6, 4)


def found_in(*sites, **fields):
    return find_steps(network(STORE, *sites, **fields), STORE)


def ends(region="R"):
    return (
        zone(STORE, "A", level(20, (MONDAY, 16)), region="R"),
        zone(STORE, "B", level(30, (MONDAY, 34)), region=region),
    )


def test_opposite_shifts_are_a_transfer_only_between_neighbours():
    (transfer,) = found_in(*ends())
    assert (transfer.kind, transfer.from_substation, transfer.substation) == ("transfer", "A", "B")
    assert transfer.date == MONDAY
    assert 4 < transfer.mva < 4 * usual_summer_multiple()
    assert transfer.percent == pytest.approx(20, abs=1)
    apart = {s.substation: (s.kind, s.mva > 0) for s in found_in(*ends("Elsewhere"))}
    assert apart == {"A": ("step", False), "B": ("step", True)}


def test_the_register_explains_a_shift_or_part_of_one():
    def after_recording(mva, **fields):
        recorded = step("transfer", "B", date(2018, 5, 1), mva, "A", **fields)
        return [found.mva for found in found_in(*ends(), step_changes=[recorded])]

    (whole_mva,) = after_recording(5, committed=False)
    assert after_recording(5) == []
    assert after_recording(1) == [pytest.approx(whole_mva - 1, abs=0.011)]


def test_a_change_in_stages_is_one_step_and_one_record_explains_every_stage():
    stages = {"2018-02-05": 24, "2018-03-26": 28, "2018-05-14": 33, "2018-07-02": 41}
    staged = zone(STORE, "A", level(20, *stages.items()))
    (found,) = found_in(staged)
    assert (found.date, found.percent) == (date(2018, 7, 2), pytest.approx(105, abs=8))
    assert found_in(staged, step_changes=[step("spot", "A", found.date, found.mva)]) == []


def test_a_level_that_returns_is_switching_and_a_late_one_is_provisional():
    late = date(2020, 3, 2)
    recent, switching = found_in(zone(STORE, "A", level(20, (MONDAY, 25), (LATER, 20), (late, 24))))
    assert (switching.kind, switching.date, switching.end_date) == ("switching", MONDAY, LATER)
    assert sum(mva for _, mva in switching.stages) == 0
    assert (recent.kind, recent.date, recent.provisional) == ("step", late, True)


def test_customers_and_sites_that_repeat_their_zones_are_not_searched():
    stepped = level(20, (MONDAY, 25))
    sites = [
        zone(STORE, "A", stepped, parent="Bulk"),
        zone(STORE, "Bulk", stepped, kind="sts"),
        zone(STORE, "Works", stepped, kind="customer"),
    ]
    assert [found.substation for found in found_in(*sites)] == ["A"]


@pytest.mark.parametrize(
    ("one", "other", "nearby"),
    [
        ({"latitude": -33, "longitude": 151}, {"latitude": -33.2, "longitude": 151}, True),
        ({"latitude": -33, "longitude": 151}, {"latitude": -33.3, "longitude": 151}, False),
        ({"parent": "P", "region": "R"}, {"parent": "P", "region": "S"}, True),
        ({"region": "R", "area": "X"}, {"region": "S", "area": "X"}, False),
        ({"region": "R", "weather_station": "1"}, {"weather_station": "2"}, False),
        ({}, {}, True),
    ],
)
def test_nearby_falls_back_on_the_register(one, other, nearby):
    sites = Site(name="A", **one), Site(name="B", **other)
    assert are_nearby(*sites, DetectionSettings()) is nearby


def test_the_made_up_networks_unrecorded_transfer_is_its_only_suggestion():
    steps, false_alarms = measure(plan_network(5, years=4, interval_minutes=60), more=False)
    assert steps["right_kind"].tolist() == [True]
    assert steps["days_out"][0] <= 4
    assert steps["size_error_percent"][0] < 15
    assert false_alarms == []


@pytest.mark.once
def test_ausgrids_known_cases(transactional_db, tmp_path):
    folder = shared_data("ausgrid")
    years = "Macquarie.*201[0-2]|Campbell.*201[2-4]|(Greenacre|Potts).*201[3-6]|Double.*200[5-8]"
    for archive, wanted in (("load.zip", years), ("weather.zip", "66037|66124|66137|66194")):
        with zipfile.ZipFile(folder / archive) as files:
            files.extractall(tmp_path, filter(re.compile(wanted).search, files.namelist()))
    import_paths([folder / "substations.csv", tmp_path])
    call_command("detect", "--workers=1", stdout=(out := io.StringIO()))
    printed = out.getvalue().replace(" 132_11kV", "")
    for case in (
        r"\+\S+ MVA step at Macquarie Park on 2010-11",
        r"\+\S+ MVA step at Campbell St on 2012-07",
        r"transfer from Greenacre Park to Potts Hill on 2014-0[1-6]",
        r"switching at Double Bay on 2006-1\S+, until 2007-0[5-8]",
    ):
        assert re.search(case, printed), printed
