"""From files to tables and series. Nothing here knows the register or touches a database."""

from forecasting.readers import long, nem12, wide
from forecasting.readers.series import Layout

# Tried in this order on each table; the first that knows its columns reads it.
LAYOUTS: tuple[Layout, ...] = (wide.LAYOUT, nem12.LAYOUT, long.LAYOUT)
