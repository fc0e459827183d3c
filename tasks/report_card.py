"""Last year's approved forecast against this year's actuals."""

from forecasting.values import Flag, Season
from tasks.models import Run


def queue_flags(run: Run) -> dict[tuple[str, Season], Flag]:
    """The sites and seasons whose grade moves them up the panel's queue."""
    return {}
