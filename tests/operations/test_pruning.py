from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest
from django.db import connection, transaction

from forecasting.errors import ZonecastError
from forecasting.store import content_key
from network.importing import import_paths
from network.models import Blob
from network.store import DatabaseStore, saving_together
from tasks.review.cases import find_case, queue
from tasks.review.previews import forecast_with
from tasks.runs import create_run
from tests.operations.support import every_report
from tests.review.support import ALDER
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
    assert all(key.startswith(("cache-", "detail:", "used:")) for key in gone)
    assert {"cache-cleanse_site", "cache-analyse", "used"} <= {key.split(":")[0] for key in gone}
    assert orphan in gone
    assert gone.isdisjoint(site.detail_key for site in run.result().sites)
    assert every_report() == reports
    assert forecast_now().result() == run.result()


@pytest.mark.django_db(transaction=True)
def test_a_preview_during_a_prune_keeps_the_blobs_that_it_shares_with_what_is_pruned():
    shared, new = content_key("used", "an unchanged season"), content_key("record", "of a preview")
    DatabaseStore()[shared] = b"season"

    def preview():
        with closing(connection), saving_together() as store:
            store.update({shared: b"season", new: shared.encode()})

    with ThreadPoolExecutor() as pool:
        with transaction.atomic():
            assert prune_caches().blobs == 1
            saving = pool.submit(preview)
            wait([saving], timeout=0.5)  # its chance to get in before the prune is committed
        saving.result()
    assert keys() == {shared, new}


def test_the_panels_previews_come_back_once_a_run_has_analysed_what_was_pruned(small_network):
    run = forecast_now()
    case = find_case(queue(run), ALDER, "summer")
    prune_caches()
    assert forecast_with(run, case, ALDER, "own", 1.5) is None
    forecast_now()
    assert forecast_with(run, case, ALDER, "own", 1.5).growth_percent[0] == 1.5


def test_a_store_that_is_kept_after_its_saving_loses_nothing(db):
    with saving_together() as store:
        store["cache-early:1"] = b"early"
    store["cache-late:1"] = b"late"
    assert keys() == {"cache-early:1", "cache-late:1"}


def test_pruning_waits_for_jobs(small_network):
    run = create_run()
    with pytest.raises(ZonecastError, match=f"{run.job} has not finished"):
        prune_caches()
