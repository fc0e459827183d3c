"""All that a top-down model reads. Field names are the columns of the input files."""

from collections.abc import Sequence

import holidays
import numpy as np
from pydantic import Field, ValidationError

from forecasting.errors import SettingError
from forecasting.settings import Settings
from forecasting.settings.common import CalendarSettings
from forecasting.store import BlockRef
from forecasting.values import Floats, Frozen, name_key

SYSTEM_INPUTS_FORMAT = 1


class Drivers(Frozen):
    year: int
    population: float | None = None
    gsp: float | None = None
    price: float | None = None
    solar_mw: float | None = None
    air_conditioners: float | None = None
    sensitive_gwh: float | None = None
    insensitive_gwh: float | None = None
    issued: int | None = None


class SystemInputs(Frozen):
    format: int = SYSTEM_INPUTS_FORMAT
    name: str
    forecast_year: int | None = None
    """None for the last summer that has enough readings."""
    settings: Settings = Field(default_factory=Settings)
    demand_mw: tuple[BlockRef, ...]
    industrial_mw: tuple[BlockRef, ...] = ()
    includes_industrial: bool = False
    temperatures_c: dict[str, tuple[BlockRef, ...]]
    """By station."""
    drivers: tuple[Drivers, ...] = ()


class DriverTable:
    """The drivers issued by the forecast year; where two issues give a year, the later holds."""

    def __init__(self, rows: Sequence[Drivers], forecast_year: int) -> None:
        issued = (row for row in rows if (row.issued or 0) <= forecast_year)
        self._rows = sorted(issued, key=lambda row: row.issued or 0)

    def known(self, driver: str) -> dict[int, float]:
        values = {r.year: value for r in self._rows if (value := getattr(r, driver)) is not None}
        return dict(sorted(values.items()))

    def covers(self, driver: str, years: Sequence[int]) -> bool:
        known = self.known(driver)
        return bool(known) and min(known) <= min(years) and max(years) <= max(known)

    def values(self, driver: str, years: Sequence[int]) -> Floats:
        """Interpolated between its years; its last value holds after them."""
        known = self.known(driver)
        return np.interp(years, list(known), list(known.values()))


def system_calendar(network: CalendarSettings, name: str, holiday_state: str) -> CalendarSettings:
    """With the holidays of the state given, else the one it is named after, else the network's."""
    aliases = holidays.country_holidays(network.holiday_country).subdivisions_aliases
    states = {name_key(alias): state for alias, state in aliases.items()}
    state = holiday_state or states.get(name_key(name), network.holiday_state)
    try:
        return CalendarSettings.model_validate(dict(network) | {"holiday_state": state})
    except ValidationError:
        raise SettingError(f"No public holidays are known for the state '{state}'.") from None
