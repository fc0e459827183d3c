"""Each site's starting point and trend: from its model, the panel's choice or its latest peak."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from forecasting.method_inputs.regression import WEATHER_VARIABLES, SiteTreatment, Treatment
from forecasting.methods.regression.fitting import Fit, Point
from forecasting.methods.regression.model import Modeller, Models, highest_by_year
from forecasting.methods.regression.peaks import site_points
from forecasting.methods.regression.selection import objection
from forecasting.methods.regression.variables import YEAR, model_label
from forecasting.power import split_mva
from forecasting.projection.outlook import Outlook, choose
from forecasting.results import Candidate
from forecasting.snapshot import OWN_RATE
from forecasting.values import HORIZON_YEARS, POE_LEVELS, Flag, warning

LATEST_PEAK = "latest"
MODEL = "model"


@dataclass(frozen=True)
class SiteOutlook:
    outlook: Outlook
    corrected_mw: dict[int, dict[int, float]]
    """Past peaks at each POE level's weather, by year."""
    has_model: bool


def site_outlook(
    modeller: Modeller, name: str, step_mva: dict[int, float], treatment: SiteTreatment | None
) -> SiteOutlook | None:
    """None for a site with no peak in the model's span. Shared trends are filled in later."""
    network, season, latest = modeller.network, modeller.season, modeller.latest
    snapshot, site = network.snapshot, network.snapshot.site[name]
    points = site_points(network, season, name, step_mva)
    tops = highest_by_year(points)
    if not tops or max(tops) <= latest - modeller.rules.seasons:
        return None
    sample = modeller.sample(name, points)
    models = None if site.kind.is_dedicated else modeller.models(name, sample)
    # A model sees each peak plus the steps after it; results show it less the steps before it.
    first = min((point.year for point in sample), default=max(tops))
    shift_mva = tops[first].adjustment_mva

    candidates = []
    if treatment or not models:
        candidates.append(_held(tops[max(tops)], treatment))
    fits = {}
    if models:
        decided = {d.choice for d in snapshot.decisions if d.substation == name}
        fits = {fit.key: fit for fit in _shortlist(models, decided)}
        candidates += [_candidate(models, fit, first, latest, shift_mva) for fit in fits.values()]
    choice = choose(snapshot, [name], season, candidates)
    fit = fits.get(choice.candidate.key)
    start_mva, flags = choice.candidate.start_mva, list(choice.flags)
    if start_mva < 0 <= tops[max(tops)].measured_mva:
        flags.append(
            warning(
                "negative_start", f"It would start at {start_mva:.1f} MVA, so it starts from zero."
            )
        )
        start_mva = 0
    if not (models or treatment or site.kind.is_dedicated):
        seasons = len({point.year for point in sample})
        few = (
            f"A model needs {modeller.rules.min_seasons} {season}s with a peak and it has {seasons}"
        )
        flags.append(warning("short_history", f"{few}, so its latest peak is held."))
    if max(tops) < latest:
        flags.append(warning("no_latest_peak", f"Its last {season} with a peak is {max(tops)}."))

    line_years = snapshot.settings.growth.adjusted_rate_years
    rises = [fit.slopes.get(YEAR, 0) if fit else 0.0] * line_years
    if choice.key == OWN_RATE:
        rate = choice.growth_percent / 100
        rises = [start_mva * rate * (1 + rate) ** n for n in range(line_years)]
    elif choice.key == Treatment.FLAT:
        rises = [0.0] * HORIZON_YEARS

    corrected_mva = {year: _corrected(models, fit, top) for year, top in tops.items()}
    ratios = dict.fromkeys(POE_LEVELS, 1.0)
    diagnostics = {}
    if models and fit and start_mva > 0:
        ratios = {poe: models.mva(fit, {YEAR: latest}, poe) / start_mva for poe in POE_LEVELS}
    if models:
        future = [{YEAR: float(latest + 1 + n)} for n in range(line_years if fit else 0)]
        diagnostics[MODEL] = models.record(fit or models.preferred, future).model_dump(mode="json")
        flags += models.flags if fit else ()
    power_factor = network.factors[season][name].power
    own_factor = power_factor.in_year(max(tops)) if site.kind.is_dedicated else power_factor.value
    outlook = Outlook(
        *split_mva(start_mva, own_factor),
        growth_percent=choice.growth_percent,
        rise_mva=rises,
        poe_ratios={poe: (ratio,) * HORIZON_YEARS for poe, ratio in ratios.items()},
        candidates=tuple(candidates),
        choice=choice.key,
        justification=choice.justification or _reason(models, fit, treatment),
        adjusted_mva={
            year: corrected_mva[year][50] + tops[year].adjustment_mva - shift_mva
            for year in {point.year for point in sample}
        },
        flags=tuple(flags),
        diagnostics=diagnostics,
    )
    corrected_mw = {
        year: {poe: mva * abs(power_factor.in_year(year)) for poe, mva in levels.items()}
        for year, levels in corrected_mva.items()
    }
    return SiteOutlook(outlook, corrected_mw, has_model=fit is not None)


def _held(top: Point, treatment: SiteTreatment | None) -> Candidate:
    key, label = LATEST_PEAK, "Latest peak, no trend"
    if treatment and treatment.treatment is Treatment.FLAT:
        key, label = Treatment.FLAT, "Held flat"
    elif treatment:
        key, label = Treatment.SHARED_TREND, f"A share of {treatment.trend_from}'s trend"
    return Candidate(key=key, label=label, growth_percent=0, uncapped_percent=0, start_mva=top.mva)


def _shortlist(models: Models, decided: Iterable[str]) -> list[Fit]:
    """The default, forward selection's, and the best predictors with and without a trend."""
    subsets = models.selection.subsets
    sound: Sequence[Fit] = sorted(
        (
            f
            for f in subsets
            if f.press is not None and not objection(f, models.season, models.rules)
        ),
        key=lambda fit: fit.press or 0,
    )
    best = [next((f for f in sound if (YEAR in f.variables) == has), None) for has in (True, False)]
    chosen = [fit for fit in subsets if fit.key in decided]
    return [fit for fit in (models.preferred, models.selection.forward, *best, *chosen) if fit]


def _candidate(models: Models, fit: Fit, first: int, latest: int, shift_mva: float) -> Candidate:
    start_mva, slope = models.mva(fit, {YEAR: latest}), fit.slopes.get(YEAR, 0)
    percent = 100 * slope / start_mva if start_mva > 0 else 0
    flags: list[Flag] = models.doubts(fit)
    if abs(percent) > models.rules.steep_trend_percent:
        steep = f"The trend is {percent:+.1f}% a year: look for a transfer that is not recorded."
        flags.append(warning("steep_trend", steep))
    return Candidate(
        key=fit.key,
        label=model_label(fit.variables, models.season),
        growth_percent=percent,
        uncapped_percent=percent,
        start_mva=start_mva,
        line_mva={
            y: start_mva + slope * (y - latest) - shift_mva for y in range(first, latest + 1)
        },
        r_squared=fit.r_squared,
        flags=tuple(flags),
    )


def _corrected(models: Models | None, fit: Fit | None, top: Point) -> dict[int, float]:
    """The peak moved along the model, from its own day's weather to each POE level's."""
    if not (models and fit and set(fit.variables) & set(WEATHER_VARIABLES)):
        return dict.fromkeys(POE_LEVELS, top.measured_mva)
    own_mva = fit.predict(models.conditions[50] | top.values)
    return {
        poe: top.measured_mva + models.mva(fit, {YEAR: top.year}, poe) - own_mva
        for poe in POE_LEVELS
    }


def _reason(models: Models | None, fit: Fit | None, treatment: SiteTreatment | None) -> str:
    if treatment and not fit:
        return treatment.reason
    return models.choice.reason if models and models.choice and fit is models.preferred else ""
