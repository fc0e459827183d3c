"""Work that one site's stages, and its forecasts from different years, have in common, done once.

Each stage reads the same readings, and a backtest cleanses each past season again for every later
year. Those pieces are too small and many to store as stages, so they last only while on one site.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple

import numpy as np
import pandas as pd

Arguments = TypeVarTuple("Arguments")
Source = TypeVar("Source")
Value = TypeVar("Value")

_done: ContextVar[dict[object, Any] | None] = ContextVar("done", default=None)


@contextmanager
def sharing_repeats() -> Iterator[None]:
    token = _done.set({})
    try:
        yield
    finally:
        _done.reset(token)


def repeated(compute: Callable[[*Arguments], Value]) -> Callable[[*Arguments], Value]:
    """For a function of its arguments alone, whose callers do not change its value."""

    @wraps(compute)
    def once(*arguments: *Arguments) -> Value:
        return _once(lambda: compute(*arguments), compute, *arguments)

    return once


def repeated_read(
    read: Callable[[Source, *Arguments], Value],
) -> Callable[[Source, *Arguments], Value]:
    """The same for `read(store, ...)`. A key names its content, so any store gives one value."""

    @wraps(read)
    def once(store: Source, /, *arguments: *Arguments) -> Value:
        return _once(lambda: read(store, *arguments), read, *arguments)

    return once


def _once(compute: Callable[[], Value], *identity: object) -> Value:
    if (done := _done.get()) is None:
        return compute()
    if (key := tuple(map(_content, identity))) not in done:
        done[key] = compute()
    value: Value = done[key]
    return value


def _content(argument: object) -> object:
    if isinstance(argument, pd.Series):
        return _content(argument.index.to_numpy()), _content(argument.to_numpy(float))
    if isinstance(argument, np.ndarray):
        return argument.shape, argument.dtype, hashlib.sha256(argument.tobytes()).digest()
    return argument
