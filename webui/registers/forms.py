"""The form for a record of any register, and what it does when two people edit at once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from forecasting.errors import ZonecastError
from network.changes import Change, differences, history_of, record_at
from network.editing import ConflictError, save_record, values_of, version_of
from network.models.base import Record
from network.registers import Register
from webui.registers.fields import form_field, shown


@dataclass(frozen=True)
class Disagreement:
    label: str
    theirs: str
    yours: str
    """Empty for a field that only the other person changed."""


@dataclass(frozen=True)
class Conflict:
    change: Change | None
    """The other person's."""
    deleted: bool
    fields: list[Disagreement]


class RecordForm(forms.Form):
    """Its fields are the register's columns. The rules are the model's, applied by `save`."""

    version = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        register: Register,
        data: Mapping[str, Any] | None = None,
        record: Record | None = None,
        *,
        columns: Iterable[str] | None = None,
        initial: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> None:
        stored = values_of(register, record) | {"version": version_of(record)} if record else {}
        super().__init__(data, initial={**(initial or {}), **stored}, **options)
        self.register, self.pk = register, record.pk if record else None
        self.conflict: Conflict | None = None
        self.columns = list(columns or register.columns)
        for column in self.columns:
            self.fields[column] = form_field(register.field_of(column))

    def values(self) -> dict[str, Any]:
        return {column: self.cleaned_data[column] for column in self.columns}

    def save(self) -> Record | None:
        """None if it was refused: the form then says why, and keeps what was typed."""
        if not self.is_valid():
            return None
        try:
            return save_record(self.register, self.values(), self.pk, self.cleaned_data["version"])
        except ConflictError as conflict:
            self._merge(conflict.current)
        except ValidationError as invalid:
            self.add_problems(invalid)
        except ZonecastError as failure:
            self.add_error(None, str(failure))
        return None

    def add_problems(self, invalid: ValidationError) -> None:
        for column, problems in invalid.update_error_dict({}).items():
            visible = column in self.fields and not self[column].is_hidden
            self.add_error(column if visible else NON_FIELD_ERRORS, problems)

    def _merge(self, current: Record | None) -> None:
        """Keep what was typed, take up their other changes, and let the next save go through."""
        assert self.pk, "only a stored record can be in conflict"
        model, typed = self.register.model, self.values()
        latest = next(iter(history_of(model, self.pk)), None)
        self.conflict = Conflict(latest, deleted=current is None, fields=[])
        if current is None:
            return
        data = {name: self.data[name] for name in self.data}
        data[self.add_prefix("version")] = version_of(current)
        opened = record_at(model, self.pk, self.cleaned_data["version"])
        for change in differences(model, opened, current):
            mine = typed.get(change.column, change.before)
            untouched = opened is not None and mine == change.before
            if untouched and change.column in self.fields:
                data[self.add_prefix(change.column)] = change.after
            if mine != change.after:
                theirs = shown(change.field, change.after)
                yours = "" if untouched else shown(change.field, mine)
                label = str(change.field.verbose_name)
                self.conflict.fields.append(Disagreement(label, theirs, yours))
        self.data = data
