"""Taking one network through an installation: import, runs, edits and pages."""

import csv
import io
import sys
from collections.abc import Collection
from dataclasses import dataclass, field

from benchmarks import pages, previews
from benchmarks.editing import Editor
from benchmarks.installation import Installation
from benchmarks.networks import Network

READING_SECONDS = 1
BACKTEST_YEARS = (2011, 2018)

_LAST_YEAR = (
    "SELECT extract(year FROM max(last_day) - 100)::int FROM network_readingblock "
    "WHERE station_id IS NULL"
)
# A zone under an STS if there is one; then a site whose readings are summed into its area's peak.
_SITE = (
    "SELECT name FROM network_substation site WHERE kind IN ('zone', 'sts') AND EXISTS "
    "(SELECT 1 FROM network_readingblock WHERE substation_id = site.id AND year = {year} - 1) "
    "ORDER BY parent_id IS NULL {order}, id LIMIT 1"
)


@dataclass
class Figures:
    """What was not measured is absent."""

    title: str
    is_real: bool
    made_up_sites: int
    seconds: dict[str, float] = field(default_factory=dict)
    baselines: dict[str, float] = field(default_factory=dict)
    """B, timed just before each of those that has a target in B, since a machine's pace drifts."""
    peak_mb: dict[str, float] = field(default_factory=dict)
    first_run_peak_mb: float = 0
    """The most that any process held up to the end of the first run."""
    loads: dict[str, pages.Load] = field(default_factory=dict)
    queries: dict[str, int] = field(default_factory=dict)
    step_previews: dict[str, previews.Waits] = field(default_factory=dict)
    choice_previews: dict[str, previews.Waits] = field(default_factory=dict)
    """Both by method."""


@dataclass(frozen=True)
class Plan:
    parts: Collection[str]
    browsing_seconds: float
    previewed_methods: Collection[str]


class Measurement:
    """`take` does the plan's parts, in an order that lets them share runs and one crawl."""

    def __init__(self, network: Network, installation: Installation, plan: Plan) -> None:
        self.network, self.installation, self.plan = network, installation, plan
        self.parts = set(plan.parts)
        self.figures = Figures(
            network.title, network.is_real, network.made_up_sites, peak_mb=installation.peak_mb
        )

    def take(self) -> Figures:
        self._time_baseline("import")
        self._record("import", self.installation.command("import", self.network.folder)[0])
        if self.parts == {"import"}:
            return self.figures
        [(self.year,)] = self.installation.query(_LAST_YEAR)
        self._simulation()
        if "workers" in self.parts:
            self._first_run("one worker", "simulation", workers=1)
            self._first_run("two workers", "simulation")
        if {"pages", "first-visits", "scale"} & self.parts:
            self._pages()
        for method in previews.METHODS:
            if method != "calibrated":  # whose first run empties the cache
                self._previews(method)
        self._calibrated()
        if "scenarios" in self.parts:
            self._scenarios()
        return self.figures

    def _record(self, name: str, seconds: float) -> None:
        self.figures.seconds[name] = seconds
        print(f"{self.network.title}: {name} {seconds:.2f} s", file=sys.stderr)

    def _time_baseline(self, part: str) -> None:
        if part in self.parts:
            self.figures.baselines[part] = self.network.baseline_seconds()

    def _run(self, name: str, method: str = "simulation") -> None:
        self._record(name, self.installation.timed_run(self.year, method))

    def _first_run(self, name: str, method: str, workers: int = 2) -> None:
        self.installation.command("prune")
        self._time_baseline(name)
        with self.installation.serving(workers):
            self._run(name, method)

    def _simulation(self) -> None:
        self._time_baseline("simulation")
        with self.installation.serving(workers=2):
            self._run("simulation")
            if "edits" in self.parts:
                for name, edit in _edits(self.installation, self.year).items():
                    self.installation.import_text(edit)
                    self._run(name)
        self.figures.first_run_peak_mb = max(self.installation.peak_mb.values())

    def _pages(self) -> None:
        installation, loads = self.installation, self.figures.loads
        views, seconds = pages.find_views(installation), self.plan.browsing_seconds
        self.figures.queries = {name: view.queries for name, view in views.items()}
        if "pages" in self.parts:
            with installation.serving(workers=0):
                loads["first"] = pages.open_each_once(installation, views)
                loads["reading"] = pages.browse(installation, views, seconds, READING_SECONDS)
                loads["flat out"] = pages.browse(installation, views, seconds / 2, 0)
        if "first-visits" in self.parts:
            with installation.serving(workers=0), Editor(installation, self.year).working():
                loads["first visits"] = pages.browse(installation, views, seconds, READING_SECONDS)

    def _previews(self, method: str) -> None:
        if "previews" not in self.parts or method not in self.plan.previewed_methods:
            return
        if method not in self.figures.seconds:
            with self.installation.serving(workers=2):
                self._run(f"{method} with the sites already cleansed", method)
        subject = self.installation, self.year, method
        self.figures.step_previews[method] = previews.step_previews(*subject)
        self.figures.choice_previews[method] = previews.choice_previews(*subject)

    def _calibrated(self) -> None:
        backtests = "backtest" in self.parts and self.network.is_real
        if "calibrated" in self.parts or backtests:
            self._first_run("calibrated", "calibrated")
        self._previews("calibrated")
        if backtests:
            self.installation.command("prune")
            with self.installation.serving(workers=2):
                seconds = self.installation.timed_backtest(*BACKTEST_YEARS, "calibrated")
            self._record("backtest", seconds)

    def _scenarios(self) -> None:
        _add_scenarios(self.installation, self.year)
        self.installation.command("prune")
        edit = _csv(scenario="High", technology="vehicles", year=self.year + 10, quantity=500_000)
        with self.installation.serving(workers=2):
            self._run("scenarios")
            self.installation.import_text(edit)
            self._run("scenario")


def _add_scenarios(installation: Installation, year: int) -> None:
    """Solar at every zone, and three scenarios of four technologies. One has a project."""
    zones = installation.zones()
    installed = (f"{zone},solar,{year - ago}-03-31,{8 - ago}" for zone in zones for ago in range(8))
    a_zone = {"solar": 25, "battery": 20, "vehicles": 9000, "electrification": 15}
    uptake = (
        f"{name},{technology},{year + 25},{pace * quantity * len(zones)}"
        for name, pace in (("Low", 0.5), ("Central", 1), ("High", 2))
        for technology, quantity in a_zone.items()
    )
    for lines in (
        ["substation,technology,date,quantity", *installed],
        ["scenario,default", "Low,no", "Central,yes", "High,no"],
        ["scenario,technology,year,quantity", *uptake],
        ["kind,substation,date,mva,scenarios", f"spot,{zones[0]},{year + 3}-06-01,30,High"],
    ):
        installation.import_text("\n".join(lines))


def _edits(installation: Installation, year: int) -> dict[str, str]:
    zone, top = (
        installation.query(_SITE.format(year=year, order=order))[0][0] for order in ("ASC", "DESC")
    )

    return {
        "spot": _csv(
            kind="spot",
            substation=zone,
            date=f"{year + 1}-10-01",
            mva=4,
            committed="yes",
            reference="Benchmark",
        ),
        "day": _csv(substation=zone, date=f"{year - 1}-02-01", reason="Benchmark"),
        "top-level day": _csv(substation=top, date=f"{year - 1}-02-02", reason="Benchmark"),
    }


def _csv(**cells: object) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([cells.keys(), cells.values()])
    return text.getvalue()
