"""One least-squares model of peak demand, and what it predicts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from scipy.special import stdtr, stdtrit

from forecasting.methods.regression.variables import Values, model_key
from forecasting.values import Floats, Frozen

# Residuals below this share of the demand are rounding, and the fit is taken to be exact.
EXACT = 1e-9


class Point(Frozen):
    """One peak day."""

    year: int
    day: date | None = None
    measured_mva: float
    adjustment_mva: float = 0
    """The transfers since, which put it on the network as it now stands."""
    values: Values

    @property
    def mva(self) -> float:
        return self.measured_mva + self.adjustment_mva


class Fit(Frozen):
    """Demand in MVA on `variables`. Coefficients and covariance have the intercept first."""

    variables: tuple[str, ...]
    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    vif: tuple[float, ...]
    points: int
    residual_squares: float
    r_squared: float
    aic: float | None
    """None for an exact fit."""
    press: float | None
    """None where one point alone decides a coefficient, so that it cannot be left out."""

    @property
    def key(self) -> str:
        return model_key(self.variables)

    @property
    def spare_points(self) -> int:
        """The residual degrees of freedom."""
        return self.points - len(self.coefficients)

    @property
    def error_mva(self) -> float:
        return math.sqrt(self.residual_squares / self.spare_points)

    @property
    def adjusted_r_squared(self) -> float:
        return 1 - (1 - self.r_squared) * (self.points - 1) / self.spare_points

    @property
    def slopes(self) -> Values:
        return dict(zip(self.variables, self.coefficients[1:], strict=True))

    def tests(self) -> list[tuple[float, float | None, float | None]]:
        """Each coefficient's standard error, t and two-sided p."""
        found: list[tuple[float, float | None, float | None]] = []
        for coefficient, error in zip(
            self.coefficients, np.sqrt(np.diag(self.covariance)).tolist(), strict=True
        ):
            t = coefficient / error if error else None
            found.append((error, t, None if t is None else 2 * stdtr(self.spare_points, -abs(t))))
        return found

    def predict(self, values: Mapping[str, float]) -> float:
        return float(self._row(values) @ self.coefficients)

    def half_interval(self, values: Mapping[str, float], percent: float) -> float:
        """Half the prediction interval's width: t × √(s² + x'Cx)."""
        row = self._row(values)
        variance = self.error_mva**2 + max(row @ np.array(self.covariance) @ row, 0)
        return float(stdtrit(self.spare_points, 0.5 + percent / 200) * math.sqrt(variance))

    def _row(self, values: Mapping[str, float]) -> Floats:
        return np.array([1, *(values[variable] for variable in self.variables)])


def _regress(points: Sequence[Point], variables: Sequence[str]) -> tuple[Any, Floats]:
    """statsmodels' result on columns scaled to at most 1, and those scales.

    Unscaled, a driver in dollars beside a temperature would defeat the arithmetic.
    """
    # Imported here because it takes a second, and most commands never fit a model.
    from statsmodels.regression.linear_model import OLS

    design = np.array([[1, *(point.values[name] for name in variables)] for point in points])
    scales = np.abs(design).max(axis=0)
    demand = np.array([point.mva for point in points])
    return OLS(demand, design / scales, hasconst=True).fit(), scales


def _inflation(points: Sequence[Point], variables: Sequence[str]) -> Floats | None:
    """Each variable's VIF, the inverse correlation matrix's diagonal; None if that is singular."""
    if len(variables) < 2:
        return np.ones(len(variables))
    correlation = np.corrcoef([[point.values[name] for point in points] for name in variables])
    if np.linalg.eigvalsh(correlation)[0] < EXACT:
        return None
    return np.diag(np.linalg.inv(correlation))


def fit_model(points: Sequence[Point], variables: Sequence[str]) -> Fit | None:
    """None if the variables are collinear. Each must vary, and points must outnumber them."""
    if (vif := _inflation(points, variables)) is None:
        return None
    result, scales = _regress(points, variables)
    rounding = (EXACT * np.abs(result.model.endog).max()) ** 2 * len(points)
    exact = result.ssr <= rounding
    remaining = 1 - (result.model.exog * result.model.pinv_wexog.T).sum(axis=1)
    return Fit(
        variables=tuple(variables),
        coefficients=(result.params / scales).tolist(),
        covariance=(result.cov_params() * (not exact) / np.outer(scales, scales)).tolist(),
        vif=vif.tolist(),
        points=len(points),
        residual_squares=0 if exact else result.ssr,
        r_squared=max(result.rsquared, 0) if result.centered_tss > rounding else 0,
        aic=None if exact else result.aic,
        press=((result.resid / remaining) ** 2).sum() if remaining.min() > EXACT else None,
    )


@dataclass(frozen=True)
class Influence:
    """By point. A residual is NaN where the fit is exact or the point decides a coefficient."""

    fitted_mva: Floats
    studentised_residuals: Floats
    leverage: Floats


def influence(points: Sequence[Point], fit: Fit) -> Influence:
    """Externally studentised residuals and hat values, for the diagnostic plots."""
    result, _ = _regress(points, fit.variables)
    measures = result.get_influence()
    with np.errstate(divide="ignore", invalid="ignore"):
        residuals = measures.resid_studentized_external
    known = np.isfinite(residuals) & (fit.residual_squares > 0)
    return Influence(
        result.fittedvalues, np.where(known, residuals, np.nan), measures.hat_matrix_diag
    )
