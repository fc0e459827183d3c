"""Splitting a file's rows by the site, station and unit that each names."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from forecasting.readers.context import Context
from forecasting.readers.measures import Measure, parse_measure
from forecasting.readers.stamps import Cells
from forecasting.values import name_key


def group_rows(
    context: Context, count: int, names: Cells | None, units: Cells | None
) -> Iterator[tuple[str, str, NDArray[np.intp]]]:
    """Each name and unit with its rows' positions. 'GoldCreek' and 'Gold Creek ' are one site."""
    keys = np.zeros(count, np.int64)
    for cells, what in ((names, "name"), (units, "unit")):
        if cells and (len(cells.texts) > 1 or "\n" in cells.texts[0]):
            if any(cells.texts) and (bad := cells.where(lambda t: not t or "\n" in t)).any():
                cause = f"its {what} is blank or runs over two lines, unlike those of other rows."
                raise context.table.error(cause, int(cells.rows[bad][0]))
            same = cells.reworded(map(name_key, cells.texts))
            keys = keys * len(same.texts) + same.codes
    order = np.argsort(keys, kind="stable") if keys.any() else np.arange(count)
    for chosen in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        name, unit = (c.texts[c.codes[chosen[0]]] if c else "" for c in (names, units))
        yield name, unit, chosen


def measure_of_rows(context: Context, column: Measure, unit: str, row: int) -> Measure | None:
    """What a column holds in the rows whose unit cell says `unit`; None if it is not imported."""
    if not unit or column.unit:
        return column
    measure = parse_measure(unit)
    if measure and measure.channel:
        return replace(measure, owner=column.owner)
    if measure and (context.answers.unit or not measure.owner):
        return column
    if unit not in context.skipped_units:
        context.skipped_units.append(unit)
        context.note(f"Its rows of '{unit}' (from row {row}) are not load or weather: skipped.")
    return None
