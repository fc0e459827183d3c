"""The pages of the panel and the managers."""

import io

import openpyxl
import pytest
from django.urls import reverse
from pypdf import PdfReader

from forecasting.methods import method_names
from network.models import GrowthDecision
from tasks.jobs import advance
from tasks.models import Run
from tasks.review.cases import queue
from tasks.review.signoff import submit
from tests.review.support import ALDER, CEDAR, NORTHGATE, SMELTER, approved_now, resize_transfer
from tests.support import forecast_now, import_texts
from webui.templatetags.review import case_url


def test_each_role_starts_on_the_run_that_it_works_on(small_network, client_as):
    def shown(page="overview"):
        roles = ("planner", "panel", "manager")
        return [client_as(role).get(reverse(page)).context["run"] for role in roles]

    draft = forecast_now()
    assert shown() == [draft] * 3
    assert "This run is not approved" in client_as("manager").get("/").text
    approved = approved_now()
    submit(in_review := forecast_now(), None)
    latest = forecast_now()
    assert shown() == [latest, in_review, approved]
    assert shown("review") == [in_review] * 3
    assert shown("reports") == [approved] * 3


def test_deciding_leads_to_the_next_waiting_case_and_at_last_to_the_queue(run, client_as):
    client, cases = client_as("panel"), [case for case in queue(run) if case.is_waiting]
    urls = [case_url(case.substation, run, case.season) for case in cases]
    led_to = [client.post(url, {"action": "decide", "choice": "5-year"}).url for url in urls]
    # Back to the queue once those that need a person are done, and again at the end.
    the_queue, needing = f"/review/?run={run.pk}", sum(case.needs_person for case in cases)
    assert 0 < needing < len(cases)
    assert led_to == [*urls[1:needing], the_queue, *urls[needing + 1 :], the_queue]
    assert "8 decisions to apply" in client.get(led_to[-1]).text


def test_a_conflict_keeps_what_was_typed_and_can_then_be_sent_again(run, client_as):
    url, typed = case_url(ALDER, run, "summer"), {"action": "decide", "version": 0}
    client_as("panel", "first").post(url, typed | {"choice": "5-year"})
    typed |= {"choice": "own", "growth_percent": "1.25", "text": "A <b>new</b> hospital."}
    page = client_as("panel", "second").post(url, typed)
    assert "Meanwhile first got there first" in page.text
    assert 'value="1.25"' in page.text
    assert ">A &lt;b&gt;new&lt;/b&gt; hospital.</textarea>" in page.text
    assert GrowthDecision.objects.get().choice == "5-year"

    client_as("panel", "second").post(url, typed | {"version": page.context["case"].version})
    assert GrowthDecision.objects.get().growth_percent == 1.25


def test_a_planner_may_talk_but_not_decide(run, client_as):
    client, url = client_as("planner"), case_url(ALDER, run, "summer")
    for action, status in {"comment": 302, "decide": 403, "send_back": 403}.items():
        sent = {"action": action, "choice": "5-year", "text": "Please."}
        assert client.post(url, sent).status_code == status


def test_the_screen_shows_what_each_choice_gives(run, client_as):
    url = reverse("review-choices", args=[CEDAR], query={"growth_percent": 10})
    rows = {key: given for key, given, _ in client_as("manager").get(url).context["rows"]}
    assert [given.choice for given in rows.values()] == ["7-year", "5-year", "own"]
    assert rows["own"].demand[50].mw[0] == pytest.approx(1.1 * rows[0].start_mw)

    Run.objects.update(code_version="earlier")
    assert "Only the run's own choice is shown" in client_as("manager").get(url).text


@pytest.mark.parametrize("method", method_names())
def test_every_kind_of_case_has_a_screen(small_network, client_as, method):
    import_texts("name\nElm/East <b>")
    submit(run := forecast_now(method=method), None)
    client = client_as("panel")
    for name in (ALDER, NORTHGATE, SMELTER, "Elm/East <b>"):
        assert client.get(case_url(name, run, "winter")).context["case"].substation == name
        assert "chart-choices" in client.get(reverse("review-choices", args=[name])).text


@pytest.mark.parametrize(
    ("origin", "lands_on"),
    [("/substations/?season=winter&run=0", "/substations/?season=winter&run={}"), ("//x", None)],
)
def test_updating_a_stale_run_returns_to_the_page_with_the_new_one(
    run, client_as, origin, lands_on
):
    resize_transfer(6)
    assert "Update the run" in client_as("planner").get("/substations/").text
    assert "Update the run" not in client_as("panel").get("/review/").text
    url, client = reverse("update-run", args=[run.pk]), client_as("planner")
    progress = client.post(url, {"next": origin}).url
    assert client.post(url, {"next": origin}).url == progress
    advance((update := Run.objects.get(updates=run)).job_id)
    assert client.get(progress).get("Location") == (lands_on and lands_on.format(update.pk))


def test_comparing_names_the_transfer_that_moved_two_sites_and_their_sts(small_network, client_as):
    approved_now()
    resize_transfer(6)
    forecast_now()
    client = client_as("manager")
    comparison = client.get("/runs/compare/?year=2026").context["comparison"]
    moved = {movement.substation[:5]: movement for movement in comparison.movements}
    assert (set(moved), comparison.unmoved) == ({"Birch", "Cedar", "North"}, 2)
    assert moved["Birch"].steps_mw == pytest.approx(-moved["Cedar"].steps_mw)
    assert moved["North"].steps_mw > 0
    assert comparison.reasons[CEDAR] == ["Transfer in 2026 (Birch 33_11kV): -3.00 → -6.00 MVA."]
    assert "forecast summer 2021 to 2045, not 2050" in client.get("/runs/compare/?year=2050").text


def test_constraints_list_the_soonest_first_and_what_could_not_be_tested(small_network, client_as):
    import_texts(f"name,firm_mva_summer\n{CEDAR},1\nElm,")
    forecast_now()
    page = client_as("manager").get("/constraints/")
    first = page.context["constraints"]()[0]
    assert (first.forecast.substation, first.first.year, len(first.risks)) == (CEDAR, 2021, 25)
    assert "and so not tested: Elm" in page.text


def test_downloads_say_where_their_run_stands(small_network, client_as):
    client = client_as("manager")

    def marks(run):
        book, pdf = (
            client.get(reverse("download", args=[run.pk, "summary", kind]))
            for kind in ("xlsx", "pdf")
        )
        heading = openpyxl.load_workbook(io.BytesIO(book.content))["Summer"]["A3"].value
        assert heading in PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text()
        return heading, book["Content-Disposition"].rpartition("-")[2]

    draft, first = forecast_now(), approved_now()
    assert marks(draft) == ("DRAFT: not approved", 'DRAFT.xlsx"')
    resize_transfer(6)
    assert "STALE" in marks(draft)[0]
    heading, name = marks(first)
    assert (heading[:12], name) == ("Approved on ", 'approved.xlsx"')
    assert heading.endswith(", signed by panel1, panel2")
    approved_now()
    assert marks(first)[0] == f"SUPERSEDED by a later run; a{heading[1:]}"
