"""Remembering, in this process, what is worked out from finished runs, which never change."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from threading import Lock
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def per_run(maxsize: int) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """As `lru_cache`, but it tells runs apart by their `identity` and not by their id alone.

    Pages that ask for the same thing together take turns, so that only the first works it out.
    """

    def decorate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        making = Lock()

        @lru_cache(maxsize)
        def place(identities: Hashable, *args: Any, **kwargs: Any) -> tuple[Lock, list[Value]]:
            return Lock(), []

        @wraps(function)
        def remembered(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
            identities = tuple(getattr(a, "identity", None) for a in (*args, *kwargs.values()))
            with making:
                turn, known = place(identities, *args, **kwargs)  # type: ignore[arg-type]
            with turn:
                if not known:
                    known.append(function(*args, **kwargs))
            return known[0]

        return remembered

    return decorate
