"""A CSV file or a workbook's first sheet, as a header and rows that know their row numbers."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from forecasting.errors import FileError
from forecasting.readers.sources import Source
from forecasting.values import Floats


def column_key(label: str) -> str:
    """'Firm MVA (summer) ' and 'firm_mva_summer' are the same column."""
    return re.sub(r"[^\w:]+", "_", label.casefold()).strip("_")


@dataclass(frozen=True)
class Table:
    name: str
    text: str

    @cached_property
    def columns(self) -> list[str]:
        first_line = self.text[:20_000].splitlines()[0]
        return [column_key(label) for label in next(csv.reader([first_line]), [])]

    def error(self, cause: str, row: int | None = None) -> FileError:
        return FileError(self.name, cause, row)

    def rows(self, numeric: frozenset[str] = frozenset()) -> pd.DataFrame:
        """Indexed by row number, without blank rows. Columns not in `numeric` stay text."""
        named = [column for column in self.columns if column]
        if repeated := [column for column in named if named.count(column) > 1]:
            raise self.error(f"the column '{repeated[0]}' appears twice.", 1)
        names = [column or f"unnamed_{n}" for n, column in enumerate(self.columns)]
        try:
            rows = pd.read_csv(
                io.StringIO(self.text),
                header=None,
                dtype={n: object for n, name in enumerate(names) if name not in numeric},
                names=range(len(names) + 1),
                skiprows=1,
                index_col=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                keep_default_na=False,
                na_values=[""],
                low_memory=False,
            )
        except pd.errors.ParserError as failure:
            line = re.search(r"line (\d+)", str(failure))
            cause = (
                "it has more cells than the header." if line else "a quotation mark is not closed."
            )
            raise self.error(cause, int(line[1]) if line else None) from None
        rows.index = rows.index + 2
        if (extra := rows.iloc[:, -1].dropna()).size:
            raise self.error("it has more cells than the header.", int(extra.index[0]))
        return rows.iloc[:, :-1].set_axis(names, axis="columns").dropna(how="all")

    def numbers(self, cells: pd.DataFrame) -> Floats:
        """The cells as float32, with NaN for a blank."""
        for column in cells.select_dtypes(exclude="number"):
            numbers = pd.to_numeric(cells[column].astype(str), errors="coerce")
            if (bad := cells[column][numbers.isna() & cells[column].notna()]).size:
                raise self.error(
                    f"'{bad.iloc[0]}' under {column} is not a number.", int(bad.index[0])
                )
            cells = cells.assign(**{str(column): numbers})
        values = cells.to_numpy(float)
        if (huge := (np.abs(values) > 1e30).any(axis=1)).any():
            raise self.error("a number is infinite or far too large.", int(cells.index[huge][0]))
        return values.astype(np.float32)


def read_table(source: Source) -> Table:
    data = source.read()
    is_workbook = data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    text = _sheet_as_csv(source.name, data) if is_workbook else _decode(source.name, data)
    if not text or text.isspace():
        raise FileError(source.name, "the file is empty.")
    return Table(source.name, text)


def _decode(name: str, data: bytes) -> str:
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if utf16 else ("utf-8-sig", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise FileError(name, "it is neither text nor a workbook.")


def _sheet_as_csv(name: str, data: bytes) -> str:
    try:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0)
    except CalamineError as failure:
        raise FileError(name, f"the workbook cannot be opened ({failure}).") from None
    text = io.StringIO()
    for row in sheet.to_python():
        csv.writer(text).writerow(
            int(c) if isinstance(c, float) and c.is_integer() else c for c in row
        )
    return text.getvalue()
