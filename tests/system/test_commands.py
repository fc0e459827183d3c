"""The command line, from files to reports."""

import pandas as pd
import pytest
from django.core.management import call_command

from network.importing import import_paths
from tests.support import SMALL_NETWORK


@pytest.mark.once
def test_the_small_network_gives_its_independently_computed_forecast(installation):
    installation.run("import", SMALL_NETWORK / "inputs")
    assert "the 2020 forecast" in installation.run("forecast").stdout
    installation.run("export", "forecast", "--out", "forecast.csv")

    key = ["substation", "season", "year"]
    expected = pd.read_csv(SMALL_NETWORK / "expected.csv").set_index(key).sort_index()
    ours = pd.read_csv(installation.folder / "forecast.csv").query("poe == 50").set_index(key)
    pd.testing.assert_frame_equal(ours[expected.columns].sort_index(), expected, atol=0.005, rtol=0)


def test_one_worker_and_two_give_the_same_numbers(transactional_db, installation, tiny_files):
    installation.run("import", tiny_files)
    installation.run("forecast", "--seed=5", "--workers=2")
    installation.run("export", "forecast", "--out", "two.csv")
    import_paths([tiny_files])
    call_command("forecast", "--seed=5", "--workers=1")
    call_command("export", "forecast", out=installation.folder / "one.csv")
    one, two = ((installation.folder / name).read_text() for name in ("one.csv", "two.csv"))
    assert one.count("\n") == 1 + 4 * 2 * 3 * 25
    assert one == two


@pytest.mark.once
def test_bad_input_ends_with_one_message_and_stores_nothing(installation):
    (installation.folder / "sites.csv").write_text("name\nAlder\n")
    (installation.folder / "load.csv").write_text(
        "substation,time,mw\nAlder,2021-02-28 23:30,4\nAlder,2021-02-31 00:00,5\n"
    )
    refused = installation.run("import", "sites.csv", "load.csv", status=1).stderr
    assert "load.csv, row 3: there is no such date as '2021-02-31" in refused
    assert "Traceback" not in refused
    assert "1 added" in installation.run("import", "sites.csv").stdout
    assert "There is no demand to forecast from" in installation.run("forecast", status=1).stderr
