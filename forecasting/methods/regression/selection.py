"""Which variables a model holds: every subset, and the path of forward selection through them."""

from collections.abc import Sequence
from itertools import combinations

from scipy.special import fdtrc

from forecasting.method_inputs.regression import COLLINEAR_BY_CONSTRUCTION, WEATHER_VARIABLES
from forecasting.methods.regression.fitting import Fit, Point, fit_model
from forecasting.methods.regression.variables import (
    YEAR,
    label,
    model_label,
    proper_sign,
)
from forecasting.settings.regression import RegressionSettings
from forecasting.values import Flag, Frozen, Season, note, warning


class Trial(Frozen):
    """A variable that forward selection added, or passed over although it was significant."""

    variable: str
    p_value: float
    rejected_because: str = ""


class Selection(Frozen):
    points: tuple[Point, ...]
    """Those that have every variable tried."""
    variables: tuple[str, ...]
    """Those tried."""
    subsets: tuple[Fit, ...]
    trials: tuple[Trial, ...]
    forward: Fit
    flags: tuple[Flag, ...]

    def holding(self, variables: Sequence[str]) -> Fit | None:
        return next((fit for fit in self.subsets if set(fit.variables) == set(variables)), None)

    def mallows_cp(self, fit: Fit) -> float | None:
        """RSS / s² − n + 2p, with s² from the best of the largest subsets of full rank."""
        full = min(self.subsets, key=lambda f: (-len(f.variables), f.residual_squares))
        if not full.residual_squares:
            return None
        return fit.residual_squares / full.error_mva**2 - fit.points + 2 * len(fit.coefficients)


def wrong_signs(fit: Fit, season: Season, rules: RegressionSettings) -> list[str]:
    return [
        name for name, slope in fit.slopes.items() if slope * proper_sign(name, season, rules) < 0
    ]


def objection(fit: Fit, season: Season, rules: RegressionSettings) -> str:
    """Why forward selection would not take this model, however well it fits; empty if it would."""
    if wrong := wrong_signs(fit, season, rules):
        names = " and ".join(label(name, season) for name in wrong)
        return f"{names} {'has' if len(wrong) == 1 else 'have'} the wrong sign"
    if (vif := max(fit.vif, default=1)) > rules.max_vif:
        return f"its variables are collinear (VIF {vif:,.0f})"
    return ""


def select(
    points: Sequence[Point], variables: Sequence[str], season: Season, rules: RegressionSettings
) -> Selection:
    """Fit every subset and select forward. Thin or collinear data gives a flag and less model."""
    points, variables, flags = _usable(points, variables, season, rules)
    wanted = min(rules.max_variables, len(variables))
    most = min(wanted, max(len(points) - 1 - rules.min_spare_points, 0))

    fits: dict[frozenset[str], Fit] = {}
    collinear: list[tuple[str, ...]] = []
    for size in range(most + 1):
        for subset in combinations(variables, size):
            if set(subset) >= COLLINEAR_BY_CONSTRUCTION:
                continue
            if fit := fit_model(points, subset):
                fits[frozenset(subset)] = fit
            else:
                collinear.append(subset)
    if collinear:
        together = f"No model holds {model_label(collinear[0], season)}: they are collinear."
        flags.append(warning("collinear", together))

    forward, trials = _select_forward(fits, variables, season, rules)
    if most < wanted:
        few = f"{len(points)} peaks allow a model of at most {most} variable{'s' * (most != 1)}."
        # It matters only if selection might have gone further.
        flags.append((warning if len(forward.variables) == most else note)("few_points", few))
    for trial in trials:
        if "collinear" in trial.rejected_because:
            left = (
                f"{label(trial.variable, season)} is left out: with it, {trial.rejected_because}."
            )
            flags.append(warning("collinear", left))
    return Selection(
        points=tuple(points),
        variables=tuple(variables),
        subsets=tuple(fits.values()),
        trials=tuple(trials),
        forward=forward,
        flags=tuple(flags),
    )


def _usable(
    points: Sequence[Point], variables: Sequence[str], season: Season, rules: RegressionSettings
) -> tuple[list[Point], list[str], list[Flag]]:
    """Give up a few days that lack a variable, or a variable that many days lack."""
    flags, kept, tried = [], list(points), []
    for name in variables:
        having = [point for point in kept if name in point.values]
        if len(having) >= rules.min_weather_share * len(points) and (
            len({point.year for point in having}) >= rules.min_seasons
        ):
            kept = having
            tried.append(name)
        elif having:
            known = f"it is known for only {len(having)} of {len(points)} peaks"
            flags.append(note("variable_left_out", f"{label(name, season)} is not tried: {known}."))
    if lacking := len(points) - len(kept):
        left = f"{lacking} of its {len(points)} peak days lack weather, and are left out."
        flags.append(note("days_lack_weather", left))

    constant = [name for name in tried if len({point.values[name] for point in kept}) == 1]
    for name in constant:
        same = f"{label(name, season)} is not tried: it is the same for every peak."
        flags.append(note("variable_left_out", same))
    if not set(tried) & set(WEATHER_VARIABLES) and set(variables) - {YEAR}:
        flags.append(note("no_peak_weather", "The weather of its peak days is not known."))
    return kept, [name for name in tried if name not in constant], flags


def _select_forward(
    fits: dict[frozenset[str], Fit],
    variables: Sequence[str],
    season: Season,
    rules: RegressionSettings,
) -> tuple[Fit, list[Trial]]:
    """Add the most significant variable that raises no objection, until none is left."""
    current, trials = fits[frozenset()], []
    while current.residual_squares:
        larger = {
            name: fits[subset]
            for name in variables
            if name not in current.variables
            if (subset := frozenset((*current.variables, name))) in fits
        }
        added = None
        for name, fit in sorted(larger.items(), key=lambda pair: pair[1].residual_squares):
            if (p_value := _partial_f_test(current, fit)) >= rules.significance:
                break
            because = objection(fit, season, rules)
            trials.append(Trial(variable=name, p_value=p_value, rejected_because=because))
            if not because:
                added = fit
                break
        if added is None:
            break
        current = added
    return current, trials


def _partial_f_test(smaller: Fit, larger: Fit) -> float:
    """The p-value of F = (RSS₀ − RSS₁) / s₁², for one more variable."""
    if not larger.residual_squares:
        return 0
    gain = max(smaller.residual_squares - larger.residual_squares, 0)
    return float(fdtrc(1, larger.spare_points, gain / larger.error_mva**2))
