"""Recall and false alarms of step detection on the made-up network.

python -m benchmarks.detection [ZONES] [SEED]
"""

import sys
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from benchmarks.madeup import made_up_snapshot
from forecasting.detection import Suggestion, SuggestionKind, find_steps
from forecasting.madeup import MadeUpNetwork, plan_network
from forecasting.snapshot import SiteKind, StepChange, StepKind

SHARES = (0.05, 0.08, 0.12, 0.2)
FOUND_WITHIN_DAYS = 21


@dataclass(frozen=True)
class Planted:
    label: str
    kind: SuggestionKind
    step: StepChange

    def is_found_by(self, suggestion: Suggestion) -> bool:
        ends = {self.step.substation, self.step.from_substation} - {""}
        near = abs((suggestion.date - self.step.date).days) <= FOUND_WITHIN_DAYS
        return near and bool(ends & {suggestion.substation, suggestion.from_substation})


def plant_more(network: MadeUpNetwork) -> list[Planted]:
    """The network's own unrecorded steps are all large, so each zone gets one of some size."""
    draw, planted = network.generator("more steps"), []
    zones = [site for site in network.sites.values() if site.kind is SiteKind.ZONE]
    known = [step.date for step in (*network.step_changes, *network.unrecorded_steps)]
    span = pd.date_range(network.first_day + timedelta(120), network.last_day - timedelta(270))
    # Clear of the network's own steps, so that each suggestion has one right answer.
    free = [day for day in span.date if all(abs((day - other).days) > 150 for other in known)]

    def add(name: str, day: date, mva: float, source: str = "") -> StepChange:
        kind = StepKind.TRANSFER if source else StepKind.SPOT
        step = StepChange(
            kind=kind, substation=name, from_substation=source, date=day, mva=mva, actual_mva=mva
        )
        network.unrecorded_steps.append(step)
        return step

    kinds = (SuggestionKind.STEP, SuggestionKind.SWITCHING, SuggestionKind.TRANSFER, None)
    for number, zone in enumerate(zones[:-1]):
        if (kind := kinds[number % 4]) is None:  # it takes the transfer from the zone before
            continue
        share = SHARES[number // 4 % len(SHARES)]
        day, mva = free[draw.integers(len(free))], share * zone.base_mw / zone.power_factor
        if kind is SuggestionKind.TRANSFER:
            step = add(zones[number + 1].name, day, mva, zone.name)
        else:
            step = add(zone.name, day, mva * draw.choice([-1, 1]))
        if kind is SuggestionKind.SWITCHING:
            add(zone.name, day + timedelta(int(draw.integers(21, 120))), -step.mva)
        planted.append(Planted(f"{share:4.0%} {kind}", kind, step))
    return planted


def measure(network: MadeUpNetwork, *, more: bool) -> tuple[pd.DataFrame, list[Suggestion]]:
    """A row for each planted step, and the suggestions that match none."""
    planted = [Planted("own", SuggestionKind.TRANSFER, step) for step in network.unrecorded_steps]
    planted += plant_more(network) if more else []
    store: dict[str, bytes] = {}
    suggestions = find_steps(made_up_snapshot(network, store), store)
    rows = []
    for one in planted:
        found = next(filter(one.is_found_by, suggestions), None)
        rows.append(
            {
                "planted": one.label,
                "found": found is not None,
                "right_kind": found is not None and found.kind is one.kind,
                "days_out": abs((found.date - one.step.date).days) if found else np.nan,
                "size_error_percent": 100 * abs(abs(found.mva / one.step.mva) - 1)
                if found
                else np.nan,
            }
        )
    real = [Planted("", SuggestionKind.STEP, step) for step in network.unrecorded_steps]
    return pd.DataFrame(rows), [s for s in suggestions if not any(p.is_found_by(s) for p in real)]


def main(zones: int = 48, seed: int = 1) -> None:
    for more in (False, True):
        steps, false_alarms = measure(plan_network(zones, seed=seed), more=more)
        groups = steps.groupby("planted")
        table = groups[["found", "right_kind"]].sum().assign(of=groups.size())
        print(table.join(groups[["days_out", "size_error_percent"]].median().round(1)).to_string())
        print(f"False alarms: {len(false_alarms)} at {zones} zones in 7 years\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
