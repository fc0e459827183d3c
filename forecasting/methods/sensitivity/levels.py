"""The other POE levels and terminals' winters, which follow from the reconciled POE10."""

from itertools import pairwise

import numpy as np

from forecasting.methods.sensitivity.rates import top_down_chain
from forecasting.methods.sensitivity.season import ReconciledSeason
from forecasting.projection.account import MW, POE, SHAPE, Posting, as_load
from forecasting.projection.forecast import Projection
from forecasting.projection.outlook import Outlook
from forecasting.results import Part
from forecasting.snapshot import SiteKind, Snapshot
from forecasting.terminals.top_down import TOTAL, TopDownForecast, held
from forecasting.values import POE_LEVELS, Floats, Season, note

Level = tuple[Season, int]
WINTER_BY_ENTRY = "Its winter is its summer times a ratio that was entered."
WINTER_BY_RATIO = "Its winter is its summer times the top-down ratio."


class TopDownRatios:
    def __init__(self, snapshot: Snapshot, top_down: TopDownForecast) -> None:
        self._mw = {
            (name, season, poe): mw
            for name in (TOTAL, *top_down.terminals)
            for season in Season
            for poe in POE_LEVELS
            if (mw := top_down.mw(name, season, poe, snapshot.future_years(season))) is not None
        }

    def between(self, chain: list[str], level: Level, base: Level) -> Floats | None:
        """One season and POE over another, at the first of `chain` that has both.

        A forecast's first winter goes with its first summer, which follows it.
        """
        for name in chain:
            if (name, *level) in self._mw and (name, *base) in self._mw:
                ratio = held(self._mw[name, *level] / self._mw[name, *base])
                return np.concatenate([ratio[:1], ratio])
        return None

    def names(self, site: str) -> bool:
        return any(name == site for name, _, _ in self._mw)


def follow_poe10(done: Projection, ratios: TopDownRatios) -> None:
    """Customers' plant keeps its own levels."""
    for name in done.outlooks:
        if not done.snapshot.site[name].kind.is_dedicated:
            own = done.account.load[name][MW]
            reason = "POE50 and POE90 follow POE10 by the top-down forecast's ratios."
            _post(done, name, reason, _levels(done, name, own[POE[10]], own, ratios))


def terminal_winters(
    summer: ReconciledSeason, winter: Projection, ratios: TopDownRatios | None
) -> None:
    """A terminal's winter is its summer times the top-down's ratio, moved to its launch point.

    So it has a winter even where none of its zones has one. Steps keep their winter size and date.
    """
    snapshot, account = winter.snapshot, winter.account
    adjustments = snapshot.sensitivity.adjustments_for(snapshot.forecast_year)
    for name in summer.projection.outlooks:
        entered = adjustments.get(name)
        high, middle = (
            (entered.winter_poe10_ratio, entered.winter_poe50_ratio) if entered else (0, 0)
        )
        ratio = high or _top_down_ratio(winter, name, ratios)
        if ratio is None and not middle:
            continue
        grown = summer.account.load[name] - summer.scale * summer.account.step_load(name)
        grown_mw, steps_mw = grown[MW], account.step_load(name)[MW]
        by_ratio = (middle if ratio is None else ratio) * grown_mw + steps_mw
        reason = WINTER_BY_ENTRY if high or middle else WINTER_BY_RATIO
        own = account.load[name][MW] if name in winter.outlooks else by_ratio
        if name not in winter.outlooks:
            winter.outlooks[name] = Outlook(summed=True, flags=(note("winter_by_ratio", reason),))
            start = as_load(by_ratio[:, :1], winter.factors[name].power.value)
            account.post_here(name, Posting(Part.START, reason, start))
        mw = _levels(winter, name, by_ratio[POE[10]], own, ratios)
        if middle:
            poe50_mw = np.minimum((middle * grown_mw + steps_mw)[POE[50]], mw[POE[10]])
            mw[POE[50] :] += poe50_mw - mw[POE[50]]
        _post(winter, name, reason, mw)
    for name, adjustment in adjustments.items():
        launch_mw = adjustment.winter_launch_mw
        if launch_mw and name in winter.outlooks and (mw := account.load[name][MW])[POE[50], 1] > 0:
            reason = f"Moved to its launch point of {launch_mw:g} MW."
            _post(winter, name, reason, mw * launch_mw / mw[POE[50], 1])


def _top_down_ratio(winter: Projection, name: str, ratios: TopDownRatios | None) -> Floats | None:
    if not ratios or not (
        winter.snapshot.site[name].kind is SiteKind.TERMINAL or ratios.names(name)
    ):
        return None
    chain = top_down_chain(winter.supply, name, 1)
    return ratios.between(chain, (Season.WINTER, 10), (Season.SUMMER, 10))


def _levels(
    done: Projection, name: str, poe10_mw: Floats, own: Floats, ratios: TopDownRatios | None
) -> Floats:
    """Each level from the one above it: by the top-down's ratio, else by the site's own."""
    chain, levels = top_down_chain(done.supply, name, 1), [poe10_mw]
    for above, poe in pairwise(POE_LEVELS):
        ratio = ratios.between(chain, (done.season, poe), (done.season, above)) if ratios else None
        if ratio is None:
            higher = own[POE[above]]
            ratio = np.divide(own[POE[poe]], higher, out=np.ones(SHAPE[2]), where=higher > 0)
        levels.append(np.where(levels[-1] < 0, own[POE[poe]], levels[-1] * np.minimum(ratio, 1)))
    return np.array(levels)


def _post(done: Projection, name: str, reason: str, mw: Floats) -> None:
    """Bring the forecast years to `mw`, at the power factor that each has."""
    load = done.account.load[name]
    change = as_load(mw - load[MW], done.factors[name].power.value)
    np.divide((mw - load[MW]) * load, load[MW], out=change, where=load[MW] != 0)
    change[..., 0] = 0
    done.account.post_here(name, Posting(Part.TOP_DOWN_RATIOS, reason, change))
