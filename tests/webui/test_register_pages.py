"""The pages that every register gets, and the settings page."""

import pytest
from django.urls import reverse

from forecasting.settings import Settings, settings_from_text
from network.audit import acting_as
from network.models import Capacitor, Meter, Setting, StepChange, Substation, Transformer
from network.models.settings import current_settings
from network.registers import REGISTERS
from tests.reading import form_values, own_queries, text_of
from tests.support import import_texts

ALDER, CEDAR = "Alder 33_11kV", "Cedar 132_11kV"


@pytest.fixture
def planner(small_network, client_as):
    return client_as("planner", "pat")


def edit_url(name=ALDER):
    return reverse("edit-record", args=["substations", Substation.objects.get(name=name).pk])


def listed(client, register, **query):
    table = client.get(reverse("register", args=[register]), query).context["table"]
    return [str(row.record) for row in table.page.object_list]


def test_every_register_is_in_the_index_and_has_a_list_and_a_form(planner):
    index = planner.get(reverse("registers")).text
    for name, register in REGISTERS.items():
        assert reverse("register", args=[name]) in index
        assert register.title in text_of(planner.get(reverse("register", args=[name])))
        form = planner.post(reverse("add-record", args=[name])).context["form"]
        assert set(form.fields) == {*register.columns, "version"}
        assert form.errors


def test_a_list_filters_searches_and_sorts_with_blanks_last(planner):
    assert listed(planner, "substations", search="north", kind="zone") == [ALDER, "Birch 33_11kV"]
    assert listed(planner, "capacitors", site="cedar 132_11KV") == [f"4 × 6 MVAr at {CEDAR}"]
    for order, first in (("firm_mva_summer", "Birch"), ("-firm_mva_summer", "Northgate")):
        names = listed(planner, "substations", sort=order)
        assert names[0].startswith(first)
        assert names[-1] == "Dune Smelter"


def test_a_list_pages_and_its_queries_do_not_grow(planner):
    rows = "".join(f"{ALDER},summer,{year},1\n" for year in range(1900, 2000))
    import_texts("substation,season,year,mw\n" + rows)
    assert len(listed(planner, "seasonal-peaks")) == 50
    assert len(listed(planner, "seasonal-peaks", page=4)) == 20
    assert own_queries(planner, reverse("register", args=["seasonal-peaks"])) == 6
    assert own_queries(planner, reverse("changes") + "?register=seasonal-peaks") == 8


def test_an_edit_keeps_who_source_before_and_after(planner):
    url = edit_url()
    saved = planner.post(url, form_values(planner.get(url)) | {"firm_mva_summer": "33.5"})
    assert saved.url == reverse("register", args=["substations"])
    page = planner.get(url.removesuffix("edit/"))
    assert "pat Page Changed Summer firm MVA 30 → 33.5" in text_of(page)
    assert [change.action for change in page.context["changes"]] == ["changed", "added"]


def test_saving_without_a_change_adds_no_history(planner):
    planner.post(edit_url(), form_values(planner.get(edit_url())))
    assert Substation.objects.get(name=ALDER).history.count() == 1


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"name": "birch 33_11KV"}, "'Birch 33_11kV' already exists."),
        ({"power_factor": "1.2"}, "less than or equal to 1"),
        ({"latitude": "nan"}, "Enter a number."),
        ({"parent": ALDER}, "cycle"),
        ({"parent": "Northgat"}, "Did you mean 'Northgate 132_33kV'?"),
    ],
)
def test_a_bad_value_is_refused_with_its_cause(planner, typed, cause):
    page = planner.post(edit_url(), form_values(planner.get(edit_url())) | typed | {"area": "New"})
    assert cause in text_of(page)
    assert form_values(page)["area"] == "New"
    assert Substation.objects.get(name=ALDER).area == "Metro"


def test_two_editors_get_a_conflict_that_keeps_the_work_of_both(planner, client_as):
    other, url = client_as("planner", "sam"), edit_url()
    opened = form_values(planner.get(url))
    other.post(url, opened | {"firm_mva_summer": "31", "parent": ""})
    conflict = planner.post(url, opened | {"firm_mva_summer": "32", "area": "East"})
    assert "Not saved: sam changed this record" in text_of(conflict)
    assert "Summer firm MVA 31 32" in text_of(conflict)
    assert Substation.objects.get(name=ALDER).firm_mva_summer == 31

    planner.post(url, form_values(conflict))
    site = Substation.objects.get(name=ALDER)
    assert (site.firm_mva_summer, site.area, site.parent) == (32, "East", None)


def test_editing_what_was_deleted_meanwhile_offers_to_add_it_again(planner):
    bank = Capacitor.objects.get(substation__name=CEDAR)
    url = reverse("edit-record", args=["capacitors", bank.pk])
    opened = form_values(planner.get(url))
    bank.delete()
    conflict = planner.post(url, opened | {"steps": "5"})
    assert "deleted this record" in text_of(conflict)
    planner.post(conflict.context["action"], form_values(conflict))
    assert Capacitor.objects.get(substation__name=CEDAR).steps == 5


def test_a_meter_is_created_by_naming_it_unless_the_record_is_refused(planner):
    url = reverse("add-record", args=["transformers"])
    typed = {"substation": ALDER, "transformer": "T1", "meter": "Alder T1"}
    planner.post(url, typed | {"rating_mva": "-1"})
    assert not Meter.objects.exists()
    planner.post(url, typed)
    assert Transformer.objects.get().meter.name == "Alder T1"


def test_a_delete_says_what_blocks_it_and_what_goes_with_it(planner):
    url = edit_url(CEDAR).replace("edit", "delete")
    version = form_values(planner.get(url))
    refused = text_of(planner.post(url, version | {"cascade": "yes"}))
    assert "it is used by 3 step changes" in refused
    assert f"4 MVA spot to {CEDAR} on 2024-10-01" in refused

    StepChange.objects.all().delete()
    asked = planner.get(url)
    assert "1 capacitor bank" in text_of(asked)
    assert "14 seasonal peaks" in text_of(asked)
    assert "would also delete" in text_of(planner.post(url, version))
    planner.post(url, form_values(asked))
    assert not Substation.objects.filter(name=CEDAR).exists()

    log = planner.get(reverse("changes"), {"register": "capacitors", "action": "deleted"})
    (change,) = log.context["page"]
    assert (change.label, change.user) == (f"4 × 6 MVAr at {CEDAR}", "pat")
    assert (
        "Add it again" in planner.get(reverse("record", args=["capacitors", change.record.pk])).text
    )


def test_the_log_finds_the_changes_of_a_site_at_either_end_of_a_transfer(planner):
    with acting_as(None, "A script"):
        for step in StepChange.objects.all():
            step.description = "Checked"
            step.save()
    log = planner.get(reverse("changes"), {"site": CEDAR, "source": "script"})
    assert log.context["page"].paginator.count == 3


def test_a_form_returns_only_to_a_page_of_this_site(planner):
    values = form_values(planner.get(edit_url()))
    assert planner.post(f"{edit_url()}?next=/changes/", values).url == "/changes/"
    assert planner.post(f"{edit_url()}?next=//example.org/", values).url.startswith("/registers/")


def test_other_roles_read_but_do_not_change(small_network, client_as):
    client = client_as("panel")
    assert "/edit/" not in client.get(reverse("register", args=["substations"])).text
    for url in (edit_url(), edit_url().replace("edit", "delete"), reverse("save-settings")):
        assert client.post(url).status_code == 403


def save_settings(client, opened, typed):
    return client.post(reverse("save-settings"), opened | typed)


def test_settings_are_saved_together_and_stored_only_where_they_differ(planner):
    page = planner.get(reverse("settings"))
    assert "Share of a spot load's requested size that is counted." in text_of(page)
    together = {"growth.own_rate_years": "12", "growth.adjusted_rate_years": "13"}
    save_settings(planner, form_values(page), together | {"steps.spot_scale": "0.80"})
    assert dict(Setting.objects.values_list("name", "value")) == together

    opened = form_values(planner.get(reverse("settings")))
    save_settings(planner, opened, {"growth.own_rate_years": "3"})
    assert [setting.name for setting in Setting.objects.all()] == ["growth.adjusted_rate_years"]


def test_every_default_as_shown_reads_back_as_itself(planner):
    rows = planner.get(reverse("settings")).context["rows"]
    assert settings_from_text({row.info.name: row.default for row in rows}) == Settings()


def test_a_bad_setting_saves_none_and_keeps_what_was_typed(planner):
    typed = {"calendar.time_zone": "Sidney", "network.name": "Coast Power"}
    page = save_settings(planner, form_values(planner.get(reverse("settings"))), typed)
    assert "calendar.time_zone : 'Sidney' is not a known time zone" in text_of(page)
    assert typed.items() <= form_values(page).items()
    assert not Setting.objects.exists()


def test_two_editors_of_one_setting_get_a_conflict(planner):
    opened = form_values(planner.get(reverse("settings")))
    save_settings(planner, opened, {"steps.spot_scale": "0.7", "steps.spot_years": "4"})
    conflict = save_settings(planner, opened, {"steps.spot_scale": "0.9"})
    assert "Someone has changed it to '0.7'" in text_of(conflict)
    assert current_settings().steps.spot_scale == 0.7
    save_settings(planner, form_values(conflict), {})
    assert (current_settings().steps.spot_scale, current_settings().steps.spot_years) == (0.9, 4)


def test_the_check_of_a_whole_register_undoes_a_save_or_a_delete(planner):
    typed = {"setting": "growth.own_rate_years", "value": "12"}
    refused = planner.post(reverse("add-record", args=["settings"]), typed)
    assert "must follow in that order" in text_of(refused)
    assert not Setting.history.exists()

    import_texts("setting,value\ngrowth.own_rate_years,12\ngrowth.adjusted_rate_years,13")
    url = reverse("delete-record", args=["settings", Setting.objects.get(value="13").pk])
    assert "must follow in that order" in text_of(planner.post(url, form_values(planner.get(url))))
    assert Setting.objects.count() == 2
