"""What a reader of readings gives back."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.readers.tables import Table
from forecasting.series import Channel, DayGrid
from forecasting.values import Floats


@dataclass(frozen=True)
class NamedSeries:
    owner: str
    """The site or station as the file names it; empty if it does not."""
    channel: Channel
    grid: DayGrid


@dataclass(frozen=True)
class Layout:
    name: str
    recognises: Callable[[Table], bool]
    read: Callable[[Table], list[NamedSeries]]


def refuse_conflicts(
    table: Table, row_numbers: pd.Index, stamps: NDArray[np.datetime64], values: Floats
) -> None:
    """A stamp may be repeated, but not with different values."""
    repeated = pd.Index(stamps).duplicated(keep=False)
    if repeated.any():
        rows = pd.DataFrame(values[repeated], row_numbers[repeated]).assign(stamp=stamps[repeated])
        distinct = rows.drop_duplicates()
        if len(clash := distinct[distinct["stamp"].duplicated()]):
            cause = f"{clash['stamp'].iloc[0]} appears earlier with different values."
            raise table.error(cause, int(clash.index[0]))
