"""A run's pages from its stored summaries, and without them as for an earlier release's run."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier
from time import sleep

import pytest

from network.models import Blob
from tasks import terminals
from tasks.models import SiteResult
from tasks.remembering import per_run
from tests.review.support import approved_now, resize_transfer
from tests.support import forecast_now
from webui.pages import briefing, comparison, report_card

RUN_WIDE = (
    *("/", "/review/", "/substations/", "/map/", "/map/sites/", "/scenarios/", "/terminals/"),
    *("/reconciliation/", "/briefing/", "/report-card/", "/map/sites/?season=winter"),
    "/feeders/",
)


def text_of(client, path):
    response = client.get(path)
    assert response.status_code == 200
    return re.sub(r"\w{64}", "", response.text)  # the CSRF token


def forget(run):
    """A process remembers a run by when it was made."""
    run.job.created += timedelta(microseconds=1)
    run.job.save()


def test_run_wide_pages_read_no_sites_forecast_and_are_the_same_without_summaries(
    small_network, client_as
):
    run, client = forecast_now(), client_as("planner")
    rows = list(run.sites.all())
    run.sites.update(forecast_json="unreadable")
    forget(run)
    summarised = [text_of(client, path) for path in RUN_WIDE]

    SiteResult.objects.bulk_update(rows, ["forecast_json"])
    assert Blob.objects.filter(key__startswith="summary:").delete()[0]
    forget(run)
    assert [text_of(client, path) for path in RUN_WIDE] == summarised


def test_a_summary_that_fails_does_not_fail_the_run(small_network, client_as, monkeypatch, caplog):
    with monkeypatch.context() as patched:
        patched.setattr(terminals, "station_lines", lambda *given: 1 / 0)
        run = forecast_now()
    assert f"{run}: no summary by station_lines_of" in caplog.text
    assert "Northgate" in text_of(client_as("planner"), "/terminals/")


@pytest.mark.parametrize(
    ("module", "path"),
    [(briefing, "/briefing/"), (comparison, "/runs/compare/"), (report_card, "/report-card/")],
)
def test_a_long_tables_pages_hold_every_row(small_network, client_as, monkeypatch, module, path):
    approved_now(forecast_now().forecast_year - 1)
    resize_transfer(9)
    run, client = forecast_now(), client_as("planner")

    def rows(page):
        text = text_of(client, f"{path}?page={page}")
        return set(re.findall(r'<tr>\s*<td[^>]*><a [^>]*href="/substations/.*?</tr>', text, re.S))

    whole = rows(1)
    monkeypatch.setattr(module, "PAGE_ROWS", 1)
    forget(run)
    paged = [rows(page) for page in range(1, len(whole) + 3)]  # the system may have two rows
    assert paged[0] < whole
    assert set().union(*paged) == whole


def test_pages_that_ask_together_work_it_out_once():
    asked, together = [], Barrier(4)

    @per_run(maxsize=1)
    def doubled(number):
        asked.append(number)
        sleep(0.01)  # the others' chance to start on it too
        return 2 * number

    def page(_):
        together.wait()
        return doubled(21)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(page, range(4))) == [42] * 4
    assert asked == [21]
