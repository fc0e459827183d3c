"""United Energy's method: a temperature sensitivity, growth in MW a year, then reconciliation."""

from forecasting.methods.base import Method, SeasonAnalysis, SiteContext
from forecasting.methods.sensitivity.network import project
from forecasting.values import Season


def analyse(site: SiteContext, season: Season) -> SeasonAnalysis:
    """Nothing beyond the shared cleansing: fits are quick, and sites borrow from one another."""
    return SeasonAnalysis()


METHOD = Method(
    name="sensitivity",
    title="Sensitivity (United Energy)",
    summary="Corrects peaks by MW per °C, grows them in MW a year, then meets a top-down total.",
    analyse=analyse,
    project=project,
)
