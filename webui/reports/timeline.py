"""A site's recent actual years and first forecast years, as one list."""

from dataclasses import dataclass

from forecasting.power import power_factor_of
from forecasting.results import SiteForecast

FORECAST_YEARS = 10


@dataclass(frozen=True)
class Year:
    year: int
    basis: str
    """`actual` or `forecast`."""
    mw: float | None = None
    uncompensated_mvar: float | None = None
    mvar: float | None = None
    mva: float | None = None
    corrected_mw: float | None = None
    growth_percent: float | None = None
    firm_mva: float | None = None
    total_mva: float | None = None

    @property
    def uncompensated_power_factor(self) -> float | None:
        return (
            power_factor_of(self.mw, self.uncompensated_mvar)
            if self.mw and self.uncompensated_mvar is not None
            else None
        )


def year_label(year: int, first_forecast_year: int) -> str:
    return f"{year} actual" if year < first_forecast_year else str(year)


def timeline(forecast: SiteForecast, poe: int, past_years: int) -> list[Year]:
    """Every year is there, blank where the site has no figure."""
    history = {past.year: past for past in forecast.history}
    years = []
    for year in range(forecast.years[0] - past_years, forecast.years[0]):
        past = history.get(year)
        years.append(
            Year(
                year,
                "actual",
                mw=past.actual_mw,
                uncompensated_mvar=past.actual_uncompensated_mvar,
                mvar=past.actual_mvar,
                mva=past.actual_mva,
                corrected_mw=past.poe_mw.get(poe),
                firm_mva=past.firm_mva,
                total_mva=past.total_mva,
            )
            if past
            else Year(year, "actual")
        )
    demand = forecast.demand.get(poe)
    for n, year in enumerate(forecast.years[:FORECAST_YEARS]):
        years.append(
            Year(
                year,
                "forecast",
                mw=demand.mw[n],
                uncompensated_mvar=demand.uncompensated_mvar[n],
                mvar=demand.mvar[n],
                mva=demand.mva[n],
                growth_percent=forecast.growth_percent[n],
                firm_mva=forecast.firm_mva[n],
                total_mva=forecast.total_mva[n],
            )
            if demand
            else Year(
                year, "forecast", firm_mva=forecast.firm_mva[n], total_mva=forecast.total_mva[n]
            )
        )
    return years
