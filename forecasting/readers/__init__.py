"""From files to tables and series. Nothing here knows the register or touches a database."""

from forecasting.readers import bom, long, wide
from forecasting.readers.series import Layout

# Tried in this order on each file; the first that recognises its header reads it.
LAYOUTS: tuple[Layout, ...] = (wide.LAYOUT, bom.LAYOUT, long.LAYOUT)
