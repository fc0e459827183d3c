"""The top-down growth rates that zones must at least keep up with."""

import numpy as np

from forecasting.projection.supply import Supply
from forecasting.terminals.losses import Loads, Stations
from forecasting.terminals.reconciliation import Comparison, compare
from forecasting.terminals.top_down import TOTAL, TopDownForecast
from forecasting.values import Season

# A total this many times too large or too small is in another unit, or of another network.
INCREDIBLE_RATIO = 10
START = "start"


def top_down_chain(supply: Supply, name: str, ahead: int) -> list[str]:
    """The site, the sites above it in that year, then the total: where to seek its top-down."""
    return [name, *supply.above(name, supply.days[ahead]), TOTAL]


class TopDownRates:
    """Each terminal's and the total's. The first year's is measured from the corrected actuals."""

    def __init__(self, stations: Stations, start: Loads, top_down: TopDownForecast | None) -> None:
        self._supply, self._snapshot, self._season = (
            stations.supply,
            stations.snapshot,
            stations.season,
        )
        years = self._snapshot.future_years(self._season)
        start = stations.with_others(stations.indexed(start, START), START)
        stations.note_total(start, START, np.ones(len(years) + 1))
        at_start = compare(stations, stations.rolled_up(start), top_down)
        terminals = stations.around.with_others(
            f"terminals at the start of {self._season}", dict[str, Comparison], at_start.terminals
        )
        self._percent: dict[str, dict[int, float]] = {}
        for name, line in {TOTAL: at_start.total, **terminals}.items():
            if line.top_down_mw and line.bottom_up_mw[0] > 0:
                mw = np.array([line.bottom_up_mw[0], *line.top_down_mw])
                growth = (100 * (mw[1:] / mw[:-1] - 1)).tolist()
                self._percent[name] = dict(zip(years, growth, strict=False))

        ratio = 1 + self._percent[TOTAL][years[0]] / 100 if TOTAL in self._percent else 0
        self.credible = 1 / INCREDIBLE_RATIO < ratio < INCREDIBLE_RATIO
        if ratio and not self.credible:
            self._percent = {}
        entered = self._entered_percent() if self._percent else {}
        self.measured_percent = {
            name: by_year[years[0]]
            for name, by_year in self._percent.items()
            if name not in entered
        }
        for name, percent in entered.items():
            self._percent.setdefault(name, {})[years[0]] = percent

    def percent(self, site: str, year: int) -> float | None:
        """Its terminal's, else the total's; None in a year that neither covers."""
        ahead = year - self._snapshot.latest_year(self._season)
        for name in top_down_chain(self._supply, site, ahead) if self._percent else ():
            if year in self._percent.get(name, {}):
                return self._percent[name][year]
        return None

    def _entered_percent(self) -> dict[str, float]:
        snapshot = self._snapshot
        adjustments = snapshot.sensitivity.adjustments_for(snapshot.forecast_year)
        entered = {name: row.first_year_growth_percent for name, row in adjustments.items()}
        entered[TOTAL] = snapshot.settings.sensitivity.first_year_growth_percent
        summer = self._season is Season.SUMMER
        return {name: rate for name, rate in entered.items() if summer and rate is not None}
