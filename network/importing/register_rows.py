"""A register file's rows, as text by column."""

import re

from django.db import models

from forecasting.errors import did_you_mean
from forecasting.readers.context import Context
from forecasting.readers.measures import find_unit
from forecasting.readers.numbers import decide_decimal, is_number
from forecasting.readers.tables import clean_cell, column_key
from forecasting.readers.times import decide_date_order, split_stamp
from network.importing.cells import CellParser, is_numeric
from network.importing.names import Names
from network.importing.recognition import RegisterMatch

Rows = dict[int, dict[str, str]]

_UNIT = re.compile(r"[(\[]?(|[-–]|kv|gwh|deg|°|y/n|years?|[dmy/\-]{8,10})[)\]]?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub ?)?totals?:?", re.IGNORECASE)


def read_rows(context: Context, match: RegisterMatch) -> Rows:
    """By row number. Blank rows, repeats of the header, and totals and remarks are left out."""
    table, columns = context.table, match.columns
    context.columns = [(h, c or "not read") for h, c in zip(match.headings, columns, strict=True)]
    if twice := [column for column in columns if column and columns.count(column) > 1]:
        raise table.error(f"the column '{twice[0]}' appears twice.", match.header_row + 1)
    body = table.body(match.header_row + 1, len(columns)).fillna("")
    cells = {int(number): list(map(clean_cell, row)) for number, *row in body.itertuples()}
    cells = {number: row for number, row in cells.items() if any(row)}
    for number, row in list(cells.items()):
        if row == match.headings:
            context.tally("Repeats of the header, skipped", bool(cells.pop(number)))
        # A quotation mark that is left open swallows the rows up to the next one.
        elif any(cell.partition("\n")[2].count(table.delimiter) >= len(row) > 1 for cell in row):
            raise table.error("a quotation mark is not closed.", number)
    if cells and _is_row_of_units(cells[first := min(cells)], match):
        context.note(f"Row {first} is taken as a row of units and skipped.")
        del cells[first]
    _drop_footer(context, cells)
    _note_unread(context, match, cells)
    context.rows += len(cells)
    return {
        number: {column: cell for column, cell in zip(columns, row, strict=True) if column}
        for number, row in cells.items()
    }


def _is_row_of_units(row: list[str], match: RegisterMatch) -> bool:
    required = (
        cell for cell, c in zip(row, match.columns, strict=True) if c in match.register.required
    )
    return not all(required) and all(_UNIT.fullmatch(cell) or find_unit(cell) for cell in row)


def _drop_footer(context: Context, cells: dict[int, list[str]]) -> None:
    numbers = list(cells)
    apart = next((n for n in reversed(numbers[1:]) if n - 1 not in cells), None)
    for number in reversed(numbers[1:]):
        first, *rest = cells[number]
        is_remark = not any(rest) and bool(re.search(r"^[#*]|: |^end of|(\S+ ){4}", first, re.I))
        # A site may be called Total, but then it has a kind or some other word in its row.
        is_total = _TOTAL.fullmatch(first) and all(is_number(cell) for cell in rest if cell)
        set_apart = apart is not None and number >= apart
        if not (is_total or (is_remark and (set_apart or rest))):
            return
        context.note(f"Row {number}, '{first[:60]}', is taken as a footer and skipped.")
        del cells[number]


def _note_unread(context: Context, match: RegisterMatch, cells: dict[int, list[str]]) -> None:
    absent = set(match.register.columns) - set(match.columns)
    for position, (heading, column) in enumerate(zip(match.headings, match.columns, strict=True)):
        ignored = context.answers.heading(heading, position) == "ignore"
        if not column and not ignored and any(row[position] for row in cells.values()):
            named = f"The column '{heading}'" if heading else f"Column {position + 1}"
            context.note(f"{named} was not read.{did_you_mean(column_key(heading), absent)}")


def cell_parser(context: Context, match: RegisterMatch, rows: Rows, names: Names) -> CellParser:
    fields = {column: match.register.field_of(column) for column in match.columns if column}
    dated = [column for column, field in fields.items() if isinstance(field, models.DateField)]
    numeric = [column for column, field in fields.items() if is_numeric(field)]
    dates = (split_stamp(row[column])[0] for row in rows.values() for column in dated)
    numbers = (row[column] for row in rows.values() for column in numeric)
    for column in numeric:
        cells = [row[column] for row in rows.values() if row[column]]
        small = all(re.fullmatch(r"-?0([.,]0\d+)?", cell) for cell in cells)
        if column.endswith("percent") and small and any(cell != "0" for cell in cells):
            context.note(f"Every {column} is under 0.1. They are read as percent, not fractions.")
    return CellParser(names, decide_date_order(context, dates), decide_decimal(context, numbers))
