"""How long someone waits to see what a step change, or a panel's choice, would do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from urllib.parse import quote, urlencode

from benchmarks.editing import Editor
from benchmarks.installation import Installation
from benchmarks.pages import Request, timed

METHODS = ("simulation", "calibrated", "sensitivity", "regression")
STEPS, CHOICE = ("future spot", "transfer", "past step"), "panel choice"
LATER_OF_EACH = 3


@dataclass(frozen=True)
class Waits:
    first: Request
    """Since the web process started."""
    later: list[Request]
    """Each at another site, after an edit has been saved."""


def step_previews(installation: Installation, year: int, method: str) -> Waits:
    def address(kind: str, zone: str, other: str) -> str:
        step = {"kind": "spot", "substation": zone, "date": f"{year + 1}-10-01", "mva": 4}
        if kind == "transfer":
            step |= {"kind": "transfer", "from_substation": other}
        elif kind == "past step":
            step |= {"date": f"{year - 3}-10-01", "actual_mva": 4}
        query = urlencode(step | {"committed": "on", "method": method})
        return f"/registers/step-changes/effect/?{query}"

    kinds = [STEPS[0], *STEPS * LATER_OF_EACH]
    return _waits(installation, year, kinds, address, lambda page: "With MVA" in page)


def choice_previews(installation: Installation, year: int, method: str) -> Waits:
    """As the case's screen asks for them: every candidate, and a rate of the panel's own."""
    [(run,)] = installation.query(f"SELECT max(id) FROM tasks_run WHERE method = '{method}'")

    def address(kind: str, zone: str, other: str) -> str:
        return f"/review/choices/{quote(zone)}/?run={run}&season=summer&growth_percent=1.5"

    kinds = [CHOICE] * (1 + LATER_OF_EACH)
    return _waits(installation, year, kinds, address, lambda page: "Only the run's" not in page)


def _waits(
    installation: Installation,
    year: int,
    kinds: Sequence[str],
    address: Callable[[str, str, str], str],
    shows_it: Callable[[str], bool],
) -> Waits:
    """On one new web process. A page that gives a reason in place of the preview has failed."""
    zones, requests = installation.zones(), []
    with installation.serving(workers=0, processes=1):
        visitor, editor = installation.visitor(), Editor(installation, year)
        for number, kind in enumerate(kinds):
            if number:
                editor.save()
            at = number * len(zones) // len(kinds)
            requests.append(timed(visitor, kind, address(kind, zones[at], zones[at - 1]), shows_it))
    return Waits(requests[0], requests[1:])
