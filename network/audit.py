"""Who is changing things and through what, with or without a web request."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.contrib.auth.models import User

_actor: ContextVar[tuple[User | None, str]] = ContextVar("actor", default=(None, ""))


@contextmanager
def acting_as(user: User | None, source: str) -> Iterator[None]:
    """Every record saved or deleted inside keeps this user, and `source`, in its history."""
    token = _actor.set((user, source))
    try:
        yield
    finally:
        _actor.reset(token)


def current_actor() -> tuple[User | None, str]:
    return _actor.get()


def sign_change(history_instance: Any, **kwargs: Any) -> None:
    user, source = _actor.get()
    history_instance.history_user = user
    history_instance.history_change_reason = history_instance.history_change_reason or source
