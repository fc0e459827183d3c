"""What a file holds, told from its columns."""

from forecasting.readers import LAYOUTS
from forecasting.readers.series import Layout
from forecasting.readers.tables import Table
from network.registers import REGISTERS, Register


def recognise(table: Table) -> Register | Layout:
    columns = set(table.columns) - {""}

    def fit(register: Register) -> tuple[int, bool]:
        return len(columns & set(register.columns)), set(register.required) <= columns

    closest = max(REGISTERS.values(), key=fit)
    known, complete = fit(closest)
    # Step changes have a site, a date and MVA, just as readings do.
    if complete and "date" in closest.required and known > 2:
        return closest
    for layout in LAYOUTS:
        if layout.recognises(table) and not (known == len(columns) and known > 3):
            return layout
    if complete and (known > 2 or 2 * known >= len(columns)):
        return closest
    if known > 1 and not complete:
        missing = ", ".join(column for column in closest.required if column not in columns)
        raise table.error(
            f"it looks like {closest.title.lower()}, but lacks these columns: {missing}.", 1
        )
    found = ", ".join(table.columns[:8]) + (", ..." if len(table.columns) > 8 else "")
    raise table.error(
        f"its columns ({found}) are not those of any register, readings or weather.", 1
    )
