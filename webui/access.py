"""Roles. Everyone who is signed in may read; a view that changes something names who may."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import wraps
from typing import Any

from django.contrib.auth.models import AnonymousUser, Group, User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from network.audit import current_actor
from tasks.models.accounts import AccountChange

View = Callable[..., HttpResponseBase]


class Role(StrEnum):
    PLANNER = "planner"
    PANEL = "panel"
    MANAGER = "manager"
    ADMINISTRATOR = "administrator"


def roles_of(user: User | AnonymousUser) -> frozenset[Role]:
    if not hasattr(user, "_roles"):
        names = set(user.groups.values_list("name", flat=True))
        user._roles = frozenset(role for role in Role if role in names or user.is_superuser)  # type: ignore[union-attr]
    return user._roles  # type: ignore[union-attr]


def set_roles(user: User, roles: list[Role]) -> None:
    before = sorted(user.groups.values_list("name", flat=True))
    user.groups.set([Group.objects.get_or_create(name=role.value)[0] for role in roles])
    user.__dict__.pop("_roles", None)
    if (after := sorted(set(roles))) != before:
        record_change(user, "roles", ", ".join(before), ", ".join(after))


def record_change(account: User, field: str, before: str, after: str) -> None:
    user, source = current_actor()
    AccountChange.objects.create(
        account=account, field=field, before=before, after=after, user=user, source=source
    )


def signed_in_user(request: HttpRequest) -> User:
    assert isinstance(request.user, User), "LoginRequiredMiddleware lets nobody else in"
    return request.user


def roles_needed(roles: Iterable[Role]) -> str:
    return f"This needs the {' or '.join(roles)} role."


def require_role(request: HttpRequest, *roles: Role) -> None:
    if roles_of(request.user).isdisjoint(roles):
        raise PermissionDenied(roles_needed(roles))


def allowed(*roles: Role, anyone_reads: bool = False) -> Callable[[View], View]:
    """With `anyone_reads`, the roles are needed only to send something to the view."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not (anyone_reads and request.method in ("GET", "HEAD")):
                require_role(request, *roles)
            return view(request, *args, **kwargs)

        return guarded

    return guard
