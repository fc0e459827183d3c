"""A zone's growth in each forecast year: its own rate, drawn towards its region's."""

from collections.abc import Mapping

from forecasting.regional_model import RegionYear, growth_percent, model_regions
from forecasting.settings.common import GrowthSettings
from forecasting.snapshot import Snapshot
from forecasting.values import Season, name_key


def modelled_regions(snapshot: Snapshot) -> dict[tuple[str, Season], list[RegionYear]]:
    bases = [base for base in snapshot.region_bases if base.base_year <= snapshot.forecast_year]
    return model_regions(bases, snapshot.region_drivers, snapshot.settings.regional_model)


class RegionalRates:
    """The rates issued by the forecast year; where two issues give a year, the later holds.

    A region with no imported rate takes those of the regional model, if it has drivers.
    """

    def __init__(self, snapshot: Snapshot, season: Season) -> None:
        self._percent: dict[str, dict[int, float]] = {}
        for rate in sorted(snapshot.regional_rates, key=lambda rate: rate.issued or 0):
            if rate.season is season and (rate.issued or 0) <= snapshot.forecast_year:
                self._percent.setdefault(name_key(rate.region), {})[rate.year] = rate.growth_percent
        for (region, modelled_season), years in modelled_regions(snapshot).items():
            if modelled_season is season:
                self._percent.setdefault(name_key(region), growth_percent(years))

    def percent(self, region: str, year: int) -> float | None:
        """The table's last rate holds beyond its end. None before it begins."""
        table = self._percent.get(name_key(region), {})
        if year in table:
            return table[year]
        earlier = [listed for listed in table if listed < year]
        return table[max(earlier)] if earlier else None


def shifted_to_region(
    own_percent: Mapping[str, float], diversified_mw: Mapping[str, float], regional_percent: float
) -> dict[str, float]:
    """Add one amount to every zone's rate, so that their diversified sum grows at the region's."""
    total_mw = sum(diversified_mw.values())
    if total_mw <= 0:
        return dict.fromkeys(own_percent, regional_percent)
    mean = sum(own_percent[name] * mw for name, mw in diversified_mw.items()) / total_mw
    return {name: own + regional_percent - mean for name, own in own_percent.items()}


def long_term_percent(
    rates: RegionalRates,
    region: str,
    latest_year: int,
    ahead: int,
    own_percent: float,
    last_adjusted_percent: float,
    rules: GrowthSettings,
) -> float:
    """Year 11 on: equal steps from year 10's rate to year 16's, then the region's own."""
    regional = rates.percent(region, latest_year + max(ahead, rules.regional_rate_from_year))
    target = own_percent if regional is None else regional
    steps = rules.regional_rate_from_year - rules.adjusted_rate_years
    progress = min((ahead - rules.adjusted_rate_years) / steps, 1)
    return last_adjusted_percent + (target - last_adjusted_percent) * progress
