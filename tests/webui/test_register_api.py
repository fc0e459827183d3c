"""The REST API of the registers."""

import pytest
from django.contrib.auth.models import User
from drf_spectacular.generators import SchemaGenerator
from rest_framework.test import APIClient

from network.models import Setting, StepChange, Substation
from network.registers import REGISTERS
from webui.access import Role, set_roles
from webui.accounts import issue_token

ROOT = "/api/v1/registers/"
STEPS = f"{ROOT}step-changes/"
ALDER, BIRCH, CEDAR = "Alder 33_11kV", "Birch 33_11kV", "Cedar 132_11kV"
TRANSFER = {
    "kind": "transfer",
    "substation": "birch 33_11kv",
    "from_substation": ALDER,
    "date": "2021-10-01",
    "mva": 2,
}


def with_token(role):
    user = User.objects.create(username=role)
    set_roles(user, [Role(role)])
    client = APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(user)}")
    client.default_format = "json"
    return client


@pytest.fixture
def api(small_network):
    return with_token("planner")


def test_every_register_lists_and_takes_back_what_it_gives(api):
    registers = api.get(ROOT).json()
    assert [register["name"] for register in registers] == list(REGISTERS)
    for register in registers:
        for record in api.get(register["url"]).json()["results"][:1]:
            assert list(record) == ["id", "version", *register["columns"]]
            assert api.put(f"{register['url']}{record['id']}/", record).json() == record
        assert api.post(register["url"], {}).status_code == 400


def test_filters_ordering_and_paging(api, django_assert_num_queries):
    def sizes(**query):
        return [step["mva"] for step in api.get(STEPS, query).json()["results"]]

    assert sizes(site=CEDAR, ordering="-mva") == [4, 3, 2]
    assert sizes(substation=CEDAR, kind="generator") == [2]
    assert sizes(committed="false") == [5]
    assert sizes(date_from="2024-10-01") == [4, 3]
    assert sizes(mva_to=0.6) == [0.6, 0.6]
    assert sizes(page_size=4, page=3) == [3]
    with django_assert_num_queries(4):
        api.get(STEPS)
    for query in ({"site": "Nowhere"}, {"comitted": "true"}, {"ordering": "size"}):
        assert list(api.get(STEPS, query).json()) == list(query)


def test_a_record_from_adding_to_deleting_with_its_history(api):
    added = api.post(STEPS, TRANSFER).json()
    assert (added["substation"], added["committed"]) == (BIRCH, False)
    url = f"{STEPS}{added['id']}/"
    changed = api.patch(url, {"version": added["version"], "from_substation": CEDAR}).json()
    assert changed["mva"] == 2
    assert api.delete(f"{url}?version={changed['version']}").status_code == 204
    assert api.get(url).status_code == 404

    history = api.get(f"{url}history/").json()["results"]
    assert [(c["action"], c["user"], c["source"]) for c in history] == [
        (action, "planner", "API") for action in ("deleted", "changed", "added")
    ]
    assert history[1]["changes"] == [{"column": "from_substation", "before": ALDER, "after": CEDAR}]
    assert api.get("/api/v1/changes/", {"user": "planner"}).json()["results"] == history


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ({"from_substation": BIRCH}, "cannot go from Birch 33_11kV to itself"),
        ({"mva": -1}, "swap its two ends"),
        ({"mva": "NaN"}, "number"),
        ({"substation": "Birch"}, "Did you mean 'Birch 33_11kV'?"),
        ({"comitted": True}, "Did you mean 'committed'?"),
        ({"date": "2021-02-31"}, "wrong format"),
    ],
)
def test_bad_input_is_refused_by_column(api, sent, cause):
    response = api.post(STEPS, TRANSFER | sent)
    assert response.status_code == 400
    assert cause in response.json()[next(iter(sent))][0]
    assert StepChange.objects.count() == 9


def test_a_change_needs_the_version_that_is_stored(api):
    added = api.post(STEPS, TRANSFER).json()
    url = f"{STEPS}{added['id']}/"
    assert "version" in api.patch(url, {"mva": 3}).json()
    assert api.delete(url).status_code == 400
    theirs = api.patch(url, {"version": added["version"], "mva": 3}).json()
    for stale in (api.put(url, added), api.delete(f"{url}?version={added['version']}")):
        assert (stale.status_code, stale.json()["current"]) == (409, theirs)


def test_put_resets_the_columns_that_it_leaves_out(api):
    added = api.post(STEPS, TRANSFER | {"committed": True, "actual_mva": 1}).json()
    put = api.put(f"{STEPS}{added['id']}/", TRANSFER | {"version": added["version"]}).json()
    assert (put["committed"], put["actual_mva"]) == (False, None)


def test_a_delete_lists_its_dependants_and_cascades_only_when_asked(api):
    (site,) = api.get(f"{ROOT}substations/", {"name": CEDAR}).json()["results"]
    url = f"{ROOT}substations/{site['id']}/?version={site['version']}"
    blocked = api.delete(f"{url}&cascade=true").json()["dependants"]
    assert [other["register"] for other in blocked] == ["step-changes"] * 3
    StepChange.objects.all().delete()
    assert len(api.delete(url).json()["dependants"]) == 15
    assert api.delete(f"{url}&cascade=true").status_code == 204
    assert Substation.objects.count() == 4


def test_renamed_columns_and_the_check_of_a_whole_register(api):
    setting = {"setting": "steps.spot_scale", "value": "2"}
    assert "steps.spot_scale" in api.post(f"{ROOT}settings/", setting).json()["detail"]
    assert not Setting.objects.exists()
    assert api.post(f"{ROOT}settings/", setting | {"value": "1"}).status_code == 201
    assert "already exists" in api.post(f"{ROOT}settings/", setting).json()["setting"][0]


def test_only_planners_write(small_network):
    assert APIClient().get(STEPS).status_code == 401
    for role in ("panel", "manager", "administrator"):
        client = with_token(role)
        assert client.get(STEPS).status_code == 200
        assert client.post(STEPS, TRANSFER).status_code == 403


def test_the_schema_describes_columns_filters_and_conflicts(db):
    schema = SchemaGenerator().get_schema(public=True)
    step = schema["components"]["schemas"]["StepChangeRecord"]
    assert set(step["required"]) - {"id"} == {"kind", "substation", "date", "mva"}
    assert step["properties"]["probability"]["maximum"] == 1
    filters = {parameter["name"] for parameter in schema["paths"][STEPS]["get"]["parameters"]}
    assert {"search", "site", "date_from", "ordering", "page"} <= filters
    assert "409" in schema["paths"][STEPS + "{id}/"]["patch"]["responses"]
