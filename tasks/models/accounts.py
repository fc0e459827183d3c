"""The history of who may sign in, and as what."""

from django.conf import settings
from django.db import models
from django.utils import timezone


class AccountChange(models.Model):
    """One field of one user. It never holds a password or a token."""

    account = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="account_changes"
    )
    field = models.CharField(max_length=20)
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    source = models.TextField(blank=True, help_text="A page, the API or a command.")
    time = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.account}: {self.field}"
