"""The traps in dates, midnight and daylight saving."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from forecasting.errors import FileError
from forecasting.readers.daylight import clock_to_standard, standard_to_clock
from forecasting.readers.times import parse_date
from tests.importing.support import day_labels, joined, read, rows

AROUND_MIDNIGHT = ["2013-10-04 23:30", "2013-10-05 00:00", "2013-10-05 00:30"]


def stamped(*stamps, header="time,mw"):
    return joined([header], *([stamp, n] for n, stamp in enumerate(stamps, 1)))


def on(day, *times):
    return [f"{day} {time}" for time in times]


@pytest.mark.parametrize(
    "text",
    [
        *("2012-05-01", "2012/5/1", "20120501", "01MAY2012", "1-May-12", "Tuesday, 1st May 2012"),
        *("May 1, 2012", "1/5/12", "01.05.2012", "41030"),
    ],
)
def test_ways_of_writing_a_date(text):
    assert parse_date(text) == date(2012, 5, 1)


@pytest.mark.parametrize(
    "stamps",
    [
        ("2013-10-04 23:30", "2013-10-04 24:00", "2013-10-05 00:30"),
        ("04/10/2013 23:30", "04/10/2013 0:00", "05/10/2013 0:30"),
        ("4 Oct 2013 11:30 PM", "5 Oct 2013 12:00:00 AM", "5 Oct 2013 12:30 am"),
        ("41551.9791666667", "41551.9999999998", "41552.0208333333"),
        ("2013-10-04T13:30:00Z", "2013-10-05T01:00:00+11:00", "2013-10-04T09:30:00.000-0500"),
        ("04OCT2013:23:29:59.999", "04OCT2013:23:59:59", "05OCT2013:00:30:00"),
        ("201310042330", "201310050000", "201310050030"),
        ("2013-10-04 23:30:00", "2013-10-05", "2013-10-05 00:30:00"),
    ],
)
def test_ways_of_writing_midnight(stamps):
    assert read(stamped(*stamps)).series["", "mw"] == dict(
        zip(AROUND_MIDNIGHT, [1, 2, 3], strict=True)
    )


def test_newest_first_is_not_taken_for_midnight_under_the_old_date():
    assert read(stamped(*AROUND_MIDNIGHT[::-1])).values() == [3, 2, 1]


@pytest.mark.parametrize("written", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_one_order_of_dates_holds_for_the_whole_file(written):
    result = read(rows("time,mw", "2021-04-30 23:00", 60, [1] * 60, written))
    assert (result.times()[0], result.times()[-1]) == ("2021-04-30 23:00", "2021-05-03 10:00")
    assert "order" not in result.said


def test_the_last_row_can_decide_the_order_of_dates():
    text = rows("time,mw", "2021-06-01 01:00", 60, [1] * 288, "%m/%d/%Y %H:%M")
    assert read(text).times()[-1] == "2021-06-13 00:00"


def test_where_nothing_decides_the_order_the_setting_does_and_it_is_said():
    text = stamped(*on("01/02/2021", "0:30", "1:00"))
    assert read(text).times()[0] == "2021-02-01 00:30"
    assert "the network's setting is used: day first" in read(text).said
    assert read(text, {"importing.date_order": "mdy"}).times()[0] == "2021-01-02 00:30"
    assert read(text, date_order="mdy").times()[0] == "2021-01-02 00:30"


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("31/02/2021 1:30", "there is no such date as '31/02/2021'"),
        ("04/30/2021 1:30", r"there is no such date as '04/30/2021' \(read as day first\)"),
        ("30/04/1849 1:30", "'30/04/1849' is outside the years 1850 to 2200"),
        ("2201-01-01 1:30", "'2201-01-01' is outside"),
        ("30/04/2021 24:30", "'24:30' is not a time of day"),
        ("30/04/2021 2:10", "its time is off the file's 30-minute interval"),
        ("30/04/2021 1:30Z", "offset"),
        ("", "it has readings but no date"),
        ("30/04/2021 1:00", "2021-04-30 01:00 appears earlier, in row 3"),
    ],
)
def test_a_bad_time_is_refused_by_its_row(bad, message):
    text = stamped(
        *on("30/04/2021", "0:30", "1:00"), bad, *on("30/04/2021", "3:00", "3:30", "4:00")
    )
    with pytest.raises(FileError, match=f"file.csv, row 4: .*{message}"):
        read(text)


def test_repeated_rows_are_read_once_and_a_choice_settles_those_that_differ():
    text = stamped(*AROUND_MIDNIGHT)
    assert "read once: 3" in read(text + text).said
    text += "2013-10-05 00:00,9\n"
    assert read(text, repeats="first").values() == [1, 2, 3]
    assert read(text, repeats="last").values() == [1, 9, 3]


def test_a_time_ends_its_interval_unless_the_heading_or_the_user_says_otherwise():
    stamps = on("2021-06-13", "0:00", "0:30")
    assert read(stamped(*stamps)).times()[0] == "2021-06-13 00:00"
    assert "taken as the end" in read(stamped(*stamps)).said
    assert read(stamped(*stamps), stamps="start").times()[0] == "2021-06-13 00:30"
    assert read(stamped(*stamps, header="Interval start,mw")).times()[0] == "2021-06-13 00:30"


# Sydney's clocks went back from 3:00 on 4 April 2021, and forward from 2:00 on 3 October.
@pytest.mark.parametrize(
    ("day", "clock", "first_standard"),
    [
        ("2021-04-04", "1:00 1:30 2:00 2:30 2:00 2:30 3:00 3:30", "00:00"),
        ("2021-04-04", "1:00 1:30 2:00 2:30 3:00 2:30 3:00 3:30", "00:00"),
        ("2021-10-03", "1:00 1:30 3:00 3:30 4:00", "01:00"),
        ("2021-10-03", "1:00 1:30 2:00 3:30 4:00", "01:00"),
    ],
)
@pytest.mark.parametrize("newest_first", [False, True])
def test_the_repeated_and_the_missing_hour_lose_nothing(day, clock, first_standard, newest_first):
    header, *lines = stamped(*on(day, *clock.split())).splitlines()
    result = read("\n".join([header, *lines[:: -1 if newest_first else 1]]))
    expected = pd.date_range(f"{day} {first_standard}", periods=len(lines), freq="30min")
    assert result.times() == list(expected.strftime("%Y-%m-%d %H:%M"))
    assert (result.values(), result.bases) == (list(range(1, len(lines) + 1)), {"standard"})


def test_a_file_pasted_twice_does_not_seem_to_repeat_an_hour():
    text = rows("time,mw", "2021-04-04 00:30", 30, range(10))
    assert read(text + text).series == read(text).series


def test_times_that_ignore_the_clocks_follow_the_setting_and_the_doubt_is_said():
    text = rows("time,mw", "2021-10-03 00:30", 30, range(10))
    assert (read(text).bases, read(text).values()) == ({"clock"}, list(range(10)))
    assert "run through the hour that clocks skip" in read(text).said
    assert read(text, {"importing.time_basis": "standard"}).bases == {"standard"}
    assert read(text.replace("time", "Time (AEST)")).bases == {"standard"}
    assert read(text.replace("time", "time_utc")).times()[0] == "2021-10-03 10:30"
    assert read(text.replace("time", "Time (UTC+08:00)")).times()[0] == "2021-10-03 02:30"


@pytest.mark.parametrize("shape", ["periods", "numbered columns", "timed columns"])
def test_days_of_50_and_46_half_hours(shape):
    days = {"2021-04-04": range(1, 51), "2021-10-03": range(1, 47)}
    if shape == "periods":
        text = joined(["date,period,mw"], *([d, n, n] for d, own in days.items() for n in own))
    else:
        labels = range(1, 51) if shape == "numbered columns" else day_labels()
        text = joined(["date", *labels], *([day, *own] for day, own in days.items()))
    result = read(text)
    assert (result.values(), result.bases) == ([*range(1, 51), *range(1, 47)], {"standard"})
    assert [result.times()[n] for n in (0, 49, 50, 95)] == [
        *("2021-04-03 23:30", "2021-04-05 00:00", "2021-10-03 00:30", "2021-10-03 23:00")
    ]
    with pytest.raises(FileError, match="clocks do not go back"):
        read(text.replace("04-04", "04-05"))


def test_hours_in_utc_fit_a_zone_that_is_half_an_hour_off():
    text = stamped(*on("2021-06-13", "01:00Z", "02:00Z"))
    result = read(text, {"calendar.time_zone": "Australia/Adelaide"})
    assert result.times() == on("2021-06-13", "10:00", "10:30", "11:00", "11:30")
    assert result.values() == [1, 1, 2, 2]


@pytest.mark.parametrize(
    ("zone", "hours"),
    [("Australia/Sydney", 10), ("Australia/Lord_Howe", 10.5), ("America/Denver", -7)],
)
def test_clock_and_standard_time_agree_with_pandas(zone, hours):
    standard = pd.date_range("2005-01-01", "2009-01-01", freq="30min", unit="s")
    utc = (standard - pd.Timedelta(hours=hours)).tz_localize("UTC")
    clock = utc.tz_convert(zone).tz_localize(None)
    ours, theirs = (t.to_numpy().astype("datetime64[m]").astype(int) for t in (standard, clock))
    np.testing.assert_array_equal(standard_to_clock(ours, zone), theirs)
    np.testing.assert_array_equal(clock_to_standard(theirs, zone, clock.duplicated()), ours)
