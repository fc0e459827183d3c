"""A register is a table that planners keep. One declaration serves its import, pages and API."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import models

from network.models.base import Record


@dataclass(frozen=True)
class Register:
    name: str
    """Its part of a route, and the name of its exported file."""
    title: str
    topic: str
    description: str
    model: type[Record]
    required: tuple[str, ...]
    """The columns that a file must have, by which it is recognised."""
    optional: tuple[str, ...]
    key: tuple[str, ...]
    """The columns that say which record a row updates."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The model's field, for each column that has another name."""
    repeats: bool = False
    """Whether several records may share a key, as two like spot loads can."""
    reference: str = ""
    """A column that, where a row fills it, takes the place of the key."""
    check: Callable[[], object] | None = None
    """Checks the register as a whole after a change; raises `ZonecastError`."""

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)

    def field_of(self, column: str) -> "models.Field[Any, Any]":
        found = self.model._meta.get_field(self.renamed.get(column, column))
        assert isinstance(found, models.Field)
        return found
