"""Importing a register: each row adds a record or updates the one with its key."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from forecasting.errors import FileError, NetworkError, RejectedRowsError, ZonecastError
from forecasting.readers.context import Context
from forecasting.readers.tables import Table
from forecasting.topology import order_bottom_up
from forecasting.values import name_key
from network.importing.cells import CellParser
from network.importing.names import Names
from network.importing.recognition import RegisterMatch
from network.importing.register_rows import Rows, cell_parser, read_rows
from network.importing.summary import RegisterSummary
from network.models import StepChange, Substation
from network.models.base import Named, Record
from network.registers import Register


def import_register(context: Context, match: RegisterMatch, names: Names) -> RegisterSummary:
    """A column that the file lacks leaves its field as it is. No record is ever deleted."""
    register, table = match.register, context.table
    rows = read_rows(context, match)
    importer = _Importer(register, context, cell_parser(context, match, rows, names))
    problems: list[FileError] = []
    for number in _parents_first(table, rows) if register.model is Substation else rows:
        try:
            importer.add_row(number, rows[number])
        except ValidationError as invalid:
            problems += [table.error(cause, number) for cause in _causes(register, invalid)]
    if problems:
        raise RejectedRowsError(sorted(problems, key=lambda problem: problem.row or 0))
    if register.check:
        try:
            register.check()
        except ZonecastError as failure:
            named = (n for n, row in rows.items() if row[register.key[0]] in str(failure))
            raise table.error(str(failure), next(named, None)) from None
    if register.model is StepChange and (
        blank := sum(
            not row.get("committed") and not row.get("actual_mva") for row in rows.values()
        )
    ):
        context.note(f"'committed' is blank in {blank} rows, which means no.")
    return importer.counts


class _Importer:
    def __init__(self, register: Register, context: Context, parser: CellParser) -> None:
        self.register, self.context, self.parser = register, context, parser
        self.counts = RegisterSummary(
            file=context.table.name, name=register.name, title=register.title
        )
        self.stored: dict[tuple[Any, ...], list[Record]] = defaultdict(list)
        links = [f.name for f in register.model._meta.concrete_fields if f.is_relation]
        for record in register.model._default_manager.select_related(*links).order_by("pk"):
            self.stored[self._key(record)].append(record)
        self.near_twins = {key[:-1]: found[0] for key, found in self.stored.items() if key[:-1]}
        self.seen: Counter[Hashable] = Counter()
        self.first_rows: dict[Hashable, int] = {}

    def _key(self, record: Record) -> tuple[Any, ...]:
        reference = self.register.reference
        columns = (reference,) if reference and getattr(record, reference) else self.register.key
        values = (getattr(record, self.register.field_of(column).attname) for column in columns)
        return tuple(map(_key_part, values))

    def add_row(self, number: int, row: dict[str, str]) -> None:
        values, invalid = {}, {}
        for column, text in row.items():
            field = self.register.field_of(column)
            try:
                values[field.name] = self.parser.parse(field, column, text)
            except ValidationError as failure:
                invalid[field.name] = failure.messages
        if invalid:
            raise ValidationError(invalid)

        record = self.register.model(**values)
        key = self._key(record)
        if self.seen[key] and not self.register.repeats:
            raise ValidationError(f"It repeats row {self.first_rows[key]}.")
        self.first_rows.setdefault(key, number)
        self.seen[key] += 1
        if self.seen[key] > len(self.stored[key]):
            self._save(record)
            self.counts.added += 1
            self._warn_of_near_twin(number, key)
            return
        record = self.stored[key][self.seen[key] - 1]
        changes = {n: new for n, new in values.items() if not _same(record, n, new)}
        if changes:
            for name, new in changes.items():
                setattr(record, name, new)
            self._save(record)
        self.counts.changed += bool(changes)
        self.counts.unchanged += not changes

    def _save(self, record: Record) -> None:
        record.full_clean()
        record.save()
        if isinstance(record, Named):
            self.parser.names.remember(record)

    def _warn_of_near_twin(self, number: int, key: tuple[Any, ...]) -> None:
        """A corrected size looks like a second step, and would be counted twice."""
        if self.register.reference and not self.stored[key] and key[:-1] in self.near_twins:
            self.context.note(
                f"Row {number} is added beside the stored {self.near_twins[key[:-1]]}. "
                "If it corrects that one, delete the old one."
            )


def _key_part(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.12g}")
    return name_key(value) if isinstance(value, str) else value


def _same(record: Record, name: str, new: Any) -> bool:
    """A workbook keeps 15 digits, and another spelling of a site's name does not rename it."""
    old = getattr(record, name)
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-14)
    if isinstance(old, str) and isinstance(new, str):
        if isinstance(record, Named) and name == "name":
            return name_key(old) == name_key(new)
        return old.split() == new.split()
    return bool(old == new)


def _parents_first(table: Table, rows: Rows) -> list[int]:
    numbers: dict[str, list[int]] = defaultdict(list)
    spelt = {name_key(row["name"]): row["name"] for row in rows.values()}
    parents = {}
    for number, row in rows.items():
        name = spelt[name_key(row["name"])]
        numbers[name].append(number)
        named = (name_key(row.get(column, "")) for column in ("parent", "second_parent"))
        parents[name] = [spelt[key] for key in named if key and key in spelt]
    try:
        return [number for name in reversed(order_bottom_up(parents)) for number in numbers[name]]
    except NetworkError as cycle:
        in_cycle = (rows[0] for name, rows in numbers.items() if f"{name} supplies" in str(cycle))
        raise table.error(str(cycle), next(in_cycle, None)) from None


def _causes(register: Register, invalid: ValidationError) -> list[str]:
    if not hasattr(invalid, "error_dict"):
        return invalid.messages
    columns = {field: column for column, field in register.renamed.items()}
    return [
        message if field == NON_FIELD_ERRORS else f"{columns.get(field, field)}: {message}"
        for field, messages in invalid.message_dict.items()
        for message in messages
    ]
