"""Editors who save at the same instant."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from network.editing import ConflictError, save_record, version_of
from network.models import Substation
from network.registers.common import SUBSTATIONS


@pytest.mark.django_db(transaction=True)
def test_of_editors_who_race_exactly_one_is_saved():
    site, ratings = save_record(SUBSTATIONS, {"name": "Elm"}), [10, 20, 30, 40]
    together = Barrier(len(ratings))

    def edit(mva):
        together.wait()
        try:
            save_record(SUBSTATIONS, {"firm_mva_summer": mva}, site.pk, version_of(site))
        except ConflictError:
            return None
        finally:
            connection.close()
        return mva

    with ThreadPoolExecutor(len(ratings)) as pool:
        saved = list(filter(None, pool.map(edit, ratings)))
    assert saved == [Substation.objects.get().firm_mva_summer]
