"""Measure Zonecast on a PostgreSQL and a Redis of its own, and print the tables as Markdown."""

import os
import platform
import secrets
import shutil
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Collection
from pathlib import Path

from benchmarks import networks, previews, table
from benchmarks.installation import Installation
from benchmarks.measuring import Figures, Measurement, Plan
from benchmarks.servers import Postgres, Redis, free_port
from webui.home import CHECKOUT

PARTS = (
    "import",
    "simulation",
    "edits",
    "workers",
    "calibrated",
    "backtest",
    "scenarios",
    "pages",
    "first-visits",
    "previews",
    "scale",
    "topdown",
)


def _options(arguments: list[str]) -> Namespace:
    parser = ArgumentParser("zonecast benchmark", description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="default: all")
    parser.add_argument("--network", choices=("made-up", "real"), help="default: both")
    parser.add_argument("--sites", type=int, default=220, help="of the made-up network")
    parser.add_argument(
        "--made-up-files", type=Path, metavar="FOLDER", help="keep them there, to be used again"
    )
    parser.add_argument(
        "--method", action="append", choices=previews.METHODS, help="of previews; default: all"
    )
    parser.add_argument("--real-files", type=Path, default=networks.REAL_FILES, metavar="FOLDER")
    parser.add_argument("--browsing-seconds", type=float, default=20, metavar="N")
    parser.add_argument("--rounds", type=int, default=3, metavar="N", help="each on a new database")
    options = parser.parse_args(arguments)
    if options.sites < networks.FEWEST_SITES:
        parser.error(f"--sites must be at least {networks.FEWEST_SITES}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if not shutil.which("redis-server"):
        parser.error("Redis's server is not installed: put redis-server on PATH")
    return options


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    memory_gib = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"{cores} cores of {names[0] if names else platform.machine()}, {memory_gib:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}."
    )


def _measure_networks(options: Namespace, parts: set[str], scratch: Path) -> list[str]:
    port, methods = free_port(), options.method or previews.METHODS
    made_up_files = (options.made_up_files or scratch).resolve()
    with (
        Postgres(secrets.token_hex()) as database,
        Redis(["redis-server", "--port", str(port), "--save", ""], port) as queue,
    ):

        def measured(network: networks.Network, parts: Collection[str]) -> list[Figures]:
            plan, rounds = Plan(parts, options.browsing_seconds, methods), []
            for _ in range(options.rounds):
                installation = Installation(scratch, database, queue)
                rounds.append(Measurement(network, installation, plan).take())
                database.drop_database(installation.name)
            return rounds

        columns, growth = [], []
        if options.network != "real":
            columns.append(measured(networks.made_up(options.sites, made_up_files), parts))
            if "scale" in parts and options.sites >= 10 * networks.FEWEST_SITES:
                small = networks.made_up(options.sites // 10, made_up_files)
                growth.append(table.growth(measured(small, {"scale"}), columns[0]))
        if options.network != "made-up" and (options.real_files / "load.zip").exists():
            real = networks.real(options.real_files.resolve(), scratch / "real")
            columns.append(measured(real, parts - {"scale"}))
        elif options.network != "made-up":
            print(f"The real zones are not at {options.real_files}: skipped.", file=sys.stderr)
    notes = [line for rounds in columns for line in table.slow_pages(rounds)]
    waits = [table.previews(rounds) for rounds in columns if rounds[0].step_previews]
    return [table.targets(columns), *growth, *waits, *notes] if columns else []


def main(arguments: list[str]) -> None:
    options = _options(arguments)
    parts = set(options.part or PARTS)
    print(_machine(), end="\n\n", flush=True)
    if parts - {"topdown"}:
        with tempfile.TemporaryDirectory(prefix="zonecast-benchmark-") as scratch:
            print(
                *_measure_networks(options, parts, Path(scratch)),
                sep="\n\n",
                end="\n\n",
                flush=True,
            )
    if "topdown" in parts:
        topdown = "from benchmarks.topdown import main; main()"
        subprocess.run([sys.executable, "-c", topdown], cwd=CHECKOUT, check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
