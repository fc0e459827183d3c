import pytest

from forecasting.errors import ZonecastError
from forecasting.store import content_key
from network.importing import import_paths
from network.models import Blob
from network.store import DatabaseStore
from tasks.runs import create_run
from tests.operations.support import every_report
from tests.support import forecast_now
from webui.maintenance.prune import prune_caches


def keys():
    return set(Blob.objects.values_list("key", flat=True))


def test_pruning_deletes_caches_and_nothing_that_a_run_or_an_import_needs(db, tiny_files):
    import_paths([tiny_files])
    run, store = forecast_now(), DatabaseStore()
    orphan = content_key("detail", "of a run that was cancelled")
    store[orphan] = store[content_key("unheard-of", "")] = b"12345"
    before, reports = keys(), every_report()

    counted = prune_caches(dry_run=True)
    assert keys() == before
    assert prune_caches() == counted
    gone = before - keys()
    assert len(gone) == counted.blobs
    assert {key.split(":")[0] for key in gone} == {
        "analysis",
        "record",
        "cleansed",
        "used",
        "diversity",
        "detail",
    }
    assert {key for key in gone if key.startswith("detail")} == {orphan}
    assert every_report() == reports
    assert forecast_now().result() == run.result()


def test_pruning_waits_for_jobs(small_network):
    run = create_run()
    with pytest.raises(ZonecastError, match=f"{run.job} has not finished"):
        prune_caches()
