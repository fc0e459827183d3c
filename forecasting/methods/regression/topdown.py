"""The system's own model, set beside the sum of the sites and the energy forecast."""

from collections.abc import Sequence
from statistics import fmean

from pydantic import Field

from forecasting.method_inputs.regression import SYSTEM, in_force
from forecasting.methods.base import NetworkContext
from forecasting.methods.regression.fitting import Point
from forecasting.methods.regression.model import MODEL_FORMAT, Model, Modeller
from forecasting.methods.regression.system_peaks import (
    SystemPeaks,
    driver_in,
    driver_values,
    system_peaks,
    system_power_factor,
)
from forecasting.methods.regression.variables import YEAR
from forecasting.results import Total
from forecasting.snapshot import Snapshot
from forecasting.values import POE_LEVELS, Flag, Frozen, Season, note, warning

HOURS_PER_YEAR = 8760


class LoadFactor(Frozen):
    year: int
    energy_gwh: float
    mva: float
    """The summer's actual peak or, for a year to come, the top-down POE50."""
    is_forecast: bool

    @property
    def value(self) -> float:
        """Average demand over peak demand, in Wh per VAh."""
        return 1000 * self.energy_gwh / (self.mva * HOURS_PER_YEAR)


class TopDown(Frozen):
    """One season. Without enough system peaks it has no `model`, and a flag says so."""

    format: int = MODEL_FORMAT
    season: Season
    source: str
    actual_mva: dict[int, float]
    years: tuple[int, ...]
    model: Model | None = None
    mva: dict[int, tuple[float, ...]] = Field(default_factory=dict)
    """By POE level."""
    bottom_up_mva: tuple[float, ...]
    """POE50, with losses."""
    loss_percent: float
    loss_source: str
    load_factors: tuple[LoadFactor, ...] = ()
    flags: tuple[Flag, ...] = ()

    @property
    def gap_percent(self) -> list[float | None]:
        """How far the bottom-up forecast is above the top-down one, by year."""
        pairs = zip(self.bottom_up_mva, self.mva.get(50, ()), strict=False)
        return [100 * (bottom / top - 1) if top > 0 else None for bottom, top in pairs]


def top_down(network: NetworkContext, total: Total, customers: Total | None) -> TopDown:
    snapshot, season = network.snapshot, total.season
    peaks = system_peaks(network, total)
    years = total.years[: snapshot.settings.growth.adjusted_rate_years]
    # A meter above the sites also sees the customers that stand beside the total.
    parts = [total, customers] if customers and peaks.has_losses else [total]
    loss_percent, loss_source = _losses(snapshot, peaks, parts)
    result = TopDown(
        season=season,
        source=peaks.source,
        actual_mva={point.year: point.mva for point in peaks.points},
        years=years,
        bottom_up_mva=tuple(
            (1 + loss_percent / 100) * sum(part.demand[50].mva[n] for part in parts)
            for n in range(len(years))
        ),
        loss_percent=loss_percent,
        loss_source=loss_source,
        flags=peaks.flags,
    )
    result = _with_model(Modeller(network, season), result, peaks.points)
    if season is Season.SUMMER:
        result = result.model_copy(update={"load_factors": _load_factors(snapshot, result)})
    return result.model_copy(update={"flags": (*result.flags, *_checks(snapshot, result, total))})


def _with_model(modeller: Modeller, result: TopDown, points: Sequence[Point]) -> TopDown:
    rules, sample, flags = modeller.rules, modeller.sample(SYSTEM, points), list(result.flags)
    drivers = {}
    for name, values in driver_values(modeller.network.snapshot).items():
        if len(values) > 1 and all(min(values) <= point.year for point in sample):
            drivers[name] = values
        else:
            late = f"The driver '{name}' is not tried: its values do not cover the system's peaks."
            flags.append(warning("driver_left_out", late))

    def drivers_in(year: int) -> dict[str, float]:
        return {n: driver_in(v, year, rules.driver_trend_years) for n, v in drivers.items()}

    sample = [p.model_copy(update={"values": p.values | drivers_in(p.year)}) for p in sample]
    if not (models := modeller.models(SYSTEM, sample, list(drivers))):
        few = (
            f"A system model needs {rules.min_seasons} {result.season} peaks; it has {len(sample)}."
        )
        return result.model_copy(update={"flags": (*flags, note("no_system_model", few))})

    fit, future = models.preferred, [{YEAR: year, **drivers_in(year)} for year in result.years]
    for name in fit.variables:
        if name in drivers and (last := max(drivers[name])) < result.years[-1]:
            flags.append(note("driver_extended", f"'{name}' is extended in a line after {last}."))
    return result.model_copy(
        update={
            "model": models.record(fit, future),
            "mva": {
                poe: tuple(models.mva(fit, year, poe) for year in future) for poe in POE_LEVELS
            },
            "flags": (*flags, *models.flags, *models.doubts(fit)),
        }
    )


def _losses(snapshot: Snapshot, peaks: SystemPeaks, parts: list[Total]) -> tuple[float, str]:
    if not peaks.has_losses:
        return 0, "none, as the system's peaks are added up from the sites"
    rules, measured = snapshot.settings.regression, []
    for point in peaks.points:
        if parts[0].actual_mw.get(point.year, 0) > 0:
            sites_mva = sum(p.actual_mw.get(point.year, 0) / system_power_factor(p) for p in parts)
            measured.append(100 * (point.mva / sites_mva - 1))
    if rules.measure_losses and (recent := measured[-snapshot.settings.factors.average_seasons :]):
        return fmean(recent), f"measured at {len(recent)} system peaks"
    return rules.loss_percent, "from the settings"


def _load_factors(snapshot: Snapshot, result: TopDown) -> tuple[LoadFactor, ...]:
    energy = in_force(snapshot.regression.energy, snapshot.forecast_year, lambda entry: entry.year)
    mva = result.actual_mva | dict(zip(result.years, result.mva.get(50, ()), strict=False))
    return tuple(
        LoadFactor(
            year=year,
            energy_gwh=energy[year].energy_gwh,
            mva=mva[year],
            is_forecast=year in result.years,
        )
        for year in sorted(energy)
        if mva.get(year, 0) > 0
    )


def _checks(snapshot: Snapshot, result: TopDown, total: Total) -> list[Flag]:
    rules, flags = snapshot.settings.regression, []
    gap = next(iter(result.gap_percent), None)
    if gap is not None and abs(gap) > rules.top_down_gap_percent:
        apart = (
            f"In {result.season} {result.years[0]} the sum of the sites is {abs(gap):.1f}% "
            f"{'above' if gap > 0 else 'below'} the system model."
        )
        flags.append(warning("top_down_gap", apart))
    if total.missing:
        flags.append(warning("sum_incomplete", f"The sum lacks {', '.join(total.missing)}."))
    if result.loss_percent < 0:
        below = "Measured losses are negative: check the diversity factors and the system's peaks."
        flags.append(warning("negative_losses", below))
    if past := [factor.value for factor in result.load_factors if not factor.is_forecast]:
        low, high = min(past) - rules.load_factor_margin, max(past) + rules.load_factor_margin
        if odd := next((f for f in result.load_factors if not low <= f.value <= high), None):
            outside = (
                f"The energy and demand forecasts give a load factor of {odd.value:.2f} in "
                f"{odd.year}, against {min(past):.2f} to {max(past):.2f} in the past."
            )
            flags.append(warning("load_factor_step", outside))
    return flags
