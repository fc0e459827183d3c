"""Each shape of file gives the readings that were written into it."""

from datetime import datetime, time

import pytest

from forecasting.errors import FileError
from tests.importing.support import day_labels, joined, nem12, nem12_channel, read, rows, workbook

TIMES = ["2021-06-13 00:30", "2021-06-13 01:00", "2021-06-13 01:30"]


def under(header, cells, lead=""):
    return rows(header, TIMES[0], 30, [cells] * 3, lead=lead)


def constant(result):
    """Each series' one value, which it has at all three times."""
    assert all(list(values) == TIMES for values in result.series.values())
    return {key: values[TIMES[0]] for key, values in result.series.items()}


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("date_time,MW,MVAR,MVA", "4,3,5", {"mw": 4, "mvar": 3, "mva": 5}),
        (
            "SETTLEMENTDATE,Active Power (kW),Reactive Power [kVAr]",
            "4000,-300",
            {"mw": 4, "mvar": -0.3},
        ),
        ("Interval End,LoadMW,Max MW,PF", "4,9,0.9", {"mw": 4}),
        ("timestamp,Current (A)", "420", {"amps": 420}),
        ("time,kWh,kvarh", "1000,250", {"mw": 2, "mvar": 0.5}),
        ("time,import_kwh,export_kwh", "500,2000", {"mw": -3}),
        ("time,mw,capacitor_mvar", "4,6", {"mw": 4, "capacitor_mvar": 6}),
        ("Zeit,MW", "4", {"mw": 4}),
        ("time,Wind,Humidity\n,km/h,%", "36,50", {"wind_ms": 10, "humidity_percent": 50}),
        ("time,demand\n,kW", "4000", {"mw": 4}),
        ("Load in kW\n\ntime,value", "4000", {"mw": 4}),
        ("", "4", {"mw": 4}),
        (
            "time,Air temp (°F),Wind speed (knots)",
            "212e-1,36",
            {"temperature_c": -6, "wind_ms": 18.52},
        ),
        (
            "time,temp_c,RH,wind_kmh,wind direction",
            "20,55%,36,270",
            {"temperature_c": 20, "humidity_percent": 55, "wind_ms": 10},
        ),
        # Vapour pressures from a psychrometric table: 12.28 hPa at 10 °C and 23.39 at 20 °C.
        (
            "time,temperature_c,dew point °C,wet bulb °C",
            "20,10,14",
            {"temperature_c": 20, "humidity_percent": pytest.approx(52.5, abs=0.2)},
        ),
    ],
)
def test_headings_give_the_measure_and_unit(header, cells, expected):
    assert constant(read(under(header, cells))) == {("", c): v for c, v in expected.items()}


@pytest.mark.parametrize(
    "header",
    [
        "time,Peak Hill MW,Peak Hill MVAr,Site A MW,Site A MVAr",
        "time,Peak Hill load (MW),MVAr Peak Hill,Site A_mw,Site A reactive power [MVAr]",
        "time,Peak Hill,Peak Hill,Site A,Site A\n,MW,MVAr,MW,MVAr",
        "Export of 13 June\n\n,Peak Hill,,Site A,\ntime,MW,MVAr,MW,MVAr",
        "Site,Peak Hill,,Site A,\nMeasure,Active power,Reactive power,P,Q\nUnit,MW,MVAr,MW,MVAr",
        ",MW,MVAr,MW,MVAr\nDateTime,Peak Hill,Peak Hill,Site A,Site A",
    ],
)
def test_a_column_for_each_site_under_one_two_or_three_header_rows(header):
    assert constant(read(under(header, "1,2,3,4"))) == {
        ("Peak Hill", "mw"): 1,
        ("Peak Hill", "mvar"): 2,
        ("Site A", "mw"): 3,
        ("Site A", "mvar"): 4,
    }


def test_bare_site_headings_are_taken_as_megawatts_and_that_is_said():
    result = read(under("time,Alder,Wind Farm,Block C,Total", "1,-2,3,2"))
    assert constant(result) == {("Alder", "mw"): 1, ("Wind Farm", "mw"): -2, ("Block C", "mw"): 3}
    assert "taken to be MW" in result.said


@pytest.mark.parametrize(
    "names", [("A", "B"), ("Zone S", "Hunter Power"), ("Birch 33/11 kV", "=1+1")]
)
def test_a_sites_name_is_not_taken_for_a_unit(names):
    assert list(constant(read(under(",".join(["time", *names]), "1,2")))) == [
        (n, "mw") for n in names
    ]


@pytest.mark.parametrize("header", ["substation,date,mw", "Zone Sub,Read Time,MW", "name,time,mw"])
def test_times_of_day_make_readings_and_a_lone_row_takes_the_files_interval(header):
    result = read(joined([header], ["B", TIMES[1], 9]) + under("", 4, "A,"))
    assert (result.values("A"), result.series["B", "mw"]) == ([4] * 3, {TIMES[1]: 9})


def test_one_file_for_all_sites_joins_the_spellings_of_a_name():
    text = "Name,Time,kW,kVAr\n" + "".join(
        f"{name},{stamp},1500,500\nBirch,{stamp},-250,0\n"
        for name, stamp in zip(("Gold Creek ", "GoldCreek", "gold creek"), TIMES, strict=True)
    )
    assert constant(read(text)) == {
        ("Gold Creek", "mw"): 1.5,
        ("Gold Creek", "mvar"): 0.5,
        ("Birch", "mw"): -0.25,
        ("Birch", "mvar"): 0,
    }


def test_a_unit_column_splits_one_column_of_values():
    text = (
        under("site,unit,time,value", 2000, "A,kW,")
        + under("", 1, "A,MVAr,")
        + under("", 11, "A,kV,")
    )
    result = read(text)
    assert constant(result) == {("A", "mw"): 2, ("A", "mvar"): 1}
    assert "'kV'" in result.said


def test_a_workbook_with_a_preamble_and_real_dates():
    lines = [["Zone report"], ["Substation:", "Alder"], ["From", datetime(2021, 6, 13)], []]
    lines += [["Date", "Time", "MW"]]
    lines += [[datetime(2021, 6, 13), clock, 4.5] for clock in (time(23), time(23, 30), 1)]
    result = read(workbook({"Load": lines}, {1: "h:mm"}))
    assert (result.values("Alder"), result.times("Alder")[-1]) == ([4.5] * 3, "2021-06-14 00:00")


@pytest.mark.parametrize(
    ("header", "cells", "answers", "question", "expected"),
    [
        ("time,load", "15000", {"unit": "kw"}, "too large for MW", {("", "mw"): 15}),
        ("time,wind speed", "36", {"unit": "km/h"}, "m/s, km/h or knots", {("", "wind_ms"): 10}),
        ("time,temperature", "86", {"unit": "F"}, "too large for °C", {("", "temperature_c"): 30}),
        (
            "",
            "4,3",
            {"columns": {"#2": "MW", "#3": "MVAr"}},
            "two columns",
            {("", "mw"): 4, ("", "mvar"): 3},
        ),
        ("time,MW,kW", "4,3", {"columns": {"kw": "ignore"}}, "two columns", {("", "mw"): 4}),
    ],
)
def test_what_cannot_be_decided_is_asked(header, cells, answers, question, expected):
    with pytest.raises(FileError, match=question):
        read(under(header, cells))
    assert constant(read(under(header, cells), **answers)) == expected


def test_a_change_of_interval_scales_each_reading_of_energy_by_its_own():
    text = rows("time,kWh", "2019-12-31 00:30", 30, [1000] * 72)
    result = read(text + rows("", "2020-01-01 12:15", 15, [500] * 200))
    assert result.intervals == {15, 30}
    assert result.values() == [2] * 272


def test_missing_rows_are_gaps_and_not_a_longer_interval():
    lines = rows("time,kWh", "2021-06-13 00:15", 15, [500] * 40).splitlines()
    result = read("\n".join(lines[:11] + lines[12:21:2] + lines[21:]))
    assert (result.intervals, result.values()) == ({15}, [2] * 35)


@pytest.mark.parametrize(
    "labels",
    [
        day_labels(),
        [*day_labels()[:-1], "0:00"],
        [f"{label}:00" for label in day_labels()],
        day_labels(first=0),
        list(range(1, 49)),
        [f"{a}-{b}" for a, b in zip(day_labels(first=0), day_labels(), strict=True)],
    ],
)
def test_a_row_for_each_day(labels):
    result = read(joined(["Site", "Date", "Unit", *labels], ["A", "13JUN2021", "MW", *range(48)]))
    assert result.values("A") == list(range(48))
    assert (result.times("A")[0], result.times("A")[-1]) == (TIMES[0], "2021-06-14 00:00")


def test_time_columns_are_read_by_label_and_short_rows_end_in_gaps():
    first, second, *rest = day_labels()
    text = joined(["date", second, first, *rest], ["2021-06-13", 2, 1, 3], ["2021-06-14"])
    assert read(text).series["", "mw"] == dict(zip(TIMES, [1, 2, 3], strict=True))
    with pytest.raises(FileError, match=r"row 1: .*evenly.* 1:00"):
        read(joined(["date", first, *rest], ["2021-06-13", *range(47)]))


def test_the_bureaus_daily_file_drops_an_extreme_of_several_days():
    text = (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,"
        "Maximum temperature (Degree C),Days of accumulation of maximum temperature,Quality\n"
        "X,012345,2020,01,01,,,\nX,012345,2020,01,02,41.0,2,Y\nX,012345,2020,01,03,30.5,1,N\n"
    )
    assert read(text).series == {("012345", "max_c"): {"2020-01-03 00:00": 30.5}}


def test_daily_extremes_are_read_by_heading_whatever_else_a_day_has():
    header = "Date,Minimum temperature (°C),Maximum temperature (°C),Time,9am Temperature (°C)"
    observed = joined([header], *([f"2020-01-1{n}", 10, 30, "14:20", 20] for n in range(3)))
    in_parts = joined(
        ["max_c,min_c,day,month,year"], *([30, 10, 10 + n, 1, 2020] for n in range(3))
    )
    for result in (read(observed), read(in_parts + "90,30,33,,\n")):
        assert (result.values("", "min_c"), result.values("", "max_c")) == ([10] * 3, [30] * 3)
        assert (len(result.series), result.times("", "max_c")[0]) == (2, "2020-01-10 00:00")


def test_the_bureaus_half_hourly_file_is_read_in_standard_time_without_its_extra_reports():
    parts = "Year Month Day Hour Minutes in YYYY,MM,DD,HH24,MI format in Local"
    text = (
        f"hm,Station Number,{parts} time,{parts} standard time,Air Temperature in degrees C,"
        "Quality of air temperature,Wind speed in km/h,Wind speed quality,"
        "Speed of maximum windgust in last 10 minutes in  km/h,#\n"
    )
    for hour, minute, quality in (
        (0, 0, "N"),
        (0, 30, "W"),
        (1, 0, "Y"),
        (1, 7, "N"),
        (1, 30, "N"),
    ):
        stamps = f"2020,01,01,{hour + 1},{minute},2020,01,01,{hour},{minute}"
        text += f"hm, 12345,{stamps}, {minute}.5,{quality}, 18.0,N,50,#\n"
    result = read(text)
    assert result.bases == {"standard"}
    assert result.series["12345", "temperature_c"] == {
        "2020-01-01 00:00": 0.5,
        "2020-01-01 01:00": 0.5,
        "2020-01-01 01:30": 30.5,
    }
    assert result.values("12345", "wind_ms") == [5] * 4


def test_nem12_nets_its_channels_and_follows_its_flags():
    text = nem12(
        nem12_channel("E1", "kWh", 30, {20200113: [1000] * 48}, "V"),
        "400,1,2,N,,\n400,3,40,A,,\n400,41,48,S14,1,",
        nem12_channel("B1", "MWH", 15, {20200113: [0.25, 0.5] * 48}),
        nem12_channel("Q1", "kvarh", 30, {20200113: [400] * 48}),
        nem12_channel("K1", "VArh", 30, {20200113: [100_000] * 48}),
    )
    result = read(text)
    assert (result.values("NMI1"), result.values("NMI1", "mvar")) == ([0.5] * 46, [0.6] * 48)
    assert (result.times("NMI1")[0], result.bases) == ("2020-01-13 01:30", {"standard"})
    assert "(substituted), kept: 8" in result.said
    in_adelaide = read(text, {"calendar.time_zone": "Australia/Adelaide"})
    assert in_adelaide.times("NMI1")[0] == "2020-01-13 01:00"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nem12(nem12_channel("E1", "kWh", 15, {20200113: [1] * 48})), "row 3: it has 48 readings"),
        (nem12(nem12_channel("E1", "kvarh", 30, {20200113: [1] * 48})), "row 2: 'kvarh'"),
        (
            nem12(nem12_channel("E1", "kWh", 30, {20200231: [1] * 48})),
            "row 3: there is no such date",
        ),
        (nem12(nem12_channel("E1", "kWh", 30, {20200113: [1] * 48}))[:-4], "cut short"),
        (nem12(), "no interval readings"),
        (nem12().replace("NEM12", "NEM13"), "NEM13"),
    ],
    ids=lambda value: value[:12],
)
def test_a_faulty_nem12_file_is_refused_with_the_cause(text, message):
    with pytest.raises(FileError, match=message):
        read(text)
