"""A run's sites that pass their firm capacity."""

from dataclasses import dataclass

from forecasting.constraints import Risk, risks
from forecasting.results import SiteForecast
from tasks.models import Run
from tasks.remembering import per_run

CONSTRAINT_LEVELS = (50, 10)


@dataclass(frozen=True)
class Constraint:
    forecast: SiteForecast
    poe: int
    region: str
    risks: list[Risk]
    """Each season above firm capacity."""

    @property
    def first(self) -> Risk:
        return self.risks[0]

    @property
    def utilisation_percent(self) -> dict[int, float | None]:
        forecast = self.forecast
        rows = zip(forecast.years, forecast.demand[self.poe].mva, forecast.firm_mva, strict=True)
        return {year: 100 * mva / firm_mva if firm_mva else None for year, mva, firm_mva in rows}


def constraints_of(run: Run, poe: int) -> list[Constraint]:
    """At one of `CONSTRAINT_LEVELS`: the soonest first, and then the most at risk."""
    return list(_constraints(run, poe))  # a copy, which the caller may sort


@per_run(maxsize=4)
def _constraints(run: Run, poe: int) -> list[Constraint]:
    column = {50: "first_year_over_firm", 10: "first_year_over_firm_poe10"}[poe]
    found = []
    for row in run.sites.exclude(**{column: None}).order_by("pk"):
        forecast = row.forecast()
        found.append(Constraint(forecast, poe, row.region, risks(forecast, poe)))
    return sorted(found, key=lambda c: (c.first.year, -c.first.mva_at_risk))
