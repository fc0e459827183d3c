"""United Energy's method: a temperature sensitivity, growth in MW a year, then reconciliation."""

from forecasting.large_loads import size_steps
from forecasting.methods.base import Method
from forecasting.methods.sensitivity.correction import analyse
from forecasting.methods.sensitivity.network import project

METHOD = Method(
    name="sensitivity",
    title="Sensitivity (United Energy)",
    summary="Corrects peaks by MW per °C, grows them in MW a year, then meets a top-down total.",
    analyse=analyse,
    projects_parts=True,
    size_steps=size_steps,
    project=project,
    registers=(
        *("sensitivity-options", "poe-temperatures", "added-back"),
        *("bus-groups", "boundary-flows", "terminal-adjustments"),
        *("feeders", "feeder-peaks", "feeder-transfers"),
        *("top-down-forecasts", "systems", "system-drivers"),
    ),
    step_fields=("category", "certain", "feeder", "from_feeder"),
    setting_groups=(),
)
