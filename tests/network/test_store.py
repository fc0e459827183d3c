"""Blobs in the database."""

import pytest

from network.store import KEYS_A_QUERY, DatabaseStore, saving_together

pytestmark = pytest.mark.django_db

EVERY_BYTE = bytes(range(256))


def test_any_number_of_blobs_come_back_as_they_went_in_and_the_first_under_a_key_stays():
    store, blobs = (
        DatabaseStore(),
        {f"k:{n}": EVERY_BYTE * (n % 3) for n in range(KEYS_A_QUERY + 1)},
    )
    store.update(blobs)
    store["k:1"] = b"later"
    assert store.fetch([*blobs, "k:absent"]) == blobs
    assert store.holding(["k:0", "k:absent"]) == {"k:0"}
    with pytest.raises(KeyError):
        store["k:absent"]


def test_gathered_blobs_can_be_read_at_once_but_are_saved_only_if_the_work_ends_well():
    DatabaseStore()["k:old"] = b"old"
    with saving_together() as store:
        store["k:new"] = b"new"
        assert store.fetch(["k:old", "k:new"]) == {"k:old": b"old", "k:new": b"new"}
        assert "k:new" in store
        assert "k:new" not in DatabaseStore()
    with pytest.raises(ZeroDivisionError), saving_together() as store:
        store["k:half"] = b"half"
        raise ZeroDivisionError
    assert DatabaseStore().holding(["k:new", "k:half"]) == {"k:new"}
