"""A table as CSV."""

import csv
import io

from forecasting.readers.tables import guard_formula
from webui.reports.document import Cell, Table

PLACES = 6


def write_csv(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.header)
    writer.writerows(map(_cell, row) for row in table.rows)
    content = text.getvalue()
    # Excel needs the mark to read UTF-8, and programs are better off without it.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _cell(value: Cell) -> Cell:
    if isinstance(value, float):
        return round(float(value), PLACES) + 0
    return guard_formula(value) if isinstance(value, str) else value
