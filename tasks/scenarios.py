"""A finished run's scenarios."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecasting.errors import ZonecastError
from forecasting.results import ForecastResult
from forecasting.store import get_value
from forecasting.technology.outcomes import SYSTEM, Outcome, Outcomes
from forecasting.technology.posting import scenario_result
from forecasting.values import POE_LEVELS
from network.store import DatabaseStore
from tasks.models import Run
from tasks.remembering import per_run
from tasks.summaries import summary


@per_run(maxsize=2)
def find_outcomes(run: Run) -> Outcomes | None:
    """None for a run that an earlier release made."""
    key = run.overview().outcomes_key
    return get_value(DatabaseStore(), key, Outcomes) if key else None


def outcomes_of(run: Run) -> Outcomes:
    """Raises `ZonecastError` for a run that has none."""
    if not (outcomes := find_outcomes(run)):
        raise ZonecastError(
            f"{run} was made before Zonecast had scenarios and minimum demand. Start a new run."
        )
    return outcomes


@summary
def system_outcomes(run: Run) -> Outcomes | None:
    """As `find_outcomes`, with no sites and no total but the system's."""
    if not (outcomes := find_outcomes(run)):
        return None
    totals = (SYSTEM,) if SYSTEM in outcomes.position else ()
    at = [outcomes.position[name] for name in totals]

    def narrowed(outcome: Outcome) -> Outcome:
        arrays = {name: own[at] for name, own in outcome if isinstance(own, np.ndarray)}
        return outcome.model_copy(update=arrays | {"origins": {}})

    kept = {
        "sites": (),
        "totals": totals,
        "histories": {name: outcomes.histories[name] for name in totals},
        "scenarios": tuple(map(narrowed, outcomes.scenarios)),
    }
    return Outcomes.model_validate(dict(outcomes) | kept)


def result_in(run: Run, scenario: str) -> ForecastResult:
    """The run's result in that scenario, or in its default if none is named."""
    if not scenario or (outcomes := outcomes_of(run)).of(scenario) is outcomes.of():
        return run.result()
    return scenario_result(run.result(), outcomes, scenario, DatabaseStore())


class ExportExcess(NamedTuple):
    """The first year in which a site exports more than it can."""

    year: int
    name: str
    minimum_mw: float
    reverse_mva: float


@dataclass(frozen=True)
class Limited:
    """A site that passes a limit, and the first year of that in each scenario."""

    name: str
    limit: str
    years: list[int | None]


class LimitsPassed(NamedTuple):
    limited: list[Limited]
    """In any year of any scenario that is compared."""
    exporting: list[ExportExcess]
    """In the default scenario, the soonest first."""


@summary
def limits_passed(run: Run, poe: int) -> LimitsPassed:
    """With the maximum at that level, and the minimum at the level that is as rare."""
    if not (outcomes := find_outcomes(run)):
        return LimitsPassed([], [])
    limited, exporting = [], []
    for name in outcomes.sites:
        firsts = [outcomes.first_limits(o, name, poe, 100 - poe) for o in outcomes.compared]
        for limit, years in (
            ("Firm capacity", [first.over_firm for first in firsts]),
            ("Export limit", [first.over_reverse for first in firsts]),
        ):
            limited += [Limited(name, limit, years)] if any(years) else []
        if year := firsts[0].over_reverse:
            at = outcomes.position[name], POE_LEVELS.index(100 - poe), outcomes.years().index(year)
            minimum_mw = float(outcomes.of().minimum_mw[at])
            exporting.append(ExportExcess(year, name, minimum_mw, outcomes.reverse_mva[name]))
    return LimitsPassed(limited, sorted(exporting))


def limited_sites(run: Run, poe: int, last_year: int) -> list[Limited]:
    """Those that pass one by that year in any scenario that is compared, the soonest first."""
    found = []
    for site in limits_passed(run, poe).limited:
        within = [year if year and year <= last_year else None for year in site.years]
        found += [Limited(site.name, site.limit, within)] if any(within) else []
    return sorted(found, key=lambda site: (min(filter(None, site.years)), site.name))
