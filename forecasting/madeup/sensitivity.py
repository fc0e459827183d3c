"""The made-up network's inputs for the `sensitivity` method and the top-down models."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.madeup.files import STS_LOSSES, write_rows
from forecasting.madeup.load import true_load
from forecasting.madeup.plan import STATIONS, MadeUpNetwork, MadeUpSite
from forecasting.madeup.weather import make_weather
from forecasting.power import mvar_per_mw
from forecasting.seasons import latest_year, season_dates
from forecasting.series import DayGrid
from forecasting.settings.common import CalendarSettings
from forecasting.snapshot import SiteKind
from forecasting.values import POE_LEVELS, Floats, Season

# A smaller network has no room for these, and stays quick to build.
MIN_ZONES = 7
SYSTEM, CONSULTANT = "Example Energy", "Made-up Economics"
TERMINALS = ("Northgate Terminal", "Southgate Terminal")
TERMINAL_LOSSES, TERMINAL_POWER_FACTOR = 0.02, 0.96
RAILWAY_MW, EXPORT_MW = 6.0, 2.5
FEEDERS_PER_ZONE = 4


@dataclass(frozen=True)
class _Supply:
    """The sites that each terminal feeds, and what flows into each of those."""

    network: MadeUpNetwork
    fed: Mapping[str, list[MadeUpSite]]
    mw: Mapping[str, Floats]

    def terminal_mw(self, terminal: str) -> Floats:
        """Without its railway and cross-border flows."""
        sites_mw = np.sum([self.mw[site.name] for site in self.fed[terminal]], axis=0)
        return (1 + TERMINAL_LOSSES) * sites_mw

    def peaks(self, mw: Floats, season: Season) -> dict[int, float]:
        network, calendar = self.network, CalendarSettings()
        last = latest_year(season, network.forecast_year, calendar)
        first = network.first_day.year + (season is Season.SUMMER)
        grid = DayGrid(network.first_day, mw)
        return {
            year: round(float(mw[grid.rows(*season_dates(season, year, calendar))].max()), 2)
            for year in range(first, last + 1)
        }


def write(network: MadeUpNetwork, folder: Path) -> None:
    zones = [site for site in network.sites.values() if site.kind is SiteKind.ZONE]
    if len(zones) < MIN_ZONES:
        return
    supply = _true_supply(network, zones)
    _write_terminals(supply, folder)
    _write_system(supply, folder)
    _write_consultant(supply, folder)
    _write_zone_inputs(network, zones, folder)
    _write_feeders(supply, zones, folder)


def _true_supply(network: MadeUpNetwork, zones: list[MadeUpSite]) -> _Supply:
    weather = {station: make_weather(network, station) for station in STATIONS}
    mw: dict[str, Floats] = {}
    for site in network.sites.values():
        if site.kind is not SiteKind.STS:
            own_mw = true_load(network, site, weather[site.station]).values.astype(np.float32)
            if site.parent:
                mw[site.parent] = mw.get(site.parent, 0) + (1 + STS_LOSSES) * own_mw
            if not site.parent or site in zones[:MIN_ZONES]:
                mw[site.name] = own_mw
    top_level = [site for site in network.sites.values() if not site.parent]
    split = (len(top_level) + 1) // 2
    return _Supply(
        network, dict(zip(TERMINALS, (top_level[:split], top_level[split:]), strict=True)), mw
    )


def _write_terminals(supply: _Supply, folder: Path) -> None:
    north, south = TERMINALS
    year, sites, peaks, flows = supply.network.forecast_year, [], [], []
    for terminal, beyond_mw in ((north, RAILWAY_MW), (south, -EXPORT_MW)):
        mw = supply.terminal_mw(terminal) + beyond_mw
        firm_mva = 10 * round(0.125 * float(mw.max()))
        rated = {"firm_mva_summer": firm_mva, "firm_mva_winter": firm_mva}
        sites.append({"name": terminal, "kind": "terminal", "area": "Metro", **rated})
        for season in Season:
            by_year = supply.peaks(mw, season)
            at = {"substation": terminal, "season": season}
            ratio = mvar_per_mw(TERMINAL_POWER_FACTOR)
            peaks += [
                at | {"year": y, "mw": peak, "mvar": round(ratio * peak, 2)}
                for y, peak in by_year.items()
            ]
            flow, kind = ("Rail supply", "railway") if beyond_mw > 0 else ("Tie 11", "export")
            flows.append(
                {"terminal": terminal, "flow": flow, "kind": kind, "season": season}
                | {"year": min(by_year), "mw": abs(beyond_mw), "bus_group": "12" * (beyond_mw > 0)}
            )
    # Files of one register are imported in the order of their names.
    write_rows(folder / "terminal_stations.csv", sites)
    write_rows(
        folder / "terminal_supplies.csv",
        ({"name": s.name, "parent": name} for name, fed in supply.fed.items() for s in fed),
    )
    write_rows(folder / "terminal_peaks.csv", peaks)
    write_rows(folder / "boundary_flows.csv", flows)
    groups = {"12": supply.fed[north][:-1], "34": supply.fed[north][-1:]}
    write_rows(
        folder / "bus_groups.csv",
        (
            {"terminal": north, "bus_group": group, "substation": site.name}
            | {"rating_mva": round(1.25 * sum(float(supply.mw[s.name].max()) for s in members))}
            for group, members in groups.items()
            for site in members
        ),
    )
    last_winter_mw = supply.peaks(supply.terminal_mw(north) + RAILWAY_MW, Season.WINTER)[year - 1]
    adjustment = {
        "terminal": north,
        "forecast_year": year,
        "winter_launch_mw": round(last_winter_mw),
    }
    write_rows(
        folder / "terminal_adjustments.csv", [adjustment | {"reason": "In line with last winter"}]
    )


def _system_mw(supply: _Supply) -> Floats:
    return np.sum([supply.terminal_mw(name) for name in TERMINALS], axis=0) - EXPORT_MW


def _write_system(supply: _Supply, folder: Path) -> None:
    network, meter = supply.network, f"{SYSTEM} boundary"
    first, second = STATIONS
    system = {"system": SYSTEM, "meter": meter, "station": first, "second_station": second}
    write_rows(folder / "systems.csv", [system])
    mw, step = _system_mw(supply).ravel(), pd.Timedelta(minutes=network.interval_minutes)
    ends = pd.date_range(pd.Timestamp(network.first_day) + step, periods=len(mw), freq=step)
    readings = pd.DataFrame({"meter": meter, "time": ends, "mw": mw.round(2)})
    readings.to_csv(folder / "system_demand.csv", index=False)

    # Prices that explain each year's departure from the trend in energy, at an elasticity of −0.2.
    year, by_year = network.forecast_year, readings.groupby(ends.year + (ends.month >= 5))["mw"]
    energy = np.log(by_year.mean().loc[:year])
    departure = energy - np.polyval(np.polyfit(energy.index, energy, 1), energy.index)
    write_rows(
        folder / "system_drivers.csv",
        (
            {
                "system": SYSTEM,
                "year": year + ahead,
                "population": round(400_000 * 1.004**ahead),
                "gsp": round(100 * 1.016**ahead, 1),
                "price": round(30 * np.exp(-5 * departure.get(year + ahead, 0)), 2),
                "sensitive_gwh": round(300 * 1.015**ahead),
                "insensitive_gwh": round(1900 * 1.006**ahead),
            }
            for ahead in range(network.first_day.year - year, 11)
        ),
    )


def _write_consultant(supply: _Supply, folder: Path) -> None:
    """It expects the southern terminal to grow more slowly than its zones' trends do."""
    year, rows = supply.network.forecast_year, []
    lines = {"": _system_mw(supply), **{name: supply.terminal_mw(name) for name in TERMINALS}}
    for (terminal, mw), growth in zip(lines.items(), (1.02, 1.022, 1.016), strict=True):
        for season, level, spread in ((Season.SUMMER, 1.05, 0.06), (Season.WINTER, 0.99, 0.03)):
            peaks = supply.peaks(mw, season)
            usual_mw = float(np.mean(list(peaks.values())[-3:]))
            rows += [
                {"source": CONSULTANT, "issued": year, "terminal": terminal, "season": season}
                | {"year": max(peaks) + ahead, "poe": poe}
                | {
                    "mw": round(
                        level * usual_mw * growth**ahead * (1 + spread * (50 - poe) / 40), 1
                    )
                }
                for poe in POE_LEVELS
                for ahead in range(1, 11)
            ]
    write_rows(folder / "top_down_forecasts.csv", rows)


def _write_zone_inputs(network: MadeUpNetwork, zones: list[MadeUpSite], folder: Path) -> None:
    year, summer = network.forecast_year, Season.SUMMER
    coast, inland = STATIONS
    write_rows(
        folder / "poe_temperatures.csv",
        [{"station": inland, "season": summer, "reference_station": coast, "ratio": 1.06}],
    )
    options = (
        (zones[2], "yes", "", "A beach town, busiest in the holidays"),
        (zones[3], "no", zones[2].name, "A transfer that nobody recorded spoils its own trend"),
    )
    write_rows(
        folder / "sensitivity_options.csv",
        (
            {"substation": zone.name, "season": summer, "holiday_area": holiday}
            | {"growth_from": lender, "reason": reason}
            for zone, holiday, lender, reason in options
        ),
    )
    write_rows(
        folder / "added_back.csv",
        (
            {"substation": zones[n].name, "season": summer, "year": year, "cause": cause, "mw": mw}
            for n, cause, mw in ((1, "generation", 0.8), (4, "demand_management", 0.5))
        ),
    )
    loads = (
        (4, 10, "data_centre", "no", "Data centre"),
        (6, 1.5, "traction", "yes", "Light rail depot"),
    )
    write_rows(
        folder / "step_changes_large.csv",
        (
            {"kind": "spot", "substation": zones[n].name, "date": date(year, 9, 1), "mva": mva}
            | {"committed": "yes", "category": category, "certain": certain, "feeder": "F1"}
            | {"reference": f"L{n}", "description": description}
            for n, mva, category, certain, description in loads
        ),
    )


def _write_feeders(supply: _Supply, zones: list[MadeUpSite], folder: Path) -> None:
    year, feeders, peaks = supply.network.forecast_year, [], []
    for zone in zones[:MIN_ZONES]:
        draw = supply.network.generator("feeders", zone.name)
        zone_mva = supply.peaks(supply.mw[zone.name], Season.SUMMER)[year] / zone.power_factor
        for number, share in enumerate(draw.dirichlet([20] * FEEDERS_PER_ZONE), 1):
            named = {"substation": zone.name, "feeder": f"F{number}"}
            mva, dedicated = round(1.1 * share * zone_mva, 2), number == FEEDERS_PER_ZONE
            peaks.append(named | {"year": year, "mva": mva})
            feeders.append(
                named
                | {"rating_mva": round(mva * draw.uniform(1.1, 1.7), 1)}
                | {"growth_percent": 0 if dedicated and zone is zones[0] else ""}
                | {"reserved_mva": 1 if dedicated and zone is zones[1] else 0}
                | {"demand_management_mva": 0.5 if dedicated and zone is zones[2] else 0}
            )
    write_rows(folder / "feeders.csv", feeders)
    write_rows(folder / "feeder_peaks.csv", peaks)
    moved = {"substation": zones[4].name, "from_feeder": "F1", "to_feeder": "F2"}
    write_rows(folder / "feeder_transfers.csv", [moved | {"date": date(year + 2, 10, 1), "mva": 1}])
