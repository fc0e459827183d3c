"""Regional growth rates from residential and non-residential drivers (Ausgrid, appendix G)."""

from collections.abc import Sequence
from itertools import pairwise

from forecasting.errors import NetworkError
from forecasting.settings.regional import RegionalModelSettings
from forecasting.values import Frozen, Season, name_key

HOURS_PER_YEAR = 8760


class RegionBase(Frozen):
    """A region's weather-corrected peak in the base year, and what its homes draw at that time."""

    region: str
    season: Season
    base_year: int
    peak_mw: float
    air_conditioned_percent: float
    kw_with_air_conditioning: float
    kw_without_air_conditioning: float


class RegionDrivers(Frozen):
    """One region and year. The economy's drivers are the same for every region."""

    region: str
    year: int
    customers: float
    gsp: float
    price: float
    efficiency_index: float = 1
    solar_gwh: float = 0
    savings_gwh: float = 0
    curtailment_mw: float = 0


class RegionYear(Frozen):
    """The parts of a region's modelled peak. Solar and savings are those since the base year."""

    year: int
    air_conditioned_percent: float
    residential_mw: float
    non_residential_mw: float
    solar_mw: float
    residential_savings_mw: float
    non_residential_savings_mw: float
    curtailment_mw: float

    @property
    def peak_mw(self) -> float:
        savings_mw = self.residential_savings_mw + self.non_residential_savings_mw
        reductions_mw = self.solar_mw + savings_mw + self.curtailment_mw
        return self.residential_mw + self.non_residential_mw - reductions_mw


def model_regions(
    bases: Sequence[RegionBase], drivers: Sequence[RegionDrivers], rules: RegionalModelSettings
) -> dict[tuple[str, Season], list[RegionYear]]:
    """Each region's peak from its base year on.

    The system's non-residential peak is what its homes leave unexplained. Each region takes a
    share of it in proportion to its own peak.
    """
    modelled = {}
    for season in Season:
        regions = [(base, _drivers_of(base, drivers)) for base in bases if base.season is season]
        system_mw = sum(base.peak_mw for base, _ in regions)
        homes_mw = sum(
            _homes_mw(base, own[base.base_year].customers, base.air_conditioned_percent)
            for base, own in regions
        )
        if homes_mw > system_mw:
            raise NetworkError(
                f"Regional model: homes draw {homes_mw:.0f} MW in {season}, more than the regions' "
                f"whole peak of {system_mw:.0f} MW. Check the customer numbers and kW at peak."
            )
        for base, own in regions:
            non_residential_mw = (system_mw - homes_mw) * base.peak_mw / system_mw
            modelled[base.region, season] = _model_region(base, own, non_residential_mw, rules)
    return modelled


def growth_percent(years: Sequence[RegionYear]) -> dict[int, float]:
    return {now.year: 100 * (now.peak_mw / last.peak_mw - 1) for last, now in pairwise(years)}


def _drivers_of(base: RegionBase, drivers: Sequence[RegionDrivers]) -> dict[int, RegionDrivers]:
    own = {row.year: row for row in drivers if name_key(row.region) == name_key(base.region)}
    for year in range(base.base_year, max([*own, base.base_year + 1]) + 1):
        if year not in own:
            raise NetworkError(f"Regional model: {base.region} has no drivers for {year}.")
    return own


def _homes_mw(base: RegionBase, customers: float, air_conditioned_percent: float) -> float:
    share = air_conditioned_percent / 100
    kw = share * base.kw_with_air_conditioning + (1 - share) * base.kw_without_air_conditioning
    return customers * kw / 1000


def _model_region(
    base: RegionBase,
    drivers: dict[int, RegionDrivers],
    non_residential_mw: float,
    rules: RegionalModelSettings,
) -> list[RegionYear]:
    def two_year_price(year: int) -> float:
        return (drivers[year].price + drivers.get(year - 1, drivers[year]).price) / 2

    first, years = drivers[base.base_year], []
    saturated = max(rules.saturation_percent, base.air_conditioned_percent)
    solar_share = (
        rules.solar_at_summer_peak if base.season is Season.SUMMER else rules.solar_at_winter_peak
    )
    for year in range(base.base_year, max(drivers) + 1):
        now = drivers[year]
        rise = rules.penetration_points_a_year * (year - base.base_year)
        existing_percent = min(base.air_conditioned_percent + rise, saturated)
        new_share = max(1 - first.customers / now.customers, 0)
        percent = (1 - new_share) * existing_percent + new_share * rules.new_home_percent
        economy = (now.gsp / first.gsp) ** rules.gsp_elasticity
        prices = (two_year_price(year) / two_year_price(base.base_year)) ** rules.price_elasticity
        solar_mean_mw = 1000 * (now.solar_gwh - first.solar_gwh) / HOURS_PER_YEAR
        savings_mw = (
            rules.savings_achieved * 1000 * (now.savings_gwh - first.savings_gwh) / HOURS_PER_YEAR
        )
        years.append(
            RegionYear(
                year=year,
                air_conditioned_percent=percent,
                residential_mw=_homes_mw(base, now.customers, percent)
                * now.efficiency_index
                / first.efficiency_index,
                non_residential_mw=non_residential_mw * economy * prices,
                solar_mw=solar_mean_mw / rules.solar_load_factor * solar_share,
                residential_savings_mw=savings_mw * rules.residential_savings_share,
                non_residential_savings_mw=savings_mw * (1 - rules.residential_savings_share),
                curtailment_mw=now.curtailment_mw - first.curtailment_mw,
            )
        )
        if years[-1].peak_mw <= 0:
            raise NetworkError(f"Regional model: {base.region} has no demand left in {year}.")
    return years
