"""The other POE levels and terminals' winters, which follow from the reconciled POE10."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from forecasting.methods.sensitivity.top_down import TOTAL, TopDownForecast, held
from forecasting.snapshot import Site, SiteKind, Snapshot
from forecasting.topology import parent_shares
from forecasting.values import HORIZON_YEARS, POE_LEVELS, Floats, Season

# One site's MW by POE level, in the latest season and then each forecast year.
Levels = dict[int, Floats]


def supply_chain(snapshot: Snapshot, site: Site, season: Season, year: int) -> list[str]:
    """The site, the sites above it in that season, then the total: where to seek its top-down."""
    chain, day = [site.name], snapshot.step_cutoff(season, year)
    while parents := parent_shares(snapshot.site[chain[-1]], day):
        chain.append(next(iter(parents)))
    return [*chain, TOTAL]


class TopDownRatios:
    def __init__(self, snapshot: Snapshot, top_down: TopDownForecast) -> None:
        self._snapshot = snapshot
        self._mw = {
            (name, season, poe): mw
            for name in (TOTAL, *top_down.terminals)
            for season in Season
            for poe in POE_LEVELS
            if (mw := top_down.mw(name, season, poe, snapshot.future_years(season))) is not None
        }

    def between(
        self, site: Site, level: tuple[Season, int], base: tuple[Season, int]
    ) -> Floats | None:
        """One season and POE over another, at the site's terminal or else in total.

        A forecast's first winter goes with its first summer, which follows it.
        """
        first = self._snapshot.future_years(level[0])[0]
        for name in supply_chain(self._snapshot, site, level[0], first):
            if (name, *level) in self._mw and (name, *base) in self._mw:
                ratio = held(self._mw[name, *level] / self._mw[name, *base])
                return np.concatenate([ratio[:1], ratio])
        return None

    def names(self, site: Site) -> bool:
        return any(name == site.name for name, _, _ in self._mw)


def follow_poe10(
    site: Site, season: Season, poe10_mw: Floats, own: Levels, ratios: TopDownRatios
) -> Levels:
    """Each level from the one above it: by the top-down's ratio, else by the site's own."""
    levels = {10: poe10_mw}
    for above, poe in pairwise(POE_LEVELS):
        ratio = ratios.between(site, (season, poe), (season, above))
        if ratio is None or site.kind.is_dedicated:
            ratio = np.divide(
                own[poe], own[above], out=np.ones_like(poe10_mw), where=own[above] > 0
            )
        levels[poe] = np.concatenate([own[poe][:1], (levels[above] * np.minimum(ratio, 1))[1:]])
    return levels


def terminal_winters(
    snapshot: Snapshot,
    summer: Mapping[str, Levels],
    winter: Mapping[str, Levels],
    ratios: TopDownRatios | None,
) -> dict[str, Levels]:
    """A terminal's winter is its summer times the top-down's ratio, moved to its launch point."""
    found = dict(winter)
    for name, in_summer in summer.items():
        site = snapshot.site[name]
        if ratios and (site.kind is SiteKind.TERMINAL or ratios.names(site)):
            ratio = ratios.between(site, (Season.WINTER, 10), (Season.SUMMER, 10))
            if ratio is not None:
                own = winter.get(name) or {poe: ratio * mw for poe, mw in in_summer.items()}
                poe10_mw = np.concatenate([own[10][:1], (ratio * in_summer[10])[1:]])
                found[name] = follow_poe10(site, Season.WINTER, poe10_mw, own, ratios)
    for name, adjustment in snapshot.sensitivity.adjustments_for(snapshot.forecast_year).items():
        if adjustment.winter_launch_mw and name in found and found[name][50][1] > 0:
            moved = np.array(
                [1, *[adjustment.winter_launch_mw / found[name][50][1]] * HORIZON_YEARS]
            )
            found[name] = {poe: moved * mw for poe, mw in found[name].items()}
    return found
