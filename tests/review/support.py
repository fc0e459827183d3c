"""Taking runs through review."""

from django.contrib.auth.models import User

from network.models import StepChange
from tasks.jobs import advance
from tasks.review.signoff import approve_with_defaults, update_run
from tasks.runs import finished_run
from tests.support import forecast_now

ALDER, BIRCH, CEDAR = "Alder 33_11kV", "Birch 33_11kV", "Cedar 132_11kV"
NORTHGATE, SMELTER = "Northgate 132_33kV", "Dune Smelter"


def panel_members(count=2):
    return [User.objects.get_or_create(username=f"panel{n}")[0] for n in range(1, count + 1)]


def approved_now(*arguments, **options):
    """A run with the default decisions, signed by panel1 and panel2."""
    return approve_with_defaults(forecast_now(*arguments, **options), panel_members())


def resize_transfer(mva):
    step = StepChange.objects.get(from_substation__name=CEDAR)
    step.mva = mva
    step.save()


def updated(run, **options):
    update = update_run(run, None, **options)
    advance(update.job_id)
    run.refresh_from_db()
    return finished_run(update.pk)
