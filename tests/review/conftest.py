import pytest

from tasks.review.signoff import submit
from tests.review.support import panel_members
from tests.support import forecast_now


@pytest.fixture
def panel(db):
    return panel_members(3)


@pytest.fixture
def run(small_network):
    """The small network's forecast, in review."""
    run = forecast_now()
    submit(run, None)
    return run
