"""What each site of a network has installed: from the register, from its load, or from below."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecasting.projection.supply import Supply
from forecasting.results import Factor
from forecasting.sites.inputs import SiteInputs
from forecasting.sites.record import SiteRecord
from forecasting.snapshot import Snapshot
from forecasting.store import Store
from forecasting.surroundings import Surroundings
from forecasting.technology.allocation import Origin
from forecasting.technology.estimation import estimated_history, network_growth
from forecasting.technology.inputs import BATTERY, FOLLOW_THE_SUN, SOLAR
from forecasting.technology.installed import Installations
from forecasting.technology.measured import year_reached
from forecasting.technology.measuring import Measurements, Measuring, measure_site
from forecasting.technology.restating import PastTechnology
from forecasting.technology.shapes import shapes_in_force
from forecasting.technology.skies import site_sky, stations_with_exposure
from forecasting.technology.sun import Sky
from forecasting.values import Season

Installed = dict[str, Installations]


class _NoDiversity(NamedTuple):
    diversity: Factor = Factor(value=1, source="technology takes none")
    area_diversity: Factor | None = None


def undiversified(snapshot: Snapshot, season: Season) -> Supply:
    """Who supplies whom, with shares alone."""
    return Supply(snapshot, season, dict.fromkeys(snapshot.site, _NoDiversity()))


class Registered:
    """What a snapshot says of its sites' technology, before any readings are looked at."""

    def __init__(self, snapshot: Snapshot, only: str = "") -> None:
        """With `only`, it knows of that one site."""
        self.snapshot, inputs = snapshot, snapshot.technology
        self._rows: dict[str, dict[str, list[tuple[date, float]]]] = defaultdict(dict)
        for row in (row for row in inputs.installed if only in ("", row.substation)):
            self._rows[row.substation].setdefault(row.technology, []).append(
                (row.date, row.quantity)
            )
        self._shapes = shapes_in_force(inputs.shapes, snapshot.forecast_year)
        self._estimating = snapshot.settings.technology.estimate_solar and bool(
            stations_with_exposure(snapshot)
        )
        named = {row.technology for rows in (inputs.installed, inputs.uptake) for row in rows}
        self.needs_sun = self._estimating or bool(named & FOLLOW_THE_SUN)
        self._skies: dict[str, Sky] = {}

    def at(self, name: str) -> Installed:
        """The register's own rows for the site, up to the cut-off."""
        return {
            technology: Installations.registered(rows).until(self.snapshot.cutoff)
            for technology, rows in sorted(self._rows.get(name, {}).items())
        }

    def past_of_lone_site(self, name: str) -> PastTechnology | None:
        """For a site that supplies no other. None where it waits on the whole network's solar."""
        own = self.at(name)
        if self.snapshot.is_retired(name) or (SOLAR not in own and self.sky_to_estimate_by(name)):
            return None
        return self.past(name, own)

    def last_date(self, name: str) -> date | None:
        """Of the site's latest row."""
        return max(
            (day for rows in self._rows.get(name, {}).values() for day, _ in rows), default=None
        )

    def sky(self, name: str) -> Sky:
        """The site's roofs and solar exposure."""
        if name not in self._skies:
            self._skies[name] = site_sky(self.snapshot, self.snapshot.site[name])[0]
        return self._skies[name]

    def sky_to_estimate_by(self, name: str) -> Sky | None:
        """None where its solar is not estimated."""
        if not self._estimating or self.snapshot.site[name].kind.is_dedicated:
            return None
        return self.sky(name) if self.sky(name).exposure else None

    def measuring(self, inputs: SiteInputs, record: SiteRecord) -> Measuring:
        """For a site that has readings."""
        return inputs.metering, record.detail_key, self.sky_to_estimate_by(inputs.name)

    def past(self, name: str | None, installed: Installed) -> PastTechnology:
        """With no more than it needs, so that an edit elsewhere does not restate it again."""
        held = {t: history for t, history in installed.items() if any(history.quantities)}
        shaped = held.keys() | ({SOLAR} if BATTERY in held else set())
        return PastTechnology(
            installed=held,
            shapes=tuple(point for point in self._shapes if point.technology in shaped),
            sky=self.sky(name) if name and self.needs_sun else None,
        )


class NetworkHistory:
    """Every site's technology up to the cut-off, on today's network."""

    def __init__(
        self,
        registered: Registered,
        store: Store,
        inputs: Mapping[str, SiteInputs],
        records: Mapping[str, SiteRecord],
        around: Surroundings,
    ) -> None:
        self.registered, self.snapshot = registered, registered.snapshot
        self.supply = undiversified(self.snapshot, Season.SUMMER)
        self._store, self._around = store, around
        self.measuring = {
            name: registered.measuring(inputs[name], record)
            for name, record in records.items()
            if record.detail_key
        }
        self.estimated = self._estimate()
        self.own: dict[str, Installed] = {}
        """What is connected at each site itself."""
        self.total: dict[str, Installed] = {}
        """That, and what its sites have."""
        self.origins: dict[str, dict[str, Origin]] = {}
        for site in self.supply.sites:
            self._gather(site.name)

    @cached_property
    def measured(self) -> dict[str, Measurements]:
        """For each site that has readings."""
        return measure_site.each(self._store, self.measuring)

    def past(self, name: str) -> PastTechnology:
        """All that was behind the site's meter."""
        return self.registered.past(name if name in self.measuring else None, self.total[name])

    def sites_below(self, name: str) -> dict[str, float]:
        """Today's share of each site that it supplies directly. A generator's is negative."""
        below = self.supply.below.get(name, {})
        return {site: float(shares[0]) for site, shares in below.items() if shares[0]}

    def summed(self, shares: Mapping[str, float]) -> Installed:
        """The total of those shares of those sites."""
        return _sum([(self.total[name], share) for name, share in shares.items()])

    def _estimate(self) -> dict[str, Installations]:
        if not any(sky for *_, sky in self.measuring.values()):
            return {}
        estimates = {name: own.solar_mw for name, own in self.measured.items() if own.solar_mw}
        # A parent's solar is its sites' again, and would count twice.
        lowest = {
            n: own for n, own in estimates.items() if not estimates.keys() & self.sites_below(n)
        }
        year = self.snapshot.forecast_year
        growth = self._around.held("solar growth", float, lambda: network_growth(lowest, year))
        cutoff = self.snapshot.cutoff
        now = year_reached(year, self.snapshot.settings.calendar)
        return {
            name: estimated_history(own, growth, cutoff, now) for name, own in estimates.items()
        }

    def _gather(self, name: str) -> None:
        own, below = self.registered.at(name), self.summed(self.sites_below(name))
        origins = dict.fromkeys(own, Origin.REGISTER) | dict.fromkeys(below, Origin.SUMMED)
        if SOLAR not in origins and name in self.estimated:
            own[SOLAR], origins[SOLAR] = self.estimated[name], Origin.ESTIMATED
        if (retired := self.snapshot.site[name].retired) and self.snapshot.is_retired(name):
            own = {technology: history.ended(retired) for technology, history in own.items()}
        self.own[name], self.origins[name] = own, origins
        self.total[name] = _sum([(own, 1), (below, 1)]) if below else own


def _sum(parts: list[tuple[Installed, float]]) -> Installed:
    total = {}
    for technology in sorted({technology for installed, _ in parts for technology in installed}):
        held = [
            (installed[technology], share) for installed, share in parts if technology in installed
        ]
        dates = sorted({day for history, _ in held for day in history.dates})
        quantities = np.sum([share * history.on_each(dates) for history, share in held], axis=0)
        total[technology] = Installations(dates=tuple(dates), quantities=quantities.tolist())
    return total
