"""A file as people save and type it gives what the clean file gives, or a cause."""

import csv
import gzip
import io
import random
from contextlib import suppress
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.errors import FileError, ZonecastError
from forecasting.readers import sources
from forecasting.readers.sources import find_sources, unpack_all
from tests.importing.support import (
    day_labels,
    import_files,
    joined,
    nem12,
    nem12_channel,
    read,
    rows,
    source,
    workbook,
    zipped,
)
from tests.support import ROOT

CLEAN = rows("site,time,kW", "2021-06-13 00:30", 30, [1234.5, -20.25, 7000], lead="Café,")
SEMICOLONS = CLEAN.replace(",", ";")
WIDE = joined(["site", "date", "unit", *day_labels(60)], ["A", "2021-06-13", "MW", *[1.5] * 24])
SAVED = {
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "declared separator": "sep=;\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "points for thousands": SEMICOLONS.replace(".", ",")
    .replace("1234", "1.234")
    .replace("7000", "7.000"),
    "commas for thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("7000", '"7,000"'),
    "spaces for thousands": CLEAN.replace("1234", "1\xa0234").replace("-20", "−20"),
    "brackets": CLEAN.replace("-20.25", "(20.25)"),
    "spaces and case": CLEAN.replace("site,time,kW", "SITE,Time,KW").replace(",", " , "),
    "title and blank rows": "Load, by zone\n\n" + CLEAN.replace("\n", "\n\n") + ",,\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "a total": CLEAN + "Total,,8214.25\nEnd of report\n",
    "excel 97": (ROOT / "tests" / "data" / "load.xls").read_bytes(),
    "workbook": workbook({"A": list(csv.reader(io.StringIO(CLEAN))), "Empty": []}),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_way_of_saving_gives_the_same(form):
    assert read(SAVED[form]).series == {
        ("Café", "mw"): {
            "2021-06-13 00:30": pytest.approx(1.2345, abs=6e-4),
            "2021-06-13 01:00": -0.02,
            "2021-06-13 01:30": 7,
        }
    }


def test_the_quick_and_the_careful_reading_of_a_row_a_day_agree():
    forms = (WIDE, WIDE.replace("A", '"A"'), WIDE.replace(",", ";").replace(".", ","))
    assert [read(text).values("A") for text in forms] == [[1.5] * 24] * 3


def test_a_doubtful_decimal_mark_is_said_and_can_be_given():
    text = rows("time,mw", "2021-06-13 00:30", 30, ['"1,234"'] * 2)
    assert (read(text).values()[0], "decimal mark" in read(text).said) == (1234, True)
    assert read(text, decimal="comma").values()[0] == 1.234
    text = rows("time,mw", "2021-06-13 00:30", 30, [1.234] * 2).replace(",", ";")
    assert (read(text).values()[0], "decimal mark" in read(text).said) == (1.234, True)
    with pytest.raises(FileError, match="row 3: under mw, '1,5' is not a number"):
        read(
            workbook(
                {"A": [["time", "mw"], ["2021-06-13 1:00", 1.234], ["2021-06-13 2:00", "1,5"]]}
            )
        )


def test_mixed_encodings_are_refused_by_row():
    with pytest.raises(FileError, match="row 5: it mixes UTF-8 with another encoding"):
        read(CLEAN.encode() + "Café,2021-06-13 02:00,1".encode("cp1252"))


def test_a_historians_text_is_a_counted_gap():
    cells = [1, "Bad", "I/O Timeout", "Bad", "Shutdown", "#DIV/0!", -9999, 0, -2]
    result = read(rows("time,mw", "2021-06-13 00:30", 30, cells))
    assert result.values() == [1, 0, -2]
    assert "'Bad', read as gaps: 2" in result.said


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("1O.5", "under mw, '1O.5' is not a number"),
        ('"3,5"', "'3,5' is not a number with a decimal point"),
        ("3,5", "it has more cells than the header"),
        ("about 12.5", "'about 12.5' is not a number"),
        ("inf", "infinite"),
        ('"3', "a quotation mark is not closed"),
    ],
)
def test_a_mistyped_number_is_refused_by_its_row(cell, message):
    with pytest.raises(FileError, match=f"file.csv, row 5: .*{message}"):
        read(rows("Title\ntime,mw", "2021-06-13 00:30", 30, [1.5, 2.5, cell, 4.5]))


def test_archives_are_unpacked_two_deep_and_no_deeper():
    inner = zipped({"a.csv": CLEAN, "__MACOSX/a.csv": ""})
    found = list(
        unpack_all([source(zipped({"in.zip": inner, "b.csv.gz": gzip.compress(b"b")}), "out.zip")])
    )
    assert {s.name: s.read() for s in found} == {
        "out.zip/b.csv": b"b",
        "out.zip/in.zip/a.csv": CLEAN.encode(),
    }
    with pytest.raises(FileError, match="nested only 2 deep"):
        list(unpack_all([source(zipped({"a.zip": zipped({"b.zip": inner})}), "out.zip")]))


def test_sizes_are_refused_before_anything_is_read(tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(FileError, match=r"large\.csv: it is larger than the limit of 500 MB"):
        list(find_sources([tmp_path]))
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 1000)
    archives = [source(zipped({"a.csv": "0" * 600}), f"{n}.zip") for n in range(2)]
    with pytest.raises(FileError, match=r"1\.zip: it unpacks to more than"):
        list(unpack_all(archives))


def written_as(layout, stamps, minutes, values):
    """The same readings in MW, for the site 'Alder'."""
    pairs = list(zip(stamps, values, strict=True))
    count = 1440 // minutes
    days = {stamps[n].date(): values[n : n + count] for n in range(0, len(values), count)}
    if layout == "long":
        lines = (["Alder", f"{t:%d-%b-%Y,%I:%M %p}", v and v * 1000] for t, v in pairs[::-1])
        return joined(["site,date,time,kW"], *lines).replace("None", "Bad")
    if layout == "columns":
        lines = ([f"{t:%Y-%m-%dT%H:%M:%S}", 1, v and v * minutes / 60] for t, v in pairs)
        return joined([",Birch,Alder"], ["time,MW,MWh"], *lines).replace("None", "")
    if layout == "workbook":
        return workbook({"A": [["Site", "Alder"], [], ["When", "MW"], *pairs]})
    if layout == "wide":
        lines = (["Alder", day, "MW", *own] for day, own in days.items())
        return joined(["site,date,unit", *day_labels(minutes)], *lines).replace("None", "")
    energy = {f"{d:%Y%m%d}": [v and v * minutes / 60 for v in own] for d, own in days.items()}
    return nem12(nem12_channel("E1", "MWh", minutes, energy, meter="Alder")).replace("None", "")


@given(
    layout=st.sampled_from(["long", "columns", "workbook", "wide", "nem12"]),
    first=st.dates(datetime(1990, 1, 1).date(), datetime(2060, 1, 1).date()),
    minutes=st.sampled_from([5, 10, 15, 30, 60]),
    days=st.integers(1, 3),
    seed=st.integers(0, 999),
)
def test_generated_readings_come_back_from_every_layout(layout, first, minutes, days, seed):
    chance, start = random.Random(seed), datetime(first.year, first.month, first.day)
    stamps = [start + timedelta(minutes=m) for m in range(minutes, days * 1440 + 1, minutes)]
    values = [chance.randint(-2000, 9000) / 100 if chance.random() > 0.1 else None for _ in stamps]
    result = read(written_as(layout, stamps, minutes, values), time_basis="standard")
    assert result.series["Alder", "mw"] == {
        f"{t:%Y-%m-%d %H:%M}": v for t, v in zip(stamps, values, strict=True) if v is not None
    }


WHOLE = {
    "long.csv": CLEAN.encode(),
    "utf16.csv": CLEAN.encode("utf-16"),
    "wide.csv": WIDE.encode(),
    "parts.csv": b"station,year,month,day,max_c\n1,2020,1,1,30\n1,2020,1,2,31\n",
    "nem12.csv": nem12(nem12_channel("E1", "kWh", 60, {20200113: [1] * 24}), "400,1,2,N").encode(),
    "register.csv": b"name,parent,commissioned,power_factor\nA,,1/2/2020,90%\nB,A,,\n",
    "book.xlsx": SAVED["workbook"],
    "book.xls": SAVED["excel 97"],
    "archive.zip": zipped({"a.csv": CLEAN}),
}


def damaged(data, chance):
    at = chance.randrange(len(data))
    pieces = (b"", b'"', b",", b"\n", b";", b"9999", b"-", b":", b"\0", b"\xff", b"e99", b" ")
    if chance.random() < 0.3:
        return data[:at]
    return data[:at] + chance.choice(pieces) + data[at + chance.choice((0, 1, 1, 8)) :]


@pytest.mark.parametrize("name", WHOLE)
def test_a_damaged_file_gives_only_our_own_errors(name, db):
    assert import_files({name: WHOLE[name]}, dry_run=True).changed_anything
    chance, refusals = random.Random(name), 0
    for _ in range(25):
        refusals += 1
        with suppress(ZonecastError):
            import_files({name: damaged(WHOLE[name], chance)}, dry_run=True)
            refusals -= 1
    assert refusals
