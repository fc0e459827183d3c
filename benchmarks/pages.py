"""Several people using every page and API list at once."""

import json
import random
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http.client import HTTPException
from statistics import median, quantiles

from benchmarks.installation import Installation
from benchmarks.visitor import Visitor

USERS = 10
# The API's lists are many and quick, so drawing from all views alike would flatter the pages.
API_SHARE = 0.2


@dataclass(frozen=True)
class View:
    paths: list[str]
    queries: int


@dataclass(frozen=True)
class Request:
    view: str
    ms: float
    failed: bool


@dataclass(frozen=True)
class Load:
    requests: list[Request]

    @property
    def p95_ms(self) -> float:
        return quantiles((request.ms for request in self.requests), n=20)[-1]

    @property
    def errors(self) -> int:
        return sum(request.failed for request in self.requests)

    def slowest(self, count: int) -> list[tuple[str, float]]:
        """Views by their median time."""
        times = defaultdict(list)
        for request in self.requests:
            times[request.view].append(request.ms)
        medians = [(view, median(ms)) for view, ms in times.items()]
        return sorted(medians, key=lambda pair: -pair[1])[:count]


def find_views(installation: Installation) -> dict[str, View]:
    crawl = "from benchmarks.crawl import main; main()"
    printed = installation.command("shell", "--no-imports", "-c", crawl)[1]
    del installation.peak_mb["shell"]
    return {name: View(**view) for name, view in json.loads(printed).items()}


def browse(
    installation: Installation, views: dict[str, View], seconds: float, pause_seconds: float
) -> Load:
    """Each user opens views at random, and after each pauses for `pause_seconds` on average."""
    visitors = [installation.visitor() for _ in range(USERS)]
    api = [name for name in views if name.startswith("api:")]
    html = [name for name in views if name not in api]
    end = time.perf_counter() + seconds

    def visit(number: int) -> list[Request]:
        draw, requests = random.Random(number), []
        while not requests or time.perf_counter() < end:
            time.sleep(draw.uniform(0, 2 * pause_seconds))
            name = draw.choice(api if draw.random() < API_SHARE else html)
            requests.append(timed(visitors[number], name, draw.choice(views[name].paths)))
        return requests

    with ThreadPoolExecutor(USERS) as pool:
        return Load([request for own in pool.map(visit, range(USERS)) for request in own])


def open_each_once(installation: Installation, views: dict[str, View]) -> Load:
    """The first visit since the server started, with nobody else on it."""
    visitor = installation.visitor()
    return Load([timed(visitor, name, view.paths[0]) for name, view in views.items()])


def timed(
    visitor: Visitor, view: str, path: str, is_right: Callable[[str], bool] | None = None
) -> Request:
    started = time.perf_counter()
    try:
        reply = visitor.get(path)
        failed = reply.status != 200 or bool(is_right and not is_right(reply.text))
    except (OSError, HTTPException):
        failed = True
    return Request(view, 1000 * (time.perf_counter() - started), failed)
