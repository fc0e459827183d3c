"""What is installed at a site."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from network.models.base import DATES, FRACTION, NAME_LENGTH, InService, Rated, Record, positive
from network.models.sites import Meter, Substation


class Capacitor(Record, InService):
    substation = models.ForeignKey(Substation, models.CASCADE, related_name="capacitors")
    step_mvar = models.FloatField("MVAr a step", validators=[positive])
    steps = models.PositiveSmallIntegerField(
        validators=[MinValueValidator(1), MaxValueValidator(50)]
    )

    class Meta:
        verbose_name = "capacitor bank"
        ordering = ["substation", "step_mvar"]

    def __str__(self) -> str:
        return f"{self.steps} × {self.step_mvar:g} MVAr at {self.substation}"

    def clean(self) -> None:
        self.check_service_dates()


class Transformer(Record):
    substation = models.ForeignKey(Substation, models.CASCADE, related_name="transformers")
    name = models.CharField("transformer", max_length=NAME_LENGTH)
    rating_mva = models.FloatField("rating MVA", null=True, blank=True, validators=[positive])
    meter = models.ForeignKey(Meter, models.PROTECT, null=True, blank=True)
    diversity_factor = models.FloatField(
        null=True,
        blank=True,
        validators=FRACTION,
        help_text="Its share of the site's peak, where none is measured.",
    )

    class Meta:
        ordering = ["substation", "name"]
        constraints = [
            models.UniqueConstraint(fields=["substation", "name"], name="transformer_named_once")
        ]

    def __str__(self) -> str:
        return f"{self.name} at {self.substation}"


class RatingChange(Record, Rated):
    substation = models.ForeignKey(Substation, models.CASCADE, related_name="rating_changes")
    date = models.DateField(validators=DATES)

    class Meta:
        ordering = ["substation", "date"]
        constraints = [
            models.UniqueConstraint(fields=["substation", "date"], name="one_rating_change_a_day")
        ]

    def __str__(self) -> str:
        return f"Ratings of {self.substation} from {self.date}"

    def clean(self) -> None:
        ratings = (
            self.firm_mva_summer,
            self.firm_mva_winter,
            self.total_mva_summer,
            self.total_mva_winter,
        )
        if all(mva is None for mva in ratings):
            raise ValidationError("Give at least one new rating.")
