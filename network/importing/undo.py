"""Undoing an import, from the history that its records keep."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Max, Min
from django.utils import timezone

from forecasting.errors import ZonecastError
from network.audit import acting_as, current_actor
from network.changes import audited_models
from network.editing import count_of, dependants_of, one_edit, register_of, version_of
from network.models import ReadingBlock
from network.models.base import Record
from network.models.imports import Import

MAX_CONFLICTS_NAMED = 5


@dataclass(frozen=True)
class _Touched:
    """One record, before the import and after it and now. None where it does not exist."""

    model: type[Record]
    pk: int
    before: Record | None
    after: Record | None
    now: Record | None

    @property
    def is_undone(self) -> bool:
        return _version(self.now) == _version(self.before)

    @property
    def has_changed_since(self) -> bool:
        return _version(self.now) != _version(self.after) and not self.is_undone


def undo_import(number: int) -> list[str]:
    """Put back all that it changed, or nothing. Returns what was done, in sentences.

    What it added stays if something else has come to depend on it.
    """
    user, origin = current_actor()
    with one_edit():
        record = Import.objects.select_for_update().filter(pk=number).first()
        if not record:
            raise ZonecastError(f"There is no import {number}.")
        if record.status != Import.Status.IMPORTED:
            state = "is already undone" if record.undone else "has changed nothing"
            raise ZonecastError(f"{record} {state}.")
        touched = [t for model in audited_models().values() for t in _touched(model, record.reason)]
        _refuse_conflicts(record, [t for t in touched if t.has_changed_since])
        pending = [t for t in touched if not t.is_undone]
        with acting_as(user, f"Undo of import {number}" + f": {origin}" * bool(origin)):
            kept = _put_back(record, pending)
        record.status, record.undone, record.undone_by = Import.Status.UNDONE, timezone.now(), user
        record.save()
    removed = sum(not t.before for t in pending) - len(kept)
    restored = sum(bool(t.before) for t in pending)
    return [
        f"{record} is undone: {removed:,} records or years of readings removed, "
        f"{restored:,} put back.",
        *kept,
    ]


def _version(record: Record | None) -> str:
    return version_of(record) if record else ""


def _state(model: type[Record], entry: Any) -> Record | None:
    if entry is None or entry.history_type == "-":
        return None
    return model(**{f.attname: getattr(entry, f.attname) for f in model._meta.concrete_fields})


def _touched(model: type[Record], reason: str) -> Iterator[_Touched]:
    own = model.history.filter(history_change_reason=reason).order_by()
    spans = own.values("id").annotate(first=Min("history_id"), last=Max("history_id"))
    entries = {entry.history_id: entry for entry in own}
    current = model._default_manager.filter(pk__in=own.values("id"))
    now = {record.pk: record for record in current}
    for pk, first, last in spans.values_list("id", "first", "last"):
        earlier = None
        if entries[first].history_type != "+":
            past = model.history.filter(id=pk, history_id__lt=first)
            if not (earlier := past.order_by("-history_id").first()):
                what = model._meta.verbose_name
                raise ZonecastError(f"It cannot be undone: a {what} has no earlier history.")
        yield _Touched(model, pk, _state(model, earlier), _state(model, entries[last]), now.get(pk))


def _refuse_conflicts(record: Import, conflicts: list[_Touched]) -> None:
    if not conflicts:
        return
    lines = []
    for touched in conflicts[:MAX_CONFLICTS_NAMED]:
        latest = touched.model.history.filter(id=touched.pk).order_by("-history_id").first()
        by = f" by {latest.history_user}" * bool(latest.history_user)
        through = f" ({latest.history_change_reason})" * bool(latest.history_change_reason)
        what = touched.now or f"A {touched.model._meta.verbose_name}"
        lines.append(f"{what} was {'changed' if touched.now else 'deleted'}{by}{through}.")
    if more := len(conflicts) - len(lines):
        lines.append(f"So were {more:,} more.")
    advice = "Undo those changes first, or import corrected files over it."
    raise ZonecastError(
        "\n".join([f"{record} cannot be undone without losing later work.", *lines, advice])
    )


def _put_back(record: Import, pending: list[_Touched]) -> list[str]:
    """Returns a sentence on each record that has to stay."""
    restored = [touched.before for touched in pending if touched.before]
    try:
        with transaction.atomic():
            blocks = (t.now for t in pending if t.model is ReadingBlock and t.now and not t.before)
            for block in blocks:
                block.delete()
            for before in restored:
                before._state.adding = False
                before.save()
            added = [
                t.now for t in pending if t.model is not ReadingBlock and t.now and not t.before
            ]
            kept = _delete_unused(added)
            for before in restored:
                if not isinstance(before, ReadingBlock):
                    before.full_clean()
            for model in {touched.model for touched in pending}:
                if (register := register_of(model)) and register.check:
                    register.check()
            transaction.get_connection().check_constraints()
    except (IntegrityError, ValidationError, ZonecastError) as failure:
        cause = failure.messages[0] if isinstance(failure, ValidationError) else str(failure)
        if isinstance(failure, IntegrityError):
            cause = "What it replaced clashes with a record that was added or deleted since."
        raise ZonecastError(f"{record} cannot be undone as things now stand. {cause}") from None
    return kept


def _delete_unused(records: list[Record]) -> list[str]:
    """In passes, since they may refer to each other."""
    records = records[::-1]
    while True:
        kept = {}
        for record in records:
            dependants = dependants_of(record)
            if users := dependants.blocking or dependants.cascading:
                kept[record] = ", ".join(
                    count_of(model, len(found)) for model, found in users.items()
                )
            else:
                record.delete()
        if len(kept) == len(records):
            return [f"{record} stays, as it is used by {users}." for record, users in kept.items()]
        records = list(kept)
