"""Remembering, in this process, what is worked out from finished runs, which never change."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


def per_run(maxsize: int) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """As `lru_cache`, but it tells runs apart by their `identity` and not by their id alone."""

    def decorate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        def known(identities: Hashable, *args: Any, **kwargs: Any) -> Value:
            return function(*args, **kwargs)

        cached: Callable[..., Value] = lru_cache(maxsize)(known)

        @wraps(function)
        def remembered(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
            identities = tuple(getattr(a, "identity", None) for a in (*args, *kwargs.values()))
            return cached(identities, *args, **kwargs)

        return remembered

    return decorate
