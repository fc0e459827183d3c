"""Bottom-up against top-down, by terminal station and in total, and the scaling that joins them."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from forecasting.projection.supply import Supply
from forecasting.results import ForecastResult, SiteForecast
from forecasting.snapshot import SiteKind, Snapshot
from forecasting.terminals.losses import Balance, Loads, Stations
from forecasting.terminals.top_down import TOTAL, TopDownForecast, held
from forecasting.values import HORIZON_YEARS, Flag, Floats, Frozen, Season, warning

RECONCILIATION_FORMAT = 1
MAX_ROUNDS = 200


class Comparison(Frozen):
    """One terminal station or the total, at POE10. `top_down_mw` may stop short, or be empty."""

    bottom_up_mw: tuple[float, ...]
    top_down_mw: tuple[float, ...] = ()

    @property
    def difference_percent(self) -> list[float]:
        """Bottom-up over top-down."""
        pairs = zip(self.bottom_up_mw, self.top_down_mw, strict=False)
        return [100 * (bottom_up / top_down - 1) for bottom_up, top_down in pairs]


class Reconciliation(Frozen):
    format: int = RECONCILIATION_FORMAT
    season: Season
    years: tuple[int, ...]
    top_down: str = ""
    warning_percent: float
    total: Comparison
    terminals: dict[str, Comparison] = Field(default_factory=dict)
    scale: tuple[float, ...] = ()
    """What the zones were multiplied by; empty if they were not."""
    zones_mw: tuple[float, ...]
    """The total's three parts, after any scaling."""
    losses_mw: tuple[float, ...]
    cross_border_mw: float
    balances: dict[str, Balance] = Field(default_factory=dict)
    first_year_percent: dict[str, float] = Field(default_factory=dict)
    """Top-down rates measured from corrected actuals, by terminal; the total's name is empty."""

    @property
    def final_mw(self) -> list[float]:
        parts = zip(self.zones_mw, self.losses_mw, strict=True)
        return [zones + losses + self.cross_border_mw for zones, losses in parts]

    def warnings(self) -> list[Flag]:
        flags = []
        for name, comparison in {"the total": self.total, **self.terminals}.items():
            by_year = dict(zip(self.years, comparison.difference_percent, strict=False))
            if over := [year for year in by_year if abs(by_year[year]) > self.warning_percent]:
                worst = max(over, key=lambda year: abs(by_year[year]))
                message = (
                    f"For {name}, bottom-up differs from top-down by more than "
                    f"{self.warning_percent:g}% in {len(over)} of {len(by_year)} {self.season}s: "
                    f"by {by_year[worst]:+.1f}% in {worst}."
                )
                flags.append(warning("top_down_differs", message))
        # Zones follow a high first rate, so a gap in level would otherwise pass unseen.
        for name, percent in self.first_year_percent.items():
            if percent > self.warning_percent:
                remedy = (
                    "under Terminal station adjustments"
                    if name
                    else "in sensitivity.first_year_growth_percent"
                )
                steep = (
                    f"For {name or 'the total'}, top-down in {self.season} {self.years[0]} is "
                    f"{percent:.1f}% above the corrected actuals, and zones grow to meet it."
                )
                override = f" Override the rate {remedy}." * (self.season is Season.SUMMER)
                flags.append(warning("steep_first_year", steep + override))
        return flags


def _scaled(stations: Stations, loads: Loads, scale: Floats) -> Loads:
    return stations.rolled_up(loads.scaled(stations.scalable, np.concatenate([[1], scale])))


def find_scale(stations: Stations, loads: Loads, top_down_mw: Floats) -> Floats | None:
    """The scale at which zones, losses and cross-border flows add up to the top-down total.

    Losses go with its square, so it is solved for. The last holds after the top-down forecast
    ends. None if no scale would do.
    """

    def total_mw(scale: Floats) -> Floats:
        return stations.total(_scaled(stations, loads, scale)).network_mw[1:]

    covered = ~np.isnan(top_down_mw)
    scale: Floats = np.ones(HORIZON_YEARS)
    fixed_mw = total_mw(0 * scale)
    for _ in range(MAX_ROUNDS):
        scaling_mw = (total_mw(scale) - fixed_mw)[covered]
        if (scaling_mw <= 0).any():
            break
        change = (top_down_mw - fixed_mw)[covered] / scaling_mw
        scale[covered] *= change
        if scale.min() <= 0:
            break
        if np.allclose(change, 1, rtol=0, atol=1e-13):
            return held(np.where(covered, scale, np.nan))
    return None


def compare(
    stations: Stations,
    loads: Loads,
    top_down: TopDownForecast | None,
    scale: Floats | None = None,
) -> Reconciliation:
    """`loads` must hold the stations' own, with their losses."""
    snapshot, season, site_mw = stations.snapshot, stations.season, loads.site_mw
    years = snapshot.future_years(season)

    def comparison(name: str, bottom_up_mw: Floats) -> Comparison:
        mw = top_down.mw(name, season, 10, years) if top_down else None
        covered = [] if mw is None else mw[~np.isnan(mw)].tolist()
        return Comparison(bottom_up_mw=bottom_up_mw[1:].tolist(), top_down_mw=covered)

    def terminal_mw(name: str) -> Floats:
        if name not in stations.names:
            return site_mw[name]
        parts = stations.parts(name, loads)
        return site_mw[name] - parts.railway_mw + parts.cross_border_mw

    named = top_down.terminals if top_down else []
    final = stations.total(loads if scale is None else _scaled(stations, loads, scale))
    return Reconciliation(
        season=season,
        years=tuple(years),
        top_down=str(top_down or ""),
        warning_percent=snapshot.settings.sensitivity.warning_percent,
        total=comparison(TOTAL, stations.total(loads).network_mw),
        terminals={
            name: comparison(name, terminal_mw(name))
            for name, site in snapshot.site.items()
            if name in site_mw and (name in named or site.kind is SiteKind.TERMINAL)
        },
        scale=() if scale is None else scale.tolist(),
        zones_mw=final.zones_mw[1:].tolist(),
        losses_mw=final.losses_mw[1:].tolist(),
        cross_border_mw=final.cross_border_mw,
        balances=stations.balances,
    )


def recorded_reconciliation(result: ForecastResult, season: Season) -> Reconciliation | None:
    """What a `sensitivity` run did; None for another method's."""
    kept = result.diagnostics.get("reconciliation", {}).get(season)
    return Reconciliation.model_validate(kept) if kept else None


def whole_actuals_mw(forecast: SiteForecast) -> dict[int, float]:
    """A finished forecast's restated peaks, with whatever its method added back."""
    peaks = forecast.diagnostics.get("correction", {}).get("peaks", {})
    return {
        past.year: (past.actual_mw if past.restated_mw is None else past.restated_mw)
        + peaks.get(str(past.year), {}).get("added_back_mw", 0)
        for past in forecast.history
        if past.actual_mw is not None
    }


def compare_run(
    snapshot: Snapshot,
    forecasts: Sequence[SiteForecast],
    season: Season,
    top_down: TopDownForecast | None,
) -> Reconciliation:
    """Any method's finished POE10 against a top-down forecast. Nothing is scaled."""
    sites = {f.substation: f for f in forecasts if f.season is season}
    site_mw = {}
    for name, forecast in sites.items():
        if forecast.demand:
            last = forecast.latest
            start_mw = last.poe_mw.get(10) if last else None
            if start_mw and last and last.actual_mw and last.restated_mw is not None:
                start_mw += last.restated_mw - last.actual_mw
            site_mw[name] = np.array([start_mw or forecast.start_mw or 0, *forecast.demand[10].mw])
    actual_mw = {name: whole_actuals_mw(forecast) for name, forecast in sites.items()}
    steps_mw = {
        name: sum(step.mw for step in forecast.restatements)
        for name, forecast in sites.items()
        if not forecast.kind.is_bulk_supply
    }
    stations = Stations(
        Supply(snapshot, season, sites, generation=False), actual_mw, site_mw, steps_mw
    )
    return compare(stations, stations.indexed(Loads(site_mw)), top_down)
