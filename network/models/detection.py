"""Suggested step changes, and what planners have made of them."""

from functools import cached_property

from django.conf import settings
from django.db import models

from forecasting.detection.suggestions import Suggestion, SuggestionKind
from network.models.base import choices
from network.models.sites import Substation


class SuggestedStep(models.Model):
    """No forecast reads these. Recording one writes to the registers, which forecasts do read."""

    class Status(models.TextChoices):
        OPEN = "open"
        RECORDED = "recorded"
        DISMISSED = "dismissed"

    kind = models.CharField(max_length=10, choices=choices(SuggestionKind))
    substation = models.ForeignKey(Substation, models.CASCADE, related_name="+")
    from_substation = models.ForeignKey(Substation, models.CASCADE, null=True, related_name="+")
    date = models.DateField()
    suggestion_json = models.TextField()
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    decided_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-date", "pk"]

    def __str__(self) -> str:
        source = f"from {self.from_substation} to" if self.from_substation else "at"
        return f"{self.kind} {source} {self.substation} on {self.date}"

    @cached_property
    def suggestion(self) -> Suggestion:
        return Suggestion.model_validate_json(self.suggestion_json)
