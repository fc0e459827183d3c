"""Each site's starting point, growth and POE widths, with the candidates that the panel sees."""

import math
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from forecasting.methods.base import NetworkContext
from forecasting.methods.calibrated.correction import POE10_DEVIATIONS, SiteLevels
from forecasting.methods.calibrated.history import LoadHistory, Standing
from forecasting.methods.calibrated.learning import (
    ABOVE,
    BELOW,
    Lessons,
    learn,
    level_spreads,
    poe_ratios,
)
from forecasting.methods.calibrated.network import Peers, PeersThen, SiteView, Usual
from forecasting.projection.outlook import Outlook, chosen_outlook
from forecasting.results import Candidate
from forecasting.snapshot import SiteKind
from forecasting.values import Flag, Frozen, Season, note, warning

CALIBRATED, OWN_TREND, FLAT, LATEST_VALUE = "calibrated", "own-trend", "flat", "latest"


class Derivation(Frozen):
    """How one forecast came about. It is stored, as `diagnostics["derivation"]`."""

    standing: Standing
    lessons: Lessons
    network_trend: float
    level_spreads: tuple[float, ...]
    """For each forecast year, above POE50 and before the learnt factor."""
    lean: float = 0
    own_difference: float | None = None
    """As in `SiteView`."""
    counted_in_year_1_mw: float = 0
    restated_weekly_mw: tuple[float | None, ...] = ()
    """These two are in the first release's runs alone, whose levels were not restated."""


@dataclass(frozen=True)
class Outlooks:
    """One season's, by site."""

    whole: dict[str, Outlook]
    weather_alone: dict[str, Outlook]
    """The same, with POE levels that cover the weather and nothing else."""
    histories: dict[str, LoadHistory]


def find_outlooks(network: NetworkContext, season: Season) -> Outlooks:
    snapshot = network.snapshot
    histories = {}
    for name in snapshot.site:
        own = network.analyses[name][season]
        histories[name] = LoadHistory(
            season=season,
            settings=snapshot.settings,
            corrected_mw={year: levels[50] for year, levels in own.poe_mw.items()},
            actual_mw=own.peak_mw,
            levels=SiteLevels.model_validate(own.diagnostics.get("levels", {})),
        )
    # Zones teach, since the sites above them only repeat their load; without zones, those do.
    following = {n: h for n, h in histories.items() if not snapshot.site[n].kind.is_dedicated}
    zones = {n: h for n, h in following.items() if snapshot.site[n].kind is SiteKind.ZONE}
    teachers = zones if any(h.corrected_mw for h in zones.values()) else following
    rules, year, held = (
        snapshot.settings.calibrated,
        snapshot.forecast_year,
        network.surroundings.held,
    )
    peers = Peers(teachers, rules)
    lessons = held(f"{season} lessons", Lessons, lambda: learn(peers, year))
    today = PeersThen(held(f"usual {season}", Usual, lambda: peers.usual(year)), rules, year)

    found = Outlooks({}, {}, histories)
    oldest = snapshot.latest_year(season) - rules.response_years
    for name, history in histories.items():
        site = _Site(network, name, history)
        if name in following and (standing := history.standing(year)):
            view = today.view(history, standing)
            found.whole[name], found.weather_alone[name] = site.outlooks(view, lessons)
        elif max(history.corrected_mw, default=oldest) > oldest:
            found.whole[name] = found.weather_alone[name] = site.held_at_latest()
    return found


class _Site:
    def __init__(self, network: NetworkContext, name: str, history: LoadHistory) -> None:
        self.network, self.name, self.history = network, name, history
        self.snapshot, self.season = network.snapshot, history.season
        self.latest = self.snapshot.latest_year(self.season)
        self.rules = self.snapshot.settings.calibrated
        self.power_factor = network.factors[self.season][name].power
        # Charts show the trend's years less the steps since the first, as for every method.
        self.first = max(self.latest - self.rules.trend_years, min(history.corrected_mw, default=0))
        self.since_mw = network.past[self.season].since_mw(name, self.first)

    def outlooks(self, view: SiteView, lessons: Lessons) -> tuple[Outlook, Outlook]:
        """With POE levels that cover all that is unknown, and the weather alone."""
        standing, growth = view.standing, lessons.growth(view)
        rates = [(CALIBRATED, "Calibrated", growth)]
        if standing.trend is not None:
            rates.append((OWN_TREND, f"Own {self.rules.trend_years}-year trend", standing.trend))
        rates.append((FLAT, "No growth", 0))
        derivation = Derivation(
            standing=standing,
            lessons=lessons,
            network_trend=view.network_trend,
            level_spreads=level_spreads(view, growth, ABOVE, self.rules).round(4).tolist(),
            lean=view.lean,
            own_difference=view.own_difference,
        )
        outlook = self._chosen(
            [self._candidate(view, *rate) for rate in rates],
            self._flags(view),
            {"derivation": derivation.model_dump(mode="json")},
        )
        if outlook.choice == CALIBRATED:
            # No site outgrows the rest, or empties, for 25 years. Fading never speeds one up.
            low, high = sorted((0, outlook.growth_percent))
            shared = 100 * math.expm1(lessons.network_trend_share * view.network_trend)
            outlook = replace(outlook, long_run_percent=min(max(shared, low), high))
        whole, weather = {}, {}
        for poe, side in ((10, ABOVE), (90, BELOW)):
            spreads = side * np.log(poe_ratios(view, lessons, side, self.rules))
            if self.history.levels.weather_spread:
                levels = self.network.analyses[self.name][self.season].poe_mw
                replayed = levels[max(self.history.levels.peak_ratios, default=standing.last_year)]
                of_weather = abs(math.log(replayed[poe] / replayed[50]))
            else:
                of_weather = min(POE10_DEVIATIONS * standing.weather_spread, spreads[0])
            whole[poe] = np.exp(side * np.maximum(spreads, of_weather)).tolist()
            weather[poe] = math.exp(side * of_weather)
        return replace(outlook, poe_ratios=whole), replace(outlook, poe_ratios=weather)

    def _flags(self, view: SiteView) -> list[Flag]:
        standing, flags = view.standing, []
        if standing.recent_mw is None:
            alone = "It has no recent level, so it starts from a weighted mean of its last peaks."
            flags.append(note("peaks_alone", alone))
        if standing.trend is None:
            short = "It has too little history for a trend of its own, so it takes the network's."
            flags.append(warning("short_history", short))
        if standing.season_mw:
            weekly_mw = [mw for mw in self.history.weekly_mw if not math.isnan(mw)]
            moved = 100 * (median(weekly_mw[-self.rules.moved_weeks :]) / standing.season_mw - 1)
            usual = 100 * self.rules.moved_deviations * view.drift
            if abs(moved) > max(usual, self.rules.largest_change_percent):
                unexplained = (
                    f"Its latest weeks are {moved:+.0f}% on {self.season} {standing.last_year}, "
                    "and no recorded step explains it. Check for switching or a missing step."
                )
                flags.append(warning("level_moved", unexplained))
        return flags

    def held_at_latest(self) -> Outlook:
        """For one customer's plant, and for a site that exports or has given all its load away."""
        last = max(self.history.corrected_mw)
        dedicated = self.snapshot.site[self.name].kind.is_dedicated
        power_factor = self.power_factor.in_year(last) if dedicated else self.power_factor.value
        latest = Candidate(
            key=LATEST_VALUE,
            label="Latest value, no growth",
            growth_percent=0,
            uncapped_percent=0,
            start_mva=self.history.corrected_mw[last] / abs(power_factor),
        )
        return self._chosen([latest], [], {})

    def _candidate(self, view: SiteView, key: str, label: str, growth: float) -> Candidate:
        uncapped_percent, cap = 100 * math.expm1(growth), self.rules.growth_cap_percent
        percent, flags = min(max(uncapped_percent, -cap), cap), []
        if percent != uncapped_percent:
            capped = f"The rate of {uncapped_percent:+.1f}% is capped at {percent:+g}%."
            flags.append(warning("rate_capped", capped))
        now_mw = view.start_mw * (1 + percent / 100) ** view.standing.lag_years
        per_mw = 1 / abs(self.power_factor.value)
        return Candidate(
            key=key,
            label=label,
            growth_percent=percent,
            uncapped_percent=uncapped_percent,
            start_mva=now_mw * per_mw,
            line_mva={
                year: (now_mw * math.exp(growth * (year - self.latest)) - self.since_mw) * per_mw
                for year in range(self.first, self.latest + 1)
            },
            flags=tuple(flags),
        )

    def _chosen(
        self,
        candidates: list[Candidate],
        flags: list[Flag],
        diagnostics: dict[str, object],
    ) -> Outlook:
        outlook = chosen_outlook(self.network, [self.name], self.season, candidates)
        return replace(
            outlook,
            adjusted_mva={
                year: (mw - self.since_mw) / abs(self.power_factor.in_year(year))
                for year, mw in self.history.corrected_mw.items()
            },
            flags=(*flags, *outlook.flags),
            diagnostics=diagnostics,
        )
