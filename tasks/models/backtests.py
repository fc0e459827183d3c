"""A backtest is a record, like a run: its snapshot, years, methods and what they forecast."""

from django.db import models

from tasks.models.jobs import Job


class Backtest(models.Model):
    job = models.OneToOneField(Job, models.PROTECT, related_name="backtest")
    first_year = models.PositiveSmallIntegerField()
    last_year = models.PositiveSmallIntegerField()
    methods = models.JSONField()
    seed = models.PositiveIntegerField()
    with_minima = models.BooleanField(default=False, help_text="Only a CSV of them reads minima.")
    snapshot_key = models.CharField(max_length=64, help_text="The inputs on the day it started.")
    code_version = models.CharField(max_length=40, blank=True)
    result_json = models.TextField(blank=True, help_text="A `BacktestResult`.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Backtest {self.pk}"

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)
