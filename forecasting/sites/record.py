"""What is known of a site once its readings are cleansed."""

import io
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from forecasting.cleansing import Cleansed
from forecasting.repeats import repeated_read
from forecasting.series import DayGrid
from forecasting.sites.used import UsedSeasons
from forecasting.store import Store, content_key
from forecasting.values import Flag, Frozen, Season
from forecasting.weather import TemperatureScale

DETAIL_FORMAT = 1
LOAD_DURATION_LEVELS = np.linspace(0, 1, 101)


class PeakSource(StrEnum):
    READINGS = "readings"
    ENTERED = "entered"
    OVERRIDE = "override"


class SeasonRecord(Frozen):
    season: Season
    year: int
    source: PeakSource = PeakSource.READINGS
    coverage: float | None = None
    """Share of the season's days that have enough readings."""
    raw_mw: float | None = None
    actual_mw: float | None = None
    """The cleansed peak; None where the season has too little data."""
    peak_day: date | None = None
    peak_minute: int | None = None
    """The end of the peak interval, in minutes after midnight, up to 1440."""
    peak_on_working_day: bool | None = None
    power_factor: float | None = None
    """Measured at the peak, uncompensated."""
    power_factor_source: str = ""
    transformer_shares: dict[str, float] = Field(default_factory=dict)
    flags: tuple[Flag, ...] = ()

    @property
    def peak_time(self) -> datetime | None:
        if self.peak_day is None or self.peak_minute is None:
            return None
        return datetime.combine(self.peak_day, time()) + timedelta(minutes=self.peak_minute)


class SiteRecord(Frozen):
    name: str
    seasons: tuple[SeasonRecord, ...] = ()
    station: str = ""
    """Empty if its peaks cannot be corrected for weather."""
    scale: TemperatureScale | None = None
    interval_minutes: int | None = None
    load_duration_hours: dict[Season, tuple[float, ...]] = Field(default_factory=dict)
    """Hours a season above each of `LOAD_DURATION_LEVELS` times its peak."""
    detail_key: str = ""
    """Where the store keeps the `SiteDetail`; empty for a site with no readings."""
    cleansing_key: str = ""
    """Of its automatic cleansing, which is what sites are compared on."""
    shared_faults: tuple[date, ...] = ()
    floor_years: tuple[int, ...] = ()
    """The years, to the end of summer, in which the meter seems to have no sign."""
    used: UsedSeasons | None = None
    flags: tuple[Flag, ...] = ()

    def peaks(self, season: Season) -> dict[int, SeasonRecord]:
        """The seasons that have a peak, by year."""
        return {r.year: r for r in self.seasons if r.season is season and r.actual_mw is not None}

    def peak_mw(self, season: Season) -> dict[int, float]:
        return {year: peak.actual_mw or 0 for year, peak in self.peaks(season).items()}


@dataclass(frozen=True)
class SiteDetail:
    """Each day, and each reading that cleansing changed.

    `days` has `raw_mw`, `peak_mw`, `peak_minute`, `status`, `repair`, `working`, `temperature_c`,
    `max_c`, `min_c` and, but in the first release's runs, `low_mw`. Only days whose `status` is
    `DayStatus.USED` belong in an analysis.
    """

    days: pd.DataFrame
    repair_positions: NDArray[np.intp]
    repair_kinds: NDArray[np.uint8]
    repaired_mw: NDArray[np.float32]

    def cleansed(self, raw: DayGrid) -> Cleansed:
        """Apply the repairs to the raw readings that they were made for."""
        values, repairs = raw.values.copy(), np.zeros(raw.values.shape, np.uint8)
        values.flat[self.repair_positions] = self.repaired_mw
        repairs.flat[self.repair_positions] = self.repair_kinds
        return Cleansed(
            DayGrid(raw.first_day, values), repairs, self.days["status"].to_numpy(copy=True)
        )


def put_detail(store: Store, detail: SiteDetail) -> str:
    arrays: dict[str, np.ndarray] = {
        "format": np.array(DETAIL_FORMAT),
        "days": detail.days.rename_axis("day").to_records(),
        "repair_positions": detail.repair_positions,
        "repair_kinds": detail.repair_kinds,
        "repaired_mw": detail.repaired_mw,
    }
    buffer = io.BytesIO()
    # As `np.savez_compressed` writes it, but at a level that takes a third of the time.
    with ZipFile(buffer, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    key = content_key("detail", buffer.getvalue())
    store[key] = buffer.getvalue()
    return key


@repeated_read
def get_detail(store: Store, key: str) -> SiteDetail:
    with np.load(io.BytesIO(store[key]), allow_pickle=False) as saved:
        table = saved["days"]
        columns = {name: table[name] for name in table.dtype.names if name != "day"}
        days = pd.DataFrame(columns, pd.Index(table["day"], name="day"))
        return SiteDetail(
            days, saved["repair_positions"], saved["repair_kinds"], saved["repaired_mw"]
        )
