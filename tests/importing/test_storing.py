"""Whose readings they are, what wins where they overlap, remembered answers, and undoing."""

from datetime import date

import pytest

from forecasting.errors import ZonecastError
from forecasting.store import load_grid
from network.importing import ImportOptions, import_paths
from network.importing.undo import undo_import
from network.models import ReadingBlock, Station, Substation
from network.models.imports import Import
from network.rows import readings_by_owner
from network.store import DatabaseStore
from tests.importing.support import by_time, import_files, rows, stored, zipped
from tests.support import import_texts, shared_data

pytestmark = pytest.mark.django_db


def load(values, first="2021-01-13 00:30", minutes=30, header="site,time,mw"):
    return rows(header, first, minutes, values, lead="Alder," * header.startswith("site"))


def as_a_run_reads():
    blocks = readings_by_owner(2030)["substation", "Alder"]["mw"]
    return by_time(load_grid(DatabaseStore(), blocks, "Australia/Sydney", date(2030, 1, 1)))


def test_a_correction_replaces_readings_but_its_gaps_erase_nothing():
    import_texts(load([1, 2, 3, 4]))
    summary = import_texts(load([1, "Bad", 9, 4, 5]))
    assert list(stored().values()) == [1, 2, 9, 4, 5]
    assert summary.lines()[0] == (
        "Alder: 30-minute MW, 2021-01-13 to 2021-01-13, values 1 to 9; "
        "1 added, 1 replaced, 2 unchanged, 1 gap"
    )


def test_the_same_files_again_change_nothing_even_if_they_overlap():
    files = ("name\nALDER", load([1, 2, 3]), load([7] * 4, "2021-01-13 00:15", 15), load([5, 6]))
    import_texts(*files)
    before = stored(), ReadingBlock.history.count(), Import.objects.count()
    assert import_texts(*files).lines()[-1].endswith("Nothing changed.")
    assert (stored(), ReadingBlock.history.count(), Import.objects.count()) == before


def test_the_newer_import_wins_across_intervals():
    import_texts(load([1] * 4))
    import_texts(load([4, 6, 8], "2021-01-13 00:45", 15))
    assert list(as_a_run_reads().values()) == [1, 5, 1, 1]
    import_texts(load([2] * 4))
    assert list(as_a_run_reads().values()) == [2] * 4
    assert ReadingBlock.objects.count() == 1


def test_standard_time_joins_clock_time_and_the_newer_wins_across_new_year():
    import_texts(load([1] * 4, "2021-01-01 00:30"))
    import_texts(load([7, 8], "2020-12-31 23:30", header="site,time (AEST),mw"))
    assert list(as_a_run_reads().items())[:3] == [
        ("2021-01-01 00:30", 7),
        ("2021-01-01 01:00", 8),
        ("2021-01-01 01:30", 1),
    ]
    import_texts(load([2, 2], "2021-01-01 01:00"))
    assert list(as_a_run_reads().values()) == [7, 2, 2, 1]


def test_a_site_is_named_by_its_rows_then_the_user_then_its_file():
    unnamed = load([1, 2], header="time,mw")
    with pytest.raises(ZonecastError, match=r"which substation .*--substation"):
        import_files({"Birch 2021 load.csv": unnamed})
    import_files({"Birch_EGX_20202021.csv": unnamed}, substation="Birch ZS")
    files = {"Gold_Creek_EGX_20202021.csv": unnamed, "x.csv": unnamed, "y.csv": load([1, 2])}
    import_files(files, substation="Cedar")
    assert not import_files({"cedar load FY2021.csv": unnamed}).changed_anything
    names = ["Alder", "Birch ZS", "Cedar", "Gold Creek"]
    assert sorted(ReadingBlock.objects.values_list("substation__name", flat=True)) == names


def test_each_site_takes_the_weather_that_comes_with_its_load():
    text = load(["1,20"] * 2, header="site,time,mw,temp_c")
    import_texts(text + text.replace("Alder", "Birch").replace(",20\n", ",30\n"))
    pairs = Substation.objects.values_list("name", "weather_station__name")
    assert list(pairs) == [("Alder", "Alder"), ("Birch", "Birch")]
    assert list(stored("temperature_c", station__name="Birch").values()) == [30, 30]


def test_a_misspelt_site_is_created_with_a_hint_and_documents_are_skipped():
    summary = import_files(
        {"a.zip": zipped({"s.csv": "name\nAlders", "l.csv": load([1, 2]), "README": "Hi"})}
    )
    assert summary.notes == [
        "a.zip/README is a document, and is skipped.",
        "Created the substation 'Alder'. Did you mean 'Alders'?",
    ]


def test_answers_are_remembered_for_a_source_until_they_are_undone_or_dropped():
    def peak(year, name="scada", **options):
        text = load([100, 200], f"{year}-01-13 00:30", header="site,time,load")
        summary = import_files({f"{name} FY{year}.csv": text}, **options)
        return round(summary.series[0].highest, 3), summary

    mistake = peak(2018, unit="kWh")[1]
    undo_import(mistake.number)
    assert peak(2018)[0] == 200
    assert peak(2019, unit="kW")[0] == 0.2
    highest, summary = peak(2020)
    assert (highest, "remembered from import" in "".join(summary.lines())) == (0.2, True)
    assert peak(2021, name="other")[0] == 200
    assert [peak(2022, forget=True)[0], peak(2023)[0]] == [200, 200]


def test_the_command_never_reuses_a_remembered_site():
    import_texts(load([1, 2], header="time,mw"), substation="Alder")
    with pytest.raises(ZonecastError, match="which substation"):
        import_texts(load([3, 4], header="time,mw"))


def test_undoing_puts_back_readings_and_records():
    first = import_texts("name,region\nAlder,North", load([1, 2]))
    finer = load([5] * 4, "2021-01-13 00:15", 15)
    second = import_texts("name,region,parent,weather_station\nAlder,South,S,9\nS,,,", finer)
    with pytest.raises(ZonecastError, match=rf"Alder was changed \(Import {second.number}\)"):
        undo_import(first.number)

    undo_import(second.number)
    assert list(stored().values()) == [1, 2]
    assert list(Substation.objects.values_list("name", "region", "parent")) == [
        ("Alder", "North", None)
    ]
    assert not Station.objects.exists()
    assert Substation.history.first().history_change_reason == f"Undo of import {second.number}"
    with pytest.raises(ZonecastError, match="already undone"):
        undo_import(second.number)
    undo_import(first.number)
    assert not (Substation.objects.exists() or ReadingBlock.objects.exists())


def test_undoing_keeps_a_site_that_later_work_depends_on():
    first = import_texts(load([1, 2]))
    import_texts(load([3, 4], "2022-01-13 00:30"))
    assert undo_import(first.number)[1].startswith("Alder stays, as it is used by 1 ")
    assert list(stored().values()) == [3, 4]


def test_the_real_layouts_load_and_the_invalid_ones_say_why():
    folder = shared_data("layouts")
    paths = [path for path in (*folder.iterdir(), *folder.glob("nem12/*.csv")) if path.suffix]
    summary = import_paths(sorted(paths), ImportOptions(substation="Mascot"))
    ranges = {(s.owner, s.channel): (s.added, round(s.highest, 2)) for s in summary.series}
    # Counted and read from the files with pandas.
    assert ranges["Annerley", "mw"] == (17_520, 16.18)
    assert ranges["Coominya", "mva"] == (17_520, 0)
    assert ranges["Mascot", "mw"] == (52_560, 32.68)
    assert ranges["Mascot", "wind_ms"] == (52_560, 18.5)
    assert ranges["LIVERPOOL", "temperature_c"] == (8_974, 40.8)
    assert {"66194", "040004", "NMI1234567"} <= {owner for owner, _ in ranges}
    burwood = list(stored(substation__name="Burwood 132_11kV", year=2024).values())
    assert burwood[2] > burwood[3] > burwood[4] > burwood[5] > burwood[6], "its 1:00 comes late"

    with pytest.raises(ZonecastError) as refusal:
        import_paths([folder / "nem12" / "invalid"])
    causes = ("it has 48 readings", "no interval readings", "it has 0 readings")
    assert all(c in line for c, line in zip(causes, str(refusal.value).splitlines(), strict=True))
