"""CPU time and memory to fit each top-down model to South Australia and simulate 1,000 summers.

python -m benchmarks.topdown [ZIP]
"""

import multiprocessing
import os
import resource
import sys
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "systems" / "south-australia.zip"
MODELS = ("bootstrap", "econometric")
TARGET_SECONDS, TARGET_MB = 3, 500


@dataclass(frozen=True)
class Measurement:
    model: str
    cpu_seconds: float
    """From stored readings to the result: 14 past and 10 future years of 1,000 summers each."""
    import_seconds: float
    """Loading the model's own libraries, which a worker does once."""
    peak_mb: float
    """Of the whole process."""


def measure(data: Path = DATA) -> list[Measurement]:
    """Each model in a new process, so that neither gains from the other's imports or memory."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        return [pool.apply(_measure, (model, data)) for model in MODELS]


def _measure(model: str, data: Path) -> Measurement:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line sets it
    from importlib import import_module

    import pandas as pd

    from forecasting.series import DayGrid
    from forecasting.store import BlockRef, put_block
    from forecasting.topdown import fit_top_down
    from forecasting.topdown.inputs import SystemInputs

    with zipfile.ZipFile(data) as archive:
        demand, weather = (
            pd.read_csv(archive.open(f"{name}.csv"), index_col=0, parse_dates=True)
            for name in ("demand", "temperature")
        )
        drivers = pd.read_csv(archive.open("drivers.csv"))
    demand.index -= pd.Timedelta(minutes=30)
    store: dict[str, bytes] = {}

    def stored(series: "pd.Series[float]") -> list[BlockRef]:
        grid = DayGrid.from_readings(series.index.to_numpy(), series.to_numpy(), 30)
        return [put_block(store, year) for year in grid.by_year()]

    renamed = {"population_thousands": "population", "total_price": "price"}
    inputs = SystemInputs(
        name="South Australia",
        settings={"calendar": {"holiday_state": "SA"}},
        demand_mw=stored(demand["demand_mw"]),
        industrial_mw=stored(demand["industrial_mw"]),
        temperatures_c={str(name): stored(series) for name, series in weather.items()},
        drivers=drivers.rename(columns=renamed).to_dict("records"),
    )
    began = time.process_time()
    import_module(f"forecasting.topdown.{model}")
    imported = time.process_time()
    fit_top_down(inputs, store, model)
    cpu_seconds = time.process_time() - imported
    per_mb = 1024**2 if sys.platform == "darwin" else 1024
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_mb
    return Measurement(model, cpu_seconds, imported - began, peak_mb)


def main(data: Path = DATA) -> None:
    if not data.exists():
        print(f"The top-down benchmark is skipped: there is no {data}.")
        return
    print(f"Top-down models, against {TARGET_SECONDS} CPU s and {TARGET_MB} MB")
    for found in measure(data):
        print(
            f"{found.model:12} {found.cpu_seconds:.2f} CPU s, and {found.import_seconds:.2f} s to "
            f"load its libraries; {found.peak_mb:.0f} MB"
        )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
