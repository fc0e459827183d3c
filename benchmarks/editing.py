"""A planner who saves edits, for others' pages and previews to follow."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from benchmarks.installation import Installation

SECONDS_BETWEEN_EDITS = 3


class Editor:
    """Each edit adds a future spot load at the next zone."""

    def __init__(self, installation: Installation, year: int) -> None:
        self.visitor, self.zones, self.year = installation.visitor(), installation.zones(), year
        self.saved = 0

    def save(self) -> None:
        reply = self.visitor.post(
            "/registers/step-changes/add/",
            kind="spot",
            substation=self.zones[self.saved % len(self.zones)],
            date=f"{self.year + 2}-10-01",
            mva=2,
            committed="on",
        )
        if reply.status != 302:
            raise RuntimeError(f"An edit was not saved ({reply.status}).")
        self.saved += 1

    @contextmanager
    def working(self) -> Iterator[None]:
        """Saves one now, and another every few seconds."""
        done = Event()

        def work() -> None:
            self.save()
            while not done.wait(SECONDS_BETWEEN_EDITS):
                self.save()

        with ThreadPoolExecutor(1) as pool:
            editing = pool.submit(work)
            try:
                yield
            finally:
                done.set()
            editing.result()
