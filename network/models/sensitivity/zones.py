"""What goes into a zone's weather correction and generic growth."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from forecasting.method_inputs.sensitivity import AddBackCause
from forecasting.values import Season
from network.models.base import FRACTION, NOT_NEGATIVE, YEARS, Record, choices, positive
from network.models.sensitivity.fields import (
    issued_field,
    optional_number,
    optional_year,
    refuse_twin,
    season_field,
)
from network.models.sites import Station, Substation

TEMPERATURES = [MinValueValidator(-60), MaxValueValidator(60)]


class SiteOptions(Record):
    substation = models.ForeignKey(Substation, models.CASCADE, related_name="sensitivity_options")
    season = season_field(default=Season.SUMMER.value)
    holiday_area = models.BooleanField(
        default=False, help_text="Its weekends and holidays are fitted too."
    )
    base_year = optional_year("Blank for the latest season to reach the POE10 temperature.")
    sensitivity_mw_per_c = optional_number(
        "sensitivity MW/°C",
        validators=NOT_NEGATIVE,
        help_text="For each degree hotter in summer, or colder in winter.",
    )
    sensitivity_from = models.ForeignKey(
        Substation,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Borrows this site's sensitivity.",
    )
    trend_from_year = optional_year("First season of the trend.")
    trend_to_year = optional_year("Last season of the trend.")
    growth_mw = optional_number("growth MW a year", help_text="In place of the trend.")
    growth_from = models.ForeignKey(
        Substation,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Borrows this site's growth.",
    )
    borrowed_share = models.FloatField(
        default=1, validators=[positive], help_text="Scales what is borrowed to this site's size."
    )
    system_diversity = optional_number(
        validators=FRACTION, help_text="Its load at the system's peak over its own peak."
    )
    reason = models.CharField(max_length=500)
    issued = issued_field()

    class Meta:
        verbose_name = "set of sensitivity options"
        verbose_name_plural = "sensitivity options"
        ordering = ["substation", "season", "issued"]

    def __str__(self) -> str:
        return f"{self.substation}, {self.season}"

    def clean(self) -> None:
        if not self.substation_id:
            return
        problems = {}
        for own, lender in (
            ("sensitivity_mw_per_c", "sensitivity_from"),
            ("growth_mw", "growth_from"),
        ):
            if (lender_id := getattr(self, f"{lender}_id")) == self.substation_id:
                problems[lender] = "A site cannot borrow from itself."
            elif lender_id and getattr(self, own) is not None:
                problems[lender] = "Enter a value or borrow one, not both."
        if self.trend_to_year and self.trend_to_year <= (self.trend_from_year or 0):
            problems["trend_to_year"] = "The trend must end after it starts."
        if problems:
            raise ValidationError(problems)
        refuse_twin(self, "substation_id", "season", "issued")


class PoeTemperatures(Record):
    station = models.ForeignKey(Station, models.CASCADE, related_name="poe_temperatures")
    season = season_field()
    poe10_c = optional_number("POE10 °C", validators=TEMPERATURES)
    poe50_c = optional_number("POE50 °C", validators=TEMPERATURES)
    poe90_c = optional_number("POE90 °C", validators=TEMPERATURES)
    reference_station = models.ForeignKey(
        Station,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Takes this station's POE temperatures, in place of entered ones.",
    )
    ratio = models.FloatField(
        default=1,
        validators=[MinValueValidator(0.2), MaxValueValidator(5)],
        help_text="Multiplies them: 0.92 for a station at 92% of its reference.",
    )
    issued = issued_field()

    class Meta:
        verbose_name = "set of POE temperatures"
        verbose_name_plural = "POE temperatures"
        ordering = ["station", "season", "issued"]

    def __str__(self) -> str:
        return f"{self.station}, {self.season}"

    def clean(self) -> None:
        if not self.station_id:
            return
        given = [c for c in (self.poe10_c, self.poe50_c, self.poe90_c) if c is not None]
        if len(given) != (0 if self.reference_station_id else 3):
            raise ValidationError("Give either all three temperatures or a reference station.")
        if self.reference_station_id == self.station_id:
            raise ValidationError({"reference_station": "A station cannot refer to itself."})
        summer = self.season == Season.SUMMER
        if given != sorted(given, reverse=summer):
            severest = "hottest" if summer else "coldest"
            raise ValidationError(
                {"poe10_c": f"POE10 must be the {severest} and POE90 the mildest."}
            )
        refuse_twin(self, "station_id", "season", "issued")


class AddBack(Record):
    substation = models.ForeignKey(Substation, models.CASCADE, related_name="added_back")
    season = season_field()
    year = models.PositiveSmallIntegerField(validators=YEARS)
    cause = models.CharField(max_length=20, choices=choices(AddBackCause))
    mw = models.FloatField("MW", validators=NOT_NEGATIVE, help_text="At the site's peak.")

    class Meta:
        verbose_name = "amount added back"
        verbose_name_plural = "amounts added back"
        ordering = ["substation", "season", "year", "cause"]
        constraints = [
            models.UniqueConstraint(
                fields=["substation", "season", "year", "cause"], name="added_back_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_cause_display()} at {self.substation}, {self.season} {self.year}"
