"""An import on several processes stores, says and refuses just what one process does."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from forecasting.errors import ZonecastError
from network.importing import FEWEST_FILES_TO_SHARE, ImportOptions, import_sources
from tests.importing.support import rows, source, stored

pytestmark = pytest.mark.django_db

DAYS = range(1, FEWEST_FILES_TO_SHARE + 1)


class CountingPool(ProcessPoolExecutor):
    """Its processes start as they do on Windows and macOS, which asks the most of what is sent."""

    def __init__(self):
        super().__init__(1, get_context("spawn"))
        self.futures = []

    def submit(self, *call):
        self.futures.append(super().submit(*call))
        return self.futures[-1]


@pytest.fixture(scope="module")
def pool():
    with CountingPool() as started:
        yield started


def daily_files(**others):
    """Day n has two readings, n and 2n MW, and a third that the historian marked bad."""
    files = {
        f"{day:02}.csv": rows(
            "site,time,mw", f"2021-01-{day:02} 00:30", 30, [day, 2 * day, "Bad"], lead="Alder,"
        )
        for day in DAYS
    }
    return [source(content, name) for name, content in (files | others).items()]


def test_files_are_read_elsewhere_and_stored_in_the_order_given(pool):
    correction = rows("site,time,mw", "2021-01-01 00:30", 30, [7, 8], lead="Alder,")
    files = daily_files(correction=correction)
    alone = import_sources(files, ImportOptions(dry_run=True))
    assert import_sources(files, ImportOptions(dry_run=True), pool=pool) == alone
    assert sum(bool(future.result()) for future in pool.futures) >= len(DAYS)

    import_sources(files, pool=pool)
    assert list(stored().values()) == [7, 8, *(mw for day in DAYS[1:] for mw in (day, 2 * day))]


def test_settings_in_the_same_import_apply_to_files_that_are_read_ahead(pool):
    ambiguous = "site,time,mw\nBirch,02/03/2021 00:30,5\nBirch,02/03/2021 01:00,6\n"
    settings = "setting,value\nimporting.date_order,mdy\n"
    import_sources(daily_files(birch=ambiguous, settings=settings), pool=pool)
    assert stored(substation__name="Birch") == {"2021-02-03 00:30": 5, "2021-02-03 01:00": 6}


def test_every_bad_file_is_named_with_its_row_and_nothing_is_stored(pool):
    bad = "site,time,mw\nAlder,2021-02-28 00:30,1\nAlder,2021-02-31 01:00,2\n"
    with pytest.raises(ZonecastError) as refused:
        import_sources(daily_files(first=bad, second=bad, empty=""), pool=pool)
    for cause in (
        "first, row 3: there is no such date",
        "second, row 3",
        "empty: the file is empty",
    ):
        assert cause in str(refused.value)
    assert not stored()


def test_the_import_goes_on_alone_if_its_helper_dies():
    with CountingPool() as broken:
        broken.submit(os._exit, 1)
        import_sources(daily_files(), pool=broken)
    assert len(stored()) == 2 * len(DAYS)
