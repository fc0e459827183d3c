"""Every route in the URL configuration, with every role and with nobody.

A new route is covered as it stands: everyone who is signed in may read it, and only a planner may
send it anything. A route that should differ goes in `WRITERS`.
"""

import re
from contextlib import contextmanager
from copy import deepcopy
from itertools import product
from uuid import UUID

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.urls import get_resolver, resolve
from django.utils.regex_helper import normalize

from network.registers import REGISTERS
from tasks.review.signoff import submit
from tests.promises.interface import routes
from tests.review.support import ALDER, approved_now
from tests.support import forecast_now
from webui.access import Role

PUBLIC = r"/(sign-in|setup)/"
ADMINISTRATION = r"/users/"
WRITERS = {
    ADMINISTRATION: {Role.ADMINISTRATOR},
    r"/(account|sign-out)/": set(Role),
    r".*/runs/\d+/(sign|accept(-\w+)?|carry-forward|decisions|send-back)/$": {Role.PANEL},
    r".*/runs/\d+/(update|comments|answers)/$|/review/sites/": {Role.PANEL, Role.PLANNER},
    r"/registers/settings/save/|/api/v1/registers/settings/": {Role.PLANNER, Role.ADMINISTRATOR},
    r"": {Role.PLANNER},
}


def url_of(expression, run):
    """With arguments that name something that exists, wherever the test knows of such a thing."""
    template, names = normalize(expression)[0]
    register = REGISTERS["step-changes"]
    if found := re.search(r"registers/([\w-]+)/", template):
        register = REGISTERS.get(found[1], register)
    records = {"jobs": run.job, "users": User.objects.first(), "runs": run, "reports": run}
    records["registers"] = register.model.objects.first()
    record = records.get(template.removeprefix("api/v1/").split("/")[0])
    known = {"pk": record.pk if record else 1, "season": "summer", "extension": "csv"}
    for name, unknown in product((ALDER, register.name), (1, UUID(int=1))):
        known |= {"report": "summary", "name": name}
        url = "/" + template % {argument: known.get(argument, unknown) for argument in names}
        if re.match(expression, url[1:]):
            return url
    raise AssertionError(f"`url_of` needs a sample value for an argument of /{template}")


def methods_of(url):
    view = resolve(url).func
    if not hasattr(view, "cls"):
        return ["get", "post"]
    handlers = getattr(view, "actions", None) or dir(view.cls)
    return [name for name in ("get", "post", "put", "patch", "delete") if name in handlers]


@contextmanager
def undone():
    """Yields the statements that wrote, and takes them back."""
    written = []

    def watch(execute, sql, *more):
        written.extend([sql] if sql.startswith(("INSERT", "UPDATE", "DELETE")) else [])
        return execute(sql, *more)

    with transaction.atomic(), connection.execute_wrapper(watch):
        yield written
        transaction.set_rollback(True)


def fault(role, method, url, response, written):
    status = response.status_code
    sent_to_sign_in = status == 302 and response.url.startswith("/sign-in/?next=")
    if status >= 500:
        return "it failed"
    if re.match(PUBLIC, url):
        return None
    if role is None:
        return None if (status == 401 or sent_to_sign_in) and not written else "it let nobody in"
    if method == "get" and not re.match(ADMINISTRATION, url):
        # A form for planners alone may be closed to the others.
        refused = status == 401 or sent_to_sign_in or (status == 403 and role is Role.PLANNER)
        return "it could not be read" if refused else "reading wrote" if written else None
    if role in next(roles for paths, roles in WRITERS.items() if re.match(paths, url)):
        return "it was refused" if status in (401, 403) or sent_to_sign_in else None
    # A page that only shows things may ignore the method, but then it never looks at the form.
    unguarded = hasattr(response.wsgi_request, "_post") or hasattr(resolve(url).func, "cls")
    if written or (status not in (403, 405) and (unguarded or re.match(ADMINISTRATION, url))):
        return "it was not refused"
    return None


def test_every_route_with_every_role_and_with_nobody(small_network, client_as):
    approved_now()
    submit(run := forecast_now(), None)
    clients = {None: Client()} | {role: client_as(role) for role in Role}
    if connection.vendor == "postgresql":  # a route's queries can fail here; who may send it cannot
        clients = {Role.PLANNER: clients[Role.PLANNER]}
    urls = [url_of(expression, run) for expression in routes(get_resolver().url_patterns)]
    assert {"/", f"/runs/{run.pk}/sign/", "/api/v1/registers/substations/"} <= set(urls)

    faults = []
    for role, client in clients.items():
        client.raise_request_exception, signed_in = False, deepcopy(client.cookies)
        for url in urls:
            for method in methods_of(url):
                client.cookies = deepcopy(signed_in)  # one of the routes signs out
                with undone() as written:
                    response = getattr(client, method)(url)
                if found := fault(role, method, url, response, written):
                    faults.append(f"{role}: {method} {url} gave {response.status_code}: {found}")
    assert faults == []
