"""The figures that a site's forecast takes from its whole network, such as its region's mean rate.

A run notes each as it works it out. A preview then projects a few sites alone, with the run's notes
standing for the rest. Anything that reads every site to forecast one must go through here.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter

from forecasting.arrays import Array
from forecasting.values import Floats, Frozen

Value = TypeVar("Value")

_json_of: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


class NotNotedError(Exception):
    """The run had no need of a figure that the preview has, so the whole network must give it."""


class Notes(Frozen):
    """One run's. They are a cache, and are read only by the code that wrote them."""

    sites: tuple[str, ...]
    figures: dict[str, str]
    """As JSON, since a preview reads few of them."""
    by_site: dict[str, tuple[Array, Array]]
    """Places in `sites`, and a row for each."""

    @cached_property
    def _read(self) -> dict[str, Any]:
        return {}

    def figure(self, key: str, kind: type[Value]) -> Value:
        if key not in self._read:
            if key not in self.figures:
                raise NotNotedError(key)
            self._read[key] = _json_of(kind).validate_json(self.figures[key])
        found: Value = self._read[key]
        return found


class Surroundings:
    """Those of a whole network: there are no other sites, so every figure is worked out."""

    is_whole = True

    def __init__(self) -> None:
        self._figures: dict[str, tuple[Any, Any]] = {}
        self._by_site: dict[str, tuple[Sequence[str], Floats]] = {}

    def is_own(self, name: str) -> bool:
        """Whether that site is being projected, and is not one of the others."""
        return True

    def held(self, key: str, kind: type[Value], work_out: Callable[[], Value]) -> Value:
        """A figure that one site's edit moves too little to matter. A preview takes the run's."""
        self._figures[key] = kind, (value := work_out())
        return value

    def note_by_site(self, key: str, names: Sequence[str], rows: Floats) -> None:
        """For `sum_of_others`."""
        self._by_site[key] = names, rows

    def sum_of_others(self, key: str) -> Floats | float:
        return 0

    def total(self, key: str, names: Sequence[str], rows: Floats) -> Floats:
        """Over the whole network, of a figure that has a row for each of these sites."""
        self.note_by_site(key, names, rows)
        own: Floats = rows[[self.is_own(name) for name in names]].sum(axis=0)
        return own + self.sum_of_others(key)

    def with_others(
        self, key: str, kind: type[dict[str, Value]], by_site: Mapping[str, Value]
    ) -> dict[str, Value]:
        """Every site's value, in name order."""
        own = {name: value for name, value in by_site.items() if self.is_own(name)}
        others = {n: v for n, v in self.held(key, kind, lambda: own).items() if not self.is_own(n)}
        return dict(sorted((own | others).items()))

    def notes(self, sites: Collection[str]) -> Notes:
        place = {name: at for at, name in enumerate(sites)}
        return Notes(
            sites=tuple(sites),
            figures={
                key: _json_of(kind).dump_json(value).decode()
                for key, (kind, value) in self._figures.items()
            },
            by_site={
                key: (np.array([place[name] for name in names], np.int32), rows)
                for key, (names, rows) in self._by_site.items()
            },
        )


class NotedSurroundings(Surroundings):
    """Those of a few sites: the others are as a run had them."""

    is_whole = False

    def __init__(self, notes: Notes, own: Collection[str]) -> None:
        self._notes, self._own = notes, own
        self._is_other = np.array([name not in own for name in notes.sites])

    def is_own(self, name: str) -> bool:
        return name in self._own

    def held(self, key: str, kind: type[Value], work_out: Callable[[], Value]) -> Value:
        return self._notes.figure(key, kind)

    def note_by_site(self, key: str, names: Sequence[str], rows: Floats) -> None:
        """A preview changes no run's notes."""

    def sum_of_others(self, key: str) -> Floats | float:
        if key not in self._notes.by_site:
            raise NotNotedError(key)
        places, rows = self._notes.by_site[key]
        others: Floats = rows[self._is_other[places]].sum(axis=0)
        return others
