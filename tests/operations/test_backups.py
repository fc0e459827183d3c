"""Backing up, restoring and pruning."""

import json
import os
import stat
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection
from rest_framework.authtoken.models import Token

from forecasting.errors import ZonecastError
from network.importing import import_paths
from network.models import StepChange, Substation
from tests.installation import Installation
from tests.operations.support import every_report
from tests.review.support import approved_now
from tests.support import SMALL_NETWORK, forecast_now, import_texts
from webui.maintenance.backup import write_backup
from webui.maintenance.restore import restore_backup

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def backup(tmp_path):
    import_texts("name\nAlder\nBirch\n")
    write_backup(tmp_path / "backup.zip")
    Substation.objects.create(name="Cedar")
    return tmp_path / "backup.zip"


def every_row():
    models = apps.get_models(include_auto_created=True)
    return {m._meta.label: list(m._base_manager.order_by("pk").values()) for m in models}


def rewritten(path, member, change):
    with ZipFile(path) as old, ZipFile(path.with_name("changed.zip"), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return path.with_name("changed.zip")


def with_manifest(path, **changes):
    return rewritten(path, "manifest.json", lambda data: json.dumps(json.loads(data) | changes))


def test_a_round_trip_through_sqlite_keeps_every_row_and_report(tmp_path):
    """In the pass on PostgreSQL this goes from PostgreSQL to SQLite and back."""
    import_paths([SMALL_NETWORK / "inputs"])
    import_texts("date,max_c,min_c\n2019-01-01,31.5,19\n2019-01-02,28,18\n", station="Łęka °")
    deleted_id = StepChange.objects.latest("pk").pk
    forecast_now()
    StepChange.objects.get(pk=deleted_id).delete()
    approved = approved_now()
    Token.objects.create(user=User.objects.get(username="panel1"))
    rows, backup = every_row(), tmp_path / "backup.zip"
    write_backup(backup)

    if connection.vendor == "postgresql":
        with Installation(tmp_path / "sqlite", embedded=True, fresh=True) as other:
            assert "Restored" in other.run("restore", backup).stdout
            printing = "from tests.operations.support import print_every_report as p; p()"
            assert other.run("shell", "--no-imports", "-c", printing).stdout == every_report()
            other.run("backup", backup := tmp_path / "back.zip")
    Substation.objects.create(name="Made after the backup")
    restore_backup(backup, replace=True)

    assert every_row() == rows
    assert [signature.name for signature in approved.signatures.all()] == ["panel1", "panel2"]
    step = StepChange.objects.first()
    step.pk = None
    step.save()
    assert step.pk > deleted_id  # or it would inherit the deleted step's history


@pytest.mark.once
def test_a_backup_of_an_older_schema_is_migrated_as_it_is_restored(tmp_path, client):
    Token.objects.create(user=User.objects.create(username="ada"), key="a" * 40)
    call_command("migrate", "axes", "0007", verbosity=0)
    call_command("migrate", "tasks", "0001", verbosity=0)  # when tokens were stored as they are
    assert ("axes", "0007_alter_accessattempt_unique_together") in write_backup(
        tmp_path / "old.zip"
    ).migrations
    restore_backup(tmp_path / "old.zip", replace=True)
    assert "axes_accessfailurelog" in connection.introspection.table_names()  # added by 0008
    reply = client.get("/api/v1/me/", headers={"Authorization": f"Token {'a' * 40}"})
    assert reply.json()["username"] == "ada"


def test_nothing_is_overwritten_unasked_or_left_half_done(backup):
    def refusal(path, **options):
        with pytest.raises(ZonecastError) as refused:
            restore_backup(path, **options)
        assert Substation.objects.count() == 3
        return str(refused.value)

    assert "already holds data. Add --replace" in refusal(backup)
    assert "cannot be read: No such file" in refusal(backup.with_name("none.zip"))
    assert "not a Zonecast backup" in refusal(SMALL_NETWORK / "expected.csv")
    assert "format 2: upgrade" in refusal(with_manifest(backup, format=2))
    later = with_manifest(backup, release="9.0", migrations=[["network", "9999_feeders"]])
    assert "later release, 9.0 (network.9999_feeders)" in refusal(later)
    short = rewritten(backup, "tables/network_substation.jsonl", lambda data: data.split(b"\n")[0])
    assert "network_substation has 1 rows of 2" in refusal(short, replace=True)

    before = backup.read_bytes()
    with pytest.raises(ZonecastError, match=r"exists. Choose another name, or add --replace"):
        write_backup(backup)
    with pytest.raises(ZonecastError, match="cannot be written: No such file"):
        write_backup(backup.parent / "nowhere" / "backup.zip")
    assert backup.read_bytes() == before
    assert write_backup(backup, replace=True).tables["network_substation"].rows == 3
    assert sorted(path.name for path in backup.parent.iterdir()) == ["backup.zip", "changed.zip"]
    assert os.name == "nt" or stat.S_IMODE(backup.stat().st_mode) == 0o600
