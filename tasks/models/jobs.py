"""A job's whole state lives in these tables. The broker only wakes workers."""

from django.conf import settings
from django.db import models
from django.db.models.functions import Now
from django.utils import timezone


class Job(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    kind = models.CharField(max_length=30, help_text="A module of tasks.kinds.")
    arguments = models.JSONField(default=dict)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    message = models.TextField(blank=True, help_text="What it is doing, or why it failed.")
    parts_done = models.PositiveIntegerField(default=0)
    parts_total = models.PositiveIntegerField(default=0)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    created = models.DateTimeField(default=timezone.now)
    started = models.DateTimeField(null=True)
    finished = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} job {self.pk}"

    @property
    def is_finished(self) -> bool:
        return self.status not in self.UNFINISHED

    @property
    def is_unattended(self) -> bool:
        """Its workers have stopped part way, and no other has taken over."""
        # Not the finish: on SQLite, storing a long import holds up its own lease's renewal.
        undone = self.parts.filter(done=False).exclude(stage=JobPart.Stage.FINISH)
        lapsed, held = undone.filter(leased_until__lt=Now()), undone.filter(leased_until__gte=Now())
        return lapsed.exists() and not held.exists()

    @property
    def percent(self) -> int:
        return 100 * self.parts_done // self.parts_total if self.parts_total else 0

    def log(self, text: str) -> None:
        self.log_lines.create(text=text)


class JobPart(models.Model):
    """A piece of work that one worker holds on a lease. A lease that runs out frees it again."""

    class Stage(models.IntegerChoices):
        PLAN = 0
        WORK = 1
        FINISH = 2

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    stage = models.PositiveSmallIntegerField(choices=Stage)
    name = models.TextField(blank=True)
    done = models.BooleanField(default=False)
    attempts = models.PositiveSmallIntegerField(default=0)
    leased_until = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["job", "done", "stage"])]

    def __str__(self) -> str:
        return self.name or self.get_stage_display()


class JobLogLine(models.Model):
    job = models.ForeignKey(Job, models.CASCADE, related_name="log_lines")
    time = models.DateTimeField(default=timezone.now)
    text = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text
