"""Each site's starting point and own rate, as the panel has decided or else by default."""

from dataclasses import replace
from statistics import fmean

from forecasting.methods.base import NetworkContext
from forecasting.methods.simulation.trend import TrendHistory, latest_value, trend_candidates
from forecasting.power import mvar_per_mw, power_factor_of, signed_mva, split_mva
from forecasting.projection.outlook import Outlook, choose, outlooks_without_history
from forecasting.projection.past_steps import PastSteps
from forecasting.results import Factor
from forecasting.snapshot import Site
from forecasting.values import HORIZON_YEARS, POE_LEVELS, Season, note, warning

Levels = dict[int, dict[int, float]]


def find_outlooks(network: NetworkContext, season: Season, past: PastSteps) -> dict[str, Outlook]:
    snapshot = network.snapshot
    first = snapshot.latest_year(season) - snapshot.settings.simulation.long_trend_seasons + 1
    levels: dict[str, Levels] = {}
    histories: dict[str, TrendHistory] = {}
    for name, analysis in network.analyses.items():
        recent = {y: mw for y, mw in analysis.seasons[season].poe_mw.items() if y >= first}
        if recent:
            power_factor = network.factors[season][name].power
            corrected = {
                year: (mw[50], mw[50] * mvar_per_mw(power_factor.in_year(year)))
                for year, mw in sorted(recent.items())
            }
            levels[name] = recent
            histories[name] = TrendHistory(corrected, past.mva_by_year(name), power_factor)

    outlooks = {
        name: _outlook(network, season, [snapshot.site[name]], history, levels[name])
        for name, history in histories.items()
    }
    groups: dict[str, list[Site]] = {}
    for name, site in snapshot.site.items():
        if site.group and name in histories and not site.kind.is_dedicated:
            groups.setdefault(site.group, []).append(site)
    for members in groups.values():
        outlooks |= _shared_out(network, season, members, histories, levels, outlooks)
    return outlooks | outlooks_without_history(network, season, past, outlooks)


def _outlook(
    network: NetworkContext,
    season: Season,
    sites: list[Site],
    history: TrendHistory,
    levels: Levels,
) -> Outlook:
    """For one site, or for the lump of a group's sites."""
    rules, latest = network.snapshot.settings.simulation, network.snapshot.latest_year(season)
    flags, power_factor = [], history.power_factor.value
    if sites[0].kind.is_dedicated:
        candidates = [latest_value(history)]
        power_factor = history.power_factor.in_year(max(history.corrected))
    else:
        candidates = trend_candidates(history, latest, rules)
        if (seasons := len(history.corrected)) < rules.long_trend_seasons:
            short = f"Only {seasons} of the last {rules.long_trend_seasons} {season}s have a peak"
            effect = "." if candidates[0].line_mva else ", so growth is zero from the latest."
            flags.append(warning("short_history", short + effect))
    if (last := max(history.corrected)) < latest:
        flags.append(warning("no_latest_peak", f"Its last {season} with a peak is {last}."))

    choice = choose(network.snapshot, [site.name for site in sites], season, candidates)
    start_mva = choice.candidate.start_mva
    if start_mva < 0 <= history.corrected[last][0]:
        below = (
            f"The trend and its step changes end at {start_mva:.1f} MVA, so it starts from zero."
        )
        flags.append(warning("negative_start", below))
        start_mva = 0
    years = [y for y in levels if y in (choice.candidate.line_mva or levels) and levels[y][50] > 0]
    start_mw, start_mvar = split_mva(start_mva, power_factor)
    return Outlook(
        start_mw=start_mw,
        start_mvar=start_mvar,
        growth_percent=choice.growth_percent,
        poe_ratios={
            poe: (fmean([levels[y][poe] / levels[y][50] for y in years] or [1]),) * HORIZON_YEARS
            for poe in POE_LEVELS
        },
        candidates=tuple(candidates),
        choice=choice.key,
        justification=choice.justification,
        adjusted_mva=history.adjusted_mva(),
        flags=(*flags, *choice.flags),
    )


def _shared_out(
    network: NetworkContext,
    season: Season,
    members: list[Site],
    histories: dict[str, TrendHistory],
    levels: dict[str, Levels],
    alone: dict[str, Outlook],
) -> dict[str, Outlook]:
    """Forecast a group as one lump, and share it out by the latest season's loads."""
    names, group = [site.name for site in members], members[0].group
    # A member adds nothing before its first peak; a later gap would make the lump look low.
    years = sorted(
        year
        for year in {year for name in names for year in levels[name]}
        if all(year in levels[name] or year < min(levels[name]) for name in names)
    )
    last_mw = {name: levels[name].get(years[-1], {50: 0})[50] for name in names}
    if min(last_mw.values()) <= 0:
        apart = warning("group_apart", f"The sites of {group} have no recent {season} in common.")
        return {name: replace(alone[name], flags=(*alone[name].flags, apart)) for name in names}

    def present(year: int) -> list[str]:
        return [name for name in names if year in levels[name]]

    corrected = {
        year: (
            sum(histories[name].corrected[year][0] for name in present(year)),
            sum(histories[name].corrected[year][1] for name in present(year)),
        )
        for year in years
    }
    step_years = sorted({year for name in names for year in histories[name].step_mva})
    by_year = {year: power_factor_of(*load) for year, load in corrected.items() if load[0]}
    lump = _outlook(
        network,
        season,
        members,
        TrendHistory(
            corrected,
            {y: sum(histories[name].step_mva.get(y, 0) for name in names) for y in step_years},
            Factor(value=by_year[years[-1]], source=group, by_year=by_year),
        ),
        {y: {p: sum(levels[n][y][p] for n in present(y)) for p in POE_LEVELS} for y in years},
    )

    outlooks = {}
    for name in names:
        share = last_mw[name] / sum(last_mw.values())
        start_mw = share * lump.start_mw
        start_mvar = start_mw * mvar_per_mw(histories[name].power_factor.value)
        whole_mva = signed_mva(lump.start_mw, lump.start_mvar)
        scale = signed_mva(start_mw, start_mvar) / whole_mva if whole_mva else share
        shared = note("group_share", f"Forecast as {share:.1%} of the {group} lump.")
        outlooks[name] = replace(
            lump,
            start_mw=start_mw,
            start_mvar=start_mvar,
            group_share=share,
            adjusted_mva={year: scale * mva for year, mva in lump.adjusted_mva.items()},
            candidates=tuple(
                candidate.model_copy(
                    update={
                        "start_mva": scale * candidate.start_mva,
                        "line_mva": {year: scale * mva for year, mva in candidate.line_mva.items()},
                    }
                )
                for candidate in lump.candidates
            ),
            flags=(*lump.flags, shared),
        )
    return outlooks
