"""CPU time and memory of an import, against a bare `pandas.read_csv` loop over the same files.

python -m benchmarks.importing [ZIP]

ZIP holds load files, such as Ausgrid's. Made-up files with a row for each time are measured too.
Each figure is from a process of its own, leaves out its start-up, and is the least of three.
"""

import multiprocessing
import os
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

REPEATS = 3
YEARS = 5


def read_bare(folder: Path) -> tuple[float, float]:
    started = time.process_time()
    for path in folder.iterdir():
        pd.read_csv(path)
    return time.process_time() - started, peak_megabytes()


def import_folder(folder: Path) -> tuple[float, float]:
    import django
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as home:
        os.environ.update(
            ZONECAST_HOME=home, DATABASE_URL="", DJANGO_SETTINGS_MODULE="webui.settings"
        )
        django.setup()
        call_command("migrate", verbosity=0, skip_checks=True)
        from network.importing import import_paths

        started = time.process_time()
        import_paths([folder])
        return time.process_time() - started, peak_megabytes()


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def least(work: Callable[[Path], tuple[float, float]], folder: Path) -> tuple[float, float]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        return min(pool.apply(work, (folder,)) for _ in range(REPEATS))


def write_made_up(folder: Path, sites: int, *, one_file: bool) -> None:
    stamps = pd.date_range("2015-01-01 00:30", periods=YEARS * 17_520, freq="30min")
    times, random = stamps.strftime("%Y-%m-%d %H:%M"), np.random.default_rng(1)
    for site in range(sites):
        mw, mvar = random.uniform(5, 50, (2, len(times))).round(3)
        rows = pd.DataFrame({"substation": f"Zone {site}", "time": times, "mw": mw, "mvar": mvar})
        path = folder / f"load {site * (not one_file)}.csv"
        rows.to_csv(path, mode="a", header=not path.exists(), index=False)


def report(title: str, fill: Callable[[Path], None]) -> None:
    with tempfile.TemporaryDirectory() as name:
        fill(folder := Path(name))
        size = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
        (bare, _), (ours, memory) = least(read_bare, folder), least(import_folder, folder)
    print(
        f"| {title} | {size:.0f} | {bare:.2f} | {ours:.2f} | {ours / bare:.1f} | {memory:.0f} |",
        flush=True,
    )


def main() -> None:
    print("| Files | MB | `read_csv`, CPU s | Import, CPU s | Ratio | Peak memory, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for path in sys.argv[1:]:
        report(Path(path).name, zipfile.ZipFile(path).extractall)
    for sites, one_file in ((10, False), (60, False), (60, True)):
        title = f"{sites} made-up sites, {'all in one file' if one_file else 'a file each'}"
        report(title, lambda folder: write_made_up(folder, sites, one_file=one_file))  # noqa: B023


if __name__ == "__main__":
    main()
