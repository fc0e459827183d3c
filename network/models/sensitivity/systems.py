"""Whole systems, whose demand, temperature and drivers the top-down models are fitted on."""

from django.core.exceptions import ValidationError
from django.db import models

from forecasting.errors import ZonecastError
from forecasting.settings.common import CalendarSettings
from forecasting.topdown.inputs import system_calendar
from network.models.base import NOT_NEGATIVE, YEARS, Named, Record, positive
from network.models.sensitivity.fields import issued_field, optional_number, refuse_twin
from network.models.settings import current_settings
from network.models.sites import Meter, Station


class System(Named):
    meter = models.ForeignKey(
        Meter, models.PROTECT, related_name="+", help_text="Measures its demand in MW."
    )
    station = models.ForeignKey(
        Station, models.PROTECT, related_name="+", help_text="With temperatures through the day."
    )
    second_station = models.ForeignKey(
        Station,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The two are averaged.",
    )
    industrial_meter = models.ForeignKey(
        Meter,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Major industrial load, which is kept out of the models.",
    )
    includes_industrial = models.BooleanField(
        default=False, help_text="The demand meter holds the industrial load too."
    )
    holiday_state = models.CharField(
        max_length=50,
        blank=True,
        help_text="Blank for the state that it is named after, else the network's.",
    )

    def calendar(self) -> CalendarSettings:
        return system_calendar(current_settings().calendar, self.name, self.holiday_state)

    def clean(self) -> None:
        super().clean()
        if self.includes_industrial and not self.industrial_meter_id:
            raise ValidationError({"includes_industrial": "That needs an industrial meter."})
        try:
            self.calendar()
        except ZonecastError as failure:
            raise ValidationError({"holiday_state": str(failure)}) from None


class SystemDrivers(Record):
    system = models.ForeignKey(System, models.CASCADE, related_name="drivers")
    year = models.PositiveSmallIntegerField(validators=YEARS, help_text="Past or projected.")
    population = optional_number(validators=[positive], help_text="In any unit.")
    gsp = optional_number("real GSP", validators=[positive], help_text="In any unit.")
    price = optional_number(validators=[positive], help_text="Of electricity, in any unit.")
    solar_mw = optional_number("solar MW", validators=NOT_NEGATIVE, help_text="Installed.")
    air_conditioners = optional_number(validators=[positive], help_text="In any unit.")
    sensitive_gwh = optional_number("weather-sensitive GWh", validators=[positive])
    insensitive_gwh = optional_number("weather-insensitive GWh", validators=[positive])
    issued = issued_field()

    class Meta:
        verbose_name = "year of system drivers"
        verbose_name_plural = "system drivers"
        ordering = ["system", "year", "issued"]

    def __str__(self) -> str:
        return f"{self.system}, {self.year}"

    def clean(self) -> None:
        if self.system_id:
            refuse_twin(self, "system_id", "year", "issued")
