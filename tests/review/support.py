"""Taking runs through review."""

from django.contrib.auth.models import User

from tasks.review.signoff import approve_with_defaults
from tests.support import forecast_now

ALDER, BIRCH, CEDAR = "Alder 33_11kV", "Birch 33_11kV", "Cedar 132_11kV"
NORTHGATE, SMELTER = "Northgate 132_33kV", "Dune Smelter"


def panel_members(count=2):
    return [User.objects.get_or_create(username=f"panel{n}")[0] for n in range(1, count + 1)]


def approved_now(*arguments, **options):
    """A run with the default decisions, signed by panel1 and panel2."""
    return approve_with_defaults(forecast_now(*arguments, **options), panel_members())
