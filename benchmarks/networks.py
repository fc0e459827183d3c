"""The networks that are measured, as folders of files, and the baseline for each."""

import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

from webui.home import CHECKOUT

REAL_FILES = CHECKOUT.parent / "shared" / "data" / "ausgrid"
FEWEST_SITES = 4


@dataclass(frozen=True)
class Network:
    title: str
    folder: Path
    """What is imported."""
    load_folder: Path
    """Its load files, unzipped."""
    is_real: bool = False
    made_up_sites: int = 0

    def baseline_seconds(self) -> float:
        """B: a bare `pandas.read_csv` of each load file."""
        return float(_apart("baseline", self.load_folder))


def made_up(sites: int, folder: Path) -> Network:
    """Seven years of 15-minute readings in yearly wide files, written unless they are there."""
    files = folder / f"n{sites}"
    if not files.exists():
        _apart("write", sites, unfinished := files.with_suffix(".unfinished"))
        unfinished.rename(files)
    count = len((files / "substations.csv").read_text("utf-8").splitlines()) - 1
    return Network(f"{count:,} made-up sites", files, files / "load", made_up_sites=count)


def real(source: Path, scratch: Path) -> Network:
    with ZipFile(source / "load.zip") as archive:
        archive.extractall(scratch)
    return Network("Ausgrid's real zones", source, scratch, is_real=True)


def _apart(*arguments: object) -> str:
    # On Linux a process's peak memory starts at its parent's, so the parent must stay small.
    command = [sys.executable, "-m", "benchmarks.networks", *map(str, arguments)]
    return subprocess.check_output(command, cwd=CHECKOUT, text=True)


def _write(sites: str, folder: str) -> int:
    from forecasting.madeup import files, plan_network
    from forecasting.madeup.plan import ZONES_PER_STS

    # Each family is an STS and its zones, and one zone that is fed direct; there is one customer.
    zones = (int(sites) - 1) * (ZONES_PER_STS + 1) // (ZONES_PER_STS + 2)
    network = plan_network(zones, interval_minutes=15)
    files.write(network, Path(folder))
    return len(network.sites)


def _baseline(folder: str) -> float:
    import pandas as pd

    paths = [path for path in Path(folder).rglob("*") if path.suffix.lower() == ".csv"]
    started = time.perf_counter()
    for path in paths:
        pd.read_csv(path)
    return time.perf_counter() - started


if __name__ == "__main__":
    print(_write(*sys.argv[2:]) if sys.argv[1] == "write" else _baseline(sys.argv[2]))
