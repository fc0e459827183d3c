"""What pages show of a whole run, stored as it finishes so that they need not read every site."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Generic, TypeVar, TypeVarTuple, get_type_hints

from isal import isal_zlib as zlib
from pydantic import TypeAdapter
from pydantic_core import to_json

from forecasting.snapshot import Snapshot
from forecasting.store import content_key
from forecasting.technology.inputs import TechnologyInputs
from network.store import DatabaseStore
from tasks.models import Run
from tasks.remembering import per_run

# Raise it when any summary's shape or meaning changes. Those stored before are then not read.
SUMMARY_FORMAT = 1
REMEMBERED_OF_EACH = 4

Arguments = TypeVarTuple("Arguments")
Value = TypeVar("Value")


class summary(Generic[*Arguments, Value]):  # noqa: N801
    """Decorates a function of finished runs. Its other arguments and its value must go to JSON.

    Where none is stored for those arguments it is worked out, and kept in this process only:
    reading a page must not queue for the database's write lock.
    """

    def __init__(self, compute: Callable[[*Arguments], Value]) -> None:
        self._compute = compute
        self._remembered = per_run(REMEMBERED_OF_EACH)(self._read)
        update_wrapper(self, compute)

    def __call__(self, *args: *Arguments) -> Value:
        return self._remembered(*args)

    def blob(self, *args: *Arguments) -> dict[str, bytes]:
        """For the store."""
        return {self._key(*args): zlib.compress(self._json.dump_json(self._compute(*args)), 1)}

    @cached_property
    def _json(self) -> TypeAdapter[Value]:
        return TypeAdapter(get_type_hints(self._compute)["return"])

    def _key(self, *args: *Arguments) -> str:
        # A restored database can use an id again, so a run is also known by what it was given.
        given = [
            (a.pk, a.snapshot_key, a.method, a.seed, a.code_version) if isinstance(a, Run) else a
            for a in args
        ]
        return content_key("summary", self._compute.__name__, to_json([SUMMARY_FORMAT, given]))

    def _read(self, *args: *Arguments) -> Value:
        for data in DatabaseStore().fetch([self._key(*args)]).values():
            return self._json.validate_json(zlib.decompress(data))
        return self._compute(*args)


@summary
def ground_rules(run: Run) -> Snapshot:
    """The run's year, settings, scenarios and shapes: its snapshot with nothing about any site."""
    whole = run.snapshot()
    technology = TechnologyInputs(
        scenarios=whole.technology.scenarios, shapes=whole.technology.shapes
    )
    return Snapshot(
        forecast_year=whole.forecast_year, settings=whole.settings, sites=(), technology=technology
    )
