"""Top-down models that were fitted as jobs. A fit is a record: it links to no live input."""

from django.db import models

from forecasting.topdown import MODELS
from forecasting.topdown.inputs import SystemInputs
from forecasting.topdown.results import TopDownResult
from network.models.base import NAME_LENGTH
from tasks.models.jobs import Job


class TopDownFit(models.Model):
    job = models.OneToOneField(Job, models.PROTECT, related_name="top_down_fit")
    system = models.CharField(max_length=NAME_LENGTH)
    model = models.CharField(max_length=20, choices=list(MODELS.items()))
    forecast_year = models.PositiveSmallIntegerField(
        null=True, help_text="Blank for the last summer that has enough readings."
    )
    seed = models.PositiveIntegerField()
    inputs_json = models.TextField()
    code_version = models.CharField(max_length=40, blank=True)
    result_json = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Top-down fit {self.pk}"

    @property
    def source(self) -> str:
        """Its name in the register of top-down forecasts."""
        return f"{MODELS[self.model]}, {self.system}"[:NAME_LENGTH]

    def inputs(self) -> SystemInputs:
        return SystemInputs.model_validate_json(self.inputs_json)

    def result(self) -> TopDownResult | None:
        """None until its job is done."""
        return TopDownResult.model_validate_json(self.result_json) if self.result_json else None
