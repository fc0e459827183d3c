"""Registers as people type them, and as they are exported."""

import io
from datetime import date

import openpyxl
import pytest

from forecasting.errors import ZonecastError
from forecasting.readers.context import Context
from forecasting.readers.tables import read_tables
from network.editing import records_of, values_of
from network.exporting import EXTENSIONS, export_register
from network.importing.recognition import recognise
from network.importing.undo import undo_import
from network.models import RegionalRate, Station, StepChange, Substation
from network.models.imports import Import
from network.registers import REGISTERS
from tests.importing.support import import_files, source, workbook
from tests.support import import_texts


@pytest.mark.parametrize("name", REGISTERS)
def test_every_register_is_told_from_the_others_by_its_columns(name):
    register = REGISTERS[name]
    extras = [(column,) for column in register.optional]
    for extra in ((), register.optional, *extras):
        [table] = read_tables(source(",".join((*register.required, *extra)) + "\n"))
        assert recognise(Context(table)).register is register


def test_a_register_as_people_type_it(db):
    sites = "Our zones\n\nSubstation ;Power Factor;Firm MVA (summer);Weather station\n;%;MVA;\n"
    steps = "Kind,Site,Date,Planned MVA,Committed\n"
    import_files(
        {
            "b.csv": steps
            + "Spot,GoldCreek,13/01/2021,2 MVA,Y\nSPOT,gold creek,1/2/21,-1.5,FALSE\n",
            "a.csv": (sites + "Gold Creek ;90%;1.234,5;066037\n;;;\nTotal;;1.234,5;\n").encode(
                "utf-16"
            ),
            "c.csv": "station,latitude,longitude\n66037,-33.9,151.2\n",
        }
    )
    site = Substation.objects.get()
    assert (site.name, site.power_factor, site.firm_mva_summer) == ("Gold Creek", 0.9, 1234.5)
    assert site.weather_station == Station.objects.get(latitude=-33.9)
    assert list(StepChange.objects.values_list("date", "mva", "committed")) == [
        (date(2021, 1, 13), 2, True),
        (date(2021, 2, 1), -1.5, False),
    ]


def test_a_workbooks_sheets_and_percentages(db):
    growth = [["region", "season", "year", "Growth %"], ["North", "Summer", 2030, 0.017]]
    sheets = {"Notes": [["Made up"]], "Growth": growth, "Sites": [["name"], ["Alder"]]}
    summary = import_files({"book.xlsx": workbook(sheets, {3: "0.0%"})})
    assert RegionalRate.objects.get().growth_percent == 1.7
    assert Substation.objects.get().name == "Alder"
    assert "book.xlsx [Notes] is no register or readings, and is skipped." in summary.notes


def test_every_bad_row_is_listed_and_nothing_is_stored(db):
    steps = "kind,substation,date,mva\nspot,Alder,2021-01-01,1\n\nspot,Aldre,2021-01-01,1\n"
    with pytest.raises(ZonecastError) as refusal:
        import_texts("name\nAlder", steps + "spot,Alder,31/02/2021,5%\n", "time,mw\n")
    assert str(refusal.value).splitlines()[:3] == [
        "file2.csv, row 4: substation: There is no substation 'Aldre'. Did you mean 'Alder'?",
        "file2.csv, row 5: date: there is no such date as '31/02/2021' (read as day first).",
        "file2.csv, row 5: mva: '5%' is a percentage, which this column cannot hold.",
    ]
    assert "file3.csv" in str(refusal.value)
    assert not (Substation.objects.exists() or Import.objects.exists())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "substation,date,mva\nA,2021-01-01,1",
            "spots and transfers, but lacks these columns: kind",
        ),
        ("region,season,year,groth_percent\nA,summer,2030,1", "Is 'groth_percent' meant to be"),
        ("name,age,phone,email\nA,1,2,3", "are not those of any register"),
        ("substation,date,mw\nA,2021-01-01,1", "Readings need a date, a time of day and a value"),
        ("name,kind,Kind\nA,zone,sts", "the column 'kind' appears twice"),
    ],
)
def test_a_near_miss_says_what_is_lacking(text, message, db):
    with pytest.raises(ZonecastError, match=f"file1.csv, row 1: .*{message}"):
        import_texts(text)


def test_headings_can_be_explained(db):
    import_texts("Asset,Volts\nAlder,11", columns={"asset": "name", "#2": "secondary_kv"})
    assert Substation.objects.get(name="Alder").secondary_kv == 11


def contents():
    return {
        name: sorted(str(values_of(register, record)) for record in records_of(register))
        for name, register in REGISTERS.items()
    }


@pytest.mark.parametrize(
    "extension", [pytest.param(e, marks=[pytest.mark.once] * (e != "csv")) for e in EXTENSIONS]
)
def test_every_register_exports_in_a_form_that_imports_unchanged(extension, small_network):
    import_texts(
        "name,weather_station,commissioned,primary_kv\n=1+1,066037,1899-01-01,1.234\n<b>x</b>,,,\n"
        '\'\'-quoted,,,\n"Café; ""one"", two",,,\nNA,,,\nTotal,,,\nZ,,,',
        "kind,substation,date,mva,description\nspot,=1+1,2021-02-01,-2,@home\nspot,=1+1,2021-02-01,-2,-",
        "substation,meter,sign\nZ,007,-1",
        "setting,value\ncalendar.summer_start,12-01",
    )
    before = contents()
    files = {f"{n}.{extension}": export_register(r, extension) for n, r in REGISTERS.items()}
    assert not import_files(files).changed_anything
    for record in Import.objects.all():
        undo_import(record.pk)
    assert not Substation.objects.exists()
    import_files(files)
    assert contents() == before

    exported = files[f"substations.{extension}"]
    if extension == "csv":
        assert b"\n'=1+1," in exported
    else:
        cells = openpyxl.load_workbook(io.BytesIO(exported)).active["A"]
        assert [cell.data_type for cell in cells if cell.value == "=1+1"] == ["s"]
