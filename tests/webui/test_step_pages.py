"""Spots and transfers: whether each counts, its effect before saving, and reconciling."""

import pytest
from django.urls import reverse
from django.utils import timezone

from network.models import StepChange
from tests.reading import form_values, own_queries, text_of
from tests.support import forecast_now, import_texts

ALDER, BIRCH, CEDAR, NORTHGATE = (
    "Alder 33_11kV",
    "Birch 33_11kV",
    "Cedar 132_11kV",
    "Northgate 132_33kV",
)
TRANSFER = {
    "kind": "transfer",
    "substation": ALDER,
    "from_substation": CEDAR,
    "date": "2020-10-01",
    "mva": "5",
    "committed": "on",
}


@pytest.fixture
def planner(small_network, client_as):
    return client_as("planner")


def effect(client, **typed):
    return client.get(reverse("step-effect"), TRANSFER | typed)


def summer_mw_change(site):
    year = site.including.years.index(site.year)
    return site.including.demand[50].mw[year] - site.without.demand[50].mw[year]


def test_the_list_says_whether_each_counts_and_why(planner):
    page = text_of(planner.get(reverse("register", args=["step-changes"])))
    assert "Summer 2021: 0.48 MVA Counts at 80% of its size." in page
    # 50 A at 11 kV is 0.95 MVA.
    assert "summer 2022 total 0.70 MVA, which is within its threshold of 0.95 MVA" in page
    assert "Summer 2021: no Not committed." in page
    assert "Summer 2025: no Spots count in the first 3 years only" in page
    assert "Summer 2017: 4.00 MVA Already in the load" in page


def test_the_list_filters_by_what_counts_with_a_fixed_number_of_queries(planner):
    def sizes(**query):
        table = planner.get(reverse("steps"), query).context["table"]
        return sorted(row.record.mva for row in table.rows)

    assert sizes(show="uncounted") == [0.7, 4, 5]
    assert sizes(show="counted", site=CEDAR) == [2, 3]
    planner.get(reverse("steps"))
    assert own_queries(planner, reverse("steps")) == 6
    import_texts("kind,substation,date,mva\n" + f"spot,{ALDER},2022-01-01,1\n" * 20)
    assert len(sizes(show="uncounted")) == 23
    planner.get(reverse("steps"))
    assert own_queries(planner, reverse("steps")) == 6


def test_a_transfer_shows_its_effect_at_both_ends_and_the_sts_without_being_saved(planner):
    sites = effect(planner).context["effect"].sites[:3]
    assert [(site.role, site.including.substation, site.year) for site in sites] == [
        ("To", ALDER, 2021),
        ("From", CEDAR, 2021),
        ("Above", NORTHGATE, 2021),
    ]
    cedar, northgate = (site.including.power_factor.value for site in sites[1:])
    # Both ends at the source's power factor; the STS at its own, times Alder's diversity of 0.9.
    expected = [5 * cedar, -5 * cedar, 5 * 0.9 * northgate]
    assert list(map(summer_mw_change, sites)) == pytest.approx(expected)
    assert StepChange.objects.count() == 9


def test_the_preview_is_what_the_next_run_gives(planner):
    previewed = effect(planner).context["effect"].sites[0].including
    planner.post(reverse("add-step"), TRANSFER)
    assert forecast_now().result().of(ALDER, "summer").demand == previewed.demand


def test_an_edit_is_previewed_in_place_of_the_stored_step(planner):
    stored = StepChange.objects.get(mva=3)
    typed = form_values(planner.get(reverse("edit-step", args=[stored.pk]))) | {"mva": "1"}
    birch = planner.get(reverse("step-effect"), typed).context["effect"].sites[0]
    counted = [s.counted_mva for s in birch.including.steps if s.step_id == stored.pk]
    assert counted == [1]


def test_the_preview_tells_of_a_spot_that_it_lifts_over_the_threshold(planner):
    page = effect(planner, kind="spot", from_substation="", date="2021-11-01", mva="0.4")
    assert f"The 0.7 MVA spot of 1 Oct 2021 at {ALDER} would then count too in summer" in text_of(
        page
    )


def test_the_preview_explains_what_is_wrong(planner):
    for typed, says in [
        ({"mva": "500"}, f"would make demand at {CEDAR} negative"),
        ({"mva": ""}, "once it has: Planned MVA"),
        ({"from_substation": ALDER}, "to itself"),
        ({"committed": ""}, "Summer 2021: no Not committed."),
        ({"date": "2150-01-01"}, "After the last forecast year."),
    ]:
        assert says in text_of(effect(planner, **typed))


def test_with_too_many_sites_unanalysed_the_rules_still_answer(planner):
    readings = (f"Site {n},2020-01-01 0{hour}:00,5\n" for n in range(6) for hour in range(1, 5))
    import_texts("substation,time,mw\n" + "".join(readings))
    page = text_of(effect(planner))
    assert "Summer 2021: 5.00 MVA Every committed transfer counts." in page
    assert "The readings of 6 sites have yet to be analysed" in page


def test_the_editor_holds_every_column_and_opens_the_groups_in_use(planner):
    page = planner.get(reverse("edit-step", args=[StepChange.objects.get(actual_mva=4).pk]))
    groups = page.context["groups"]
    fields = [*page.context["main"], *(field for group in groups for field in group["fields"])]
    assert sorted(field.name for field in fields) == sorted(page.context["form"].columns)
    assert [g["title"] for g in groups if g["open"]] == ["Actual size, once it is measured"]


def test_reconciling_saves_good_rows_and_keeps_refused_ones(planner):
    forecast_now()
    spot, generator, transfer = (StepChange.objects.get(mva=mva) for mva in (4, 2, 3))
    opened = form_values(planner.get(reverse("reconcile-steps")))
    generator.mva = 2.5
    generator.save()
    typed = {
        f"{s.pk}-actual_mva": mva for s, mva in ((spot, "3"), (generator, "1"), (transfer, "-1"))
    }
    page = planner.post(reverse("save-actuals"), opened | typed)

    spot.refresh_from_db()
    assert spot.actual_mva == 3
    assert abs(spot.reconciled_on - timezone.localdate()).days <= 1
    assert "Reconciled 1 of 3." in text_of(page)
    assert "swap its two ends" in text_of(page)
    assert "changed this record" in text_of(page)
    assert "Spot 1 4.0 3.0 75" in text_of(page)
    planner.post(reverse("save-actuals"), form_values(page))
    generator.refresh_from_db()
    assert (generator.mva, generator.actual_mva) == (2.5, 1)


def test_reconciling_shows_how_far_the_peaks_moved(planner):
    StepChange.objects.filter(actual_mva=4).update(actual_mva=None)
    forecast_now()
    _, (birch, alder) = planner.get(reverse("reconcile-steps")).context["rows"][0]
    # From the small network's MW and MVAr in the summers of 2016 and 2017.
    assert birch.mva == pytest.approx(19.336 - 15.516, abs=0.01)
    assert alder.mva == pytest.approx(24.238 - 28.161, abs=0.01)
