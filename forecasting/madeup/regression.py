"""The made-up network's inputs for the `regression` method."""

from datetime import date
from pathlib import Path

from forecasting.madeup.files import write_rows
from forecasting.madeup.plan import MadeUpNetwork, MadeUpSite
from forecasting.snapshot import SiteKind

PEOPLE_PER_MW = 620
MEAN_OVER_BASE_LOAD = 0.72
EMERGENCY_OVER_FIRM = 1.2
STAGE_SHARES = (0.1, 0.7, 0.2)


def write(network: MadeUpNetwork, folder: Path) -> None:
    zones = [site for site in network.sites.values() if site.kind is SiteKind.ZONE]
    now, draw = network.forecast_year, network.generator("regression")
    years = range(network.first_day.year, now + 11)

    def base_mw(year: int) -> float:
        return sum(z.base_mw * (1 + z.growth_percent / 100 * (year - now)) for z in zones)

    write_rows(
        folder / "regression_drivers.csv",
        (
            {
                "driver": "population",
                "year": year,
                "value": round(PEOPLE_PER_MW * base_mw(year) * draw.normal(1, 0.002)),
            }
            for year in years
        ),
    )
    write_rows(
        folder / "regression_energy.csv",
        (
            {"year": year, "energy_gwh": round(MEAN_OVER_BASE_LOAD * base_mw(year) * 8.76, 1)}
            for year in range(years[1], now + 6)
        ),
    )
    write_rows(
        folder / "emergency_ratings.csv",
        (
            {
                "substation": zone.name,
                "emergency_mva_summer": round(EMERGENCY_OVER_FIRM * zone.firm_mva),
                "emergency_mva_winter": round(1.08 * EMERGENCY_OVER_FIRM * zone.firm_mva),
            }
            for zone in zones
            if zone.firm_mva
        ),
    )
    write_rows(folder / "staged_projects.csv", _stages(zones[8], now) if len(zones) > 8 else ())


def _stages(zone: MadeUpSite, now: int) -> list[dict[str, object]]:
    """An estate that is not committed, so only a method that weighs probabilities counts it."""
    return [
        {
            "kind": "spot",
            "substation": zone.name,
            "date": date(now + stage, 12, 1),
            "mva": 4,
            "committed": "no",
            "dwellings": 1600,
            "probability": share,
            "project": "Orchard Estate",
            "reference": f"E{101 + stage}",
            "description": "New homes",
        }
        for stage, share in enumerate(STAGE_SHARES)
    ]
