"""How many records the registers hold, in one query."""

from collections.abc import Sequence

from django.db import connection

from network.editing import links_of
from network.models import Substation
from network.registers import Register


def count_records(
    registers: Sequence[Register], site: Substation | None = None
) -> list[tuple[Register, int]]:
    """With a site, only the records that link to it."""
    quote, counts = connection.ops.quote_name, []
    for register in registers:
        meta = register.model._meta
        links = [
            f"{quote(f'{link}_id')} = %(site)s" for link in links_of(register.model, Substation)
        ]
        about = f" WHERE {' OR '.join(links) or 'FALSE'}" if site else ""
        counts.append(f"(SELECT COUNT(*) FROM {quote(meta.db_table)}{about})")
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(counts)}", {"site": site.pk} if site else None)
        return list(zip(registers, cursor.fetchone(), strict=True))
