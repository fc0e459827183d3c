import os
import shutil

# Before NumPy loads: test processes already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The tests start many processes, which need not each compile the source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import hypothesis
import pytest
from django.conf import settings
from django.contrib.auth.models import User
from django.test import Client

from forecasting.madeup import plan_network, write_network
from tests import empty_database
from tests.copied_rows import insert_copies, rows_imported_from
from tests.installation import Installation
from tests.support import SMALL_NETWORK
from webui.access import Role, set_roles

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40
)
hypothesis.settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        uses_database = {"db", "transactional_db", "installation"} & set(item.fixturenames)
        if item.get_closest_marker("once"):
            continue
        if uses_database or item.get_closest_marker("django_db"):
            item.add_marker("services")


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_modify_db_settings):
    """The tests' database starts as a copy, which Django then need not migrate."""
    test = settings.DATABASES["default"]["TEST"]
    if settings.EMBEDDED_DATABASE:
        shutil.copy(empty_database.sqlite_file(), test["NAME"])
    else:
        test["TEMPLATE"] = empty_database.postgresql_template(os.environ["TEST_DATABASE_URL"])
    return settings.EMBEDDED_DATABASE


@pytest.fixture(scope="session")
def small_network_rows(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        return rows_imported_from(SMALL_NETWORK / "inputs")


@pytest.fixture
def small_network(db, small_network_rows):
    """Five sites with seasonal peaks, imported. Its forecast takes a fraction of a second."""
    insert_copies(small_network_rows)


@pytest.fixture(scope="session")
def tiny_plan():
    """The least made-up network that has readings, weather and a transfer."""
    return plan_network(2, years=5, interval_minutes=60)


@pytest.fixture(scope="session")
def tiny_files(tiny_plan, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny")
    write_network(tiny_plan, folder)
    return folder


@pytest.fixture
def client_as(db):
    """`client_as("planner")` is a client signed in as a new user with that role."""

    def signed_in(role, name=None):
        user, _ = User.objects.get_or_create(username=name or role)
        set_roles(user, [Role(role)])
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return signed_in


@pytest.fixture
def installation(tmp_path):
    with Installation(tmp_path) as installed:
        yield installed
