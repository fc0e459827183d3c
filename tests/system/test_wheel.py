import re
import subprocess
import sys
import zipfile
from urllib.request import urlopen

from tests.installation import Installation
from tests.support import ROOT, SMALL_NETWORK


def test_the_wheel_forecasts_and_serves_styled_pages_away_from_the_checkout(tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target=wheel",
        f"--directory={tmp_path}",
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site-packages")
        # The demo's test makes a new database from these.
        migrations = {path.relative_to(ROOT).as_posix() for path in ROOT.glob("*/migrations/*.py")}
        assert {"network/migrations/0001_initial.py"} <= migrations <= set(wheel.namelist())

    with Installation(tmp_path / "elsewhere", embedded=True) as zonecast:
        zonecast.command = [sys.executable, "-m", "webui"]
        zonecast.environment["PYTHONPATH"] = str(tmp_path / "site-packages")
        zonecast.run("import", SMALL_NETWORK / "inputs")
        assert "for 5 of 5 sites" in zonecast.run("forecast").stdout
        with zonecast.serving("serve", "--workers=0") as server:
            page = urlopen(server.url).read().decode()
            assets = re.findall(r'"(/static/[^"]+)"', page)
            assert {asset.rpartition(".")[2] for asset in assets} >= {"css", "js"}
            assert all(urlopen(server.url + asset).read() for asset in assets)
