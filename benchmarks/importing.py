"""CPU time and memory of an import, against a bare `pandas.read_csv` loop over the same files.

python -m benchmarks.importing [ZIP]

ZIP holds load files, such as Ausgrid's. Made-up files with a row for each time are measured too.
Each line is from a process of its own, leaves out its start-up, and is the middle of three turns.
"""

import multiprocessing
import os
import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

REPEATS = 3
YEARS = 5
SPAWN = multiprocessing.get_context("spawn")


def measure(folder: Path) -> tuple[float, float, float]:
    """CPU seconds of the bare loop and of the import, and the first import's peak memory."""
    import django
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as home:
        os.environ.update(
            ZONECAST_HOME=home, DATABASE_URL="", DJANGO_SETTINGS_MODULE="webui.settings"
        )
        django.setup()
        call_command("migrate", verbosity=0, skip_checks=True)
        from network.importing import import_paths

        pairs, peaks = [], []
        for _ in range(REPEATS):
            started = time.process_time()
            import_paths([folder])
            imported = time.process_time()
            peaks.append(peak_megabytes())
            for path in folder.iterdir():
                pd.read_csv(path)
            pairs.append((time.process_time() - imported, imported - started))
            call_command("flush", interactive=False, verbosity=0)
    pairs.sort(key=lambda pair: pair[1] / pair[0])
    return *pairs[REPEATS // 2], peaks[0]


def peak_megabytes() -> float:
    """On Linux a new process starts from its parent's peak, so the parent does no work."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def write_made_up(folder: Path, sites: int, *, one_file: bool) -> None:
    stamps = pd.date_range("2015-01-01 00:30", periods=YEARS * 17_520, freq="30min")
    times, random = stamps.strftime("%Y-%m-%d %H:%M"), np.random.default_rng(1)
    for site in range(sites):
        mw, mvar = random.uniform(5, 50, (2, len(times))).round(3)
        rows = pd.DataFrame({"substation": f"Zone {site}", "time": times, "mw": mw, "mvar": mvar})
        path = folder / f"load {site * (not one_file)}.csv"
        rows.to_csv(path, mode="a", header=not path.exists(), index=False)


def report(title: str, fill: Callable[[Path], object]) -> None:
    with tempfile.TemporaryDirectory() as name:
        with SPAWN.Pool(1, maxtasksperchild=1) as pool:
            pool.apply(fill, (folder := Path(name),))
            bare, ours, memory = pool.apply(measure, (folder,))
        size = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
    print(
        f"| {title} | {size:.0f} | {bare:.2f} | {ours:.2f} | {ours / bare:.1f} | {memory:.0f} |",
        flush=True,
    )


def main() -> None:
    print("| Files | MB | `read_csv`, CPU s | Import, CPU s | Ratio | Peak memory, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for path in sys.argv[1:]:
        report(Path(path).name, partial(shutil.unpack_archive, path))
    for sites, one_file in ((10, False), (40, False), (40, True)):
        title = f"{sites} made-up sites, {'all in one file' if one_file else 'a file each'}"
        report(title, partial(write_made_up, sites=sites, one_file=one_file))


if __name__ == "__main__":
    main()
