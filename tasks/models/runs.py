"""A run is a record: its snapshot, seed, code version and results. It links to no live input."""

from datetime import datetime

from django.db import models

from forecasting.results import ForecastResult, SiteForecast
from forecasting.snapshot import Snapshot
from forecasting.store import get_value
from forecasting.values import Season
from network.models.base import NAME_LENGTH
from network.store import DatabaseStore
from tasks.models.jobs import Job
from tasks.remembering import per_run

RUN_NAME_LENGTH = 80


@per_run(maxsize=4)
def stored_snapshot(key: str) -> Snapshot:
    return get_value(DatabaseStore(), key, Snapshot)


@per_run(maxsize=2)
def _result(run: "Run") -> ForecastResult:
    sites = tuple(site.forecast() for site in run.sites.order_by("pk"))
    return run.overview().model_copy(update={"sites": sites})


class RunQuerySet(models.QuerySet["Run"]):
    def finished(self) -> "RunQuerySet":
        return self.filter(job__status=Job.Status.DONE).select_related("job")

    def in_review(self) -> "Run | None":
        return self.finished().filter(status=Run.Status.REVIEW).first()

    def approved(self) -> "Run | None":
        """The forecast in force."""
        return self.finished().filter(status=Run.Status.APPROVED).first()

    def ever_approved(self) -> "RunQuerySet":
        """The forecast in force and those that it superseded, the last approved first."""
        latest = models.F("approved_at").desc(nulls_last=True)
        return self.finished().filter(status__in=Run.FINAL).order_by(latest, "-pk")


class Run(models.Model):
    class Status(models.TextChoices):
        DRAFT = "draft"
        REVIEW = "review", "In review"
        APPROVED = "approved"
        SUPERSEDED = "superseded"

    FINAL = (Status.APPROVED, Status.SUPERSEDED)

    job = models.OneToOneField(Job, models.PROTECT, related_name="run")
    name = models.CharField(max_length=RUN_NAME_LENGTH, blank=True)
    method = models.CharField(max_length=30)
    forecast_year = models.PositiveSmallIntegerField()
    as_of = models.DateField(null=True, help_text="The last day read; null for its summer's end.")
    seed = models.PositiveIntegerField()
    snapshot_key = models.CharField(max_length=64, help_text="Equal keys mean equal inputs.")
    code_version = models.CharField(max_length=40, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    approved_at = models.DateTimeField(null=True)
    updates = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        related_name="updated_by",
        help_text="The run that this one repeats with later inputs and decisions.",
    )
    overview_json = models.TextField(blank=True, help_text="The result without its sites.")

    objects = RunQuerySet.as_manager()
    unstored_result: ForecastResult | None = None
    """In the worker that is finishing it."""

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Run {self.pk}"

    @property
    def title(self) -> str:
        return f"{self}: {self.name}" if self.name else str(self)

    @property
    def identity(self) -> tuple[int, datetime]:
        """For caches of a finished run's results: a restored database can use an id again."""
        return self.pk, self.job.created

    @property
    def is_final(self) -> bool:
        """Approved, now or once. Nothing about such a run changes again."""
        return self.status in self.FINAL

    def snapshot(self) -> Snapshot:
        return stored_snapshot(self.snapshot_key)

    def overview(self) -> ForecastResult:
        """Totals, flags and diagnostics, with no sites."""
        return ForecastResult.model_validate_json(self.overview_json)

    def result(self) -> ForecastResult:
        return self.unstored_result or _result(self)

    def forecasts(self, season: Season) -> list[SiteForecast]:
        return [forecast for forecast in self.result().sites if forecast.season is season]

    def forecast_of(self, substation: str, season: str) -> SiteForecast | None:
        row = self.sites.filter(substation=substation, season=season).first()
        return row.forecast() if row else None


class SiteResult(models.Model):
    """One site and season. The columns repeat what lists sort and filter by."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="sites")
    substation = models.CharField(max_length=NAME_LENGTH)
    season = models.CharField(max_length=6)
    kind = models.CharField(max_length=20)
    region = models.CharField(max_length=NAME_LENGTH, blank=True)
    area = models.CharField(max_length=NAME_LENGTH, blank=True)
    actual_mva = models.FloatField(null=True)
    next_mva = models.FloatField(null=True, help_text="POE50 in the first forecast year.")
    firm_mva = models.FloatField(null=True)
    utilisation_percent = models.FloatField(null=True)
    growth_percent = models.FloatField(null=True)
    first_year_over_firm = models.PositiveSmallIntegerField(null=True)
    first_year_over_firm_poe10 = models.PositiveSmallIntegerField(null=True)
    warnings = models.JSONField(default=list, help_text="Its flags that are more than notes.")
    warning_count = models.PositiveSmallIntegerField(default=0)
    forecast_json = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["run", "substation", "season"], name="one_result_a_season"
            )
        ]

    def __str__(self) -> str:
        return f"{self.substation}, {self.season}"

    def forecast(self) -> SiteForecast:
        return SiteForecast.model_validate_json(self.forecast_json)
