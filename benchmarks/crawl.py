"""Finding every page and API list, and counting its queries. Runs inside the installation."""

import html
import json
import re
from collections import defaultdict, deque

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import NoReverseMatch, Resolver404, get_resolver, resolve, reverse

from benchmarks.installation import USER

PATHS_A_VIEW = 4
# Files to download are not pages.
DOWNLOAD = re.compile(r"\.(csv|xlsx|pdf|zip)$|/schema/")


def _api_lists() -> list[str]:
    paths = []
    for name in get_resolver().namespace_dict["api"][1].reverse_dict:
        if isinstance(name, str):
            try:
                paths.append(reverse(f"api:{name}"))
            except NoReverseMatch:
                continue
    return sorted(paths)


def main() -> None:
    """Print, as JSON, each view's example paths and the most queries that one of them makes."""
    client = Client(raise_request_exception=False)
    client.force_login(User.objects.get(username=USER), "django.contrib.auth.backends.ModelBackend")
    tried: dict[str, list[str]] = defaultdict(list)
    found: dict[str, dict] = {}
    waiting = deque(["/", *_api_lists()])
    while waiting:
        path = waiting.popleft()
        try:
            view = resolve(path).view_name
        except Resolver404:
            continue
        if path in tried[view] or len(tried[view]) == PATHS_A_VIEW or DOWNLOAD.search(path):
            continue
        tried[view].append(path)
        first = client.get(path)
        if 300 <= first.status_code < 500 or "Content-Disposition" in first:
            continue
        with CaptureQueriesContext(connection) as queries:
            client.get(path)
        page = found.setdefault(view, {"paths": [], "queries": 0})
        page["paths"].append(path)
        page["queries"] = max(page["queries"], len(queries))
        waiting += map(html.unescape, re.findall(r'(?:href|hx-get)="(/[^"?#]*)', first.text))
    print(json.dumps(found))
