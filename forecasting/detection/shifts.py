"""Where one site's level shifts, by how much, and which shifts belong together."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd
import scipy

from forecasting.settings.detection import DetectionSettings
from forecasting.values import Floats

# A site's peak comes on the severest of its working days: about this share of them.
SEVERE_SHARE = 0.05
# The response is least sure of the days beyond this share, which it has seldom seen.
RARE_SHARE = 0.2
YEAR_OF_WORKING_DAYS = 240


@dataclass(frozen=True)
class Shift:
    day: date
    """The first working day at the new level."""
    before_mw: float
    after_mw: float
    """Both on a typical working day."""
    peak_mw: float
    """The change at the time of peak."""
    known_by: date
    """The last day that went into measuring it."""
    clear: bool
    """It passes the thresholds. A faint shift counts only as a stage, a return or a far end."""
    provisional: bool
    """The readings end too soon after it to say that it lasts."""

    @property
    def change_mw(self) -> float:
        return self.after_mw - self.before_mw


def find_shifts(days: pd.DataFrame, rules: DetectionSettings) -> list[Shift]:
    """`days` is `DailyLevels.frame()`. Cut freely, then drop the weakest cut until all stand."""
    if len(days) < 4 * rules.min_shift_days:
        return []
    level, weather = np.log(days[["level_mw", "weather_ratio"]].to_numpy()).T
    weather = np.maximum(weather - np.quantile(weather, 1 - RARE_SHARE), 0)
    steady = scipy.ndimage.median_filter(level, 5, mode="nearest")
    # Short stretches have heavy tails, and few of them hold a real step; long ones often do.
    near = _wandering(level, rules.min_shift_days, 0.9)
    far = _wandering(level, rules.compared_days, 0.5)
    # The gain from cutting out one shortest stretch that stands clear of the wandering.
    penalty = rules.min_shift_days * max(2 * near, rules.min_shift_percent / 200) ** 2
    edges = _partition(steady, rules.min_shift_days, penalty)

    def sides(place: int) -> tuple[slice, slice]:
        before, at, after = edges[place - 1 : place + 2]
        reach = rules.compared_days
        return slice(max(before, at - reach), at), slice(at, min(after, at + reach))

    def strength(place: int) -> float:
        before, after = (level[side] for side in sides(place))
        old, new = np.median(before), np.median(after)
        spans = (rules.min_shift_days, rules.compared_days)
        wander = np.interp(min(len(before), len(after)), spans, (near, min(near, far)))
        needed = max(np.log1p(rules.min_shift_percent / 100), rules.shift_deviations * wander)
        # So that a heatwave is not taken for switching.
        old_weather, new_weather = (weather[side].mean() for side in sides(place))
        needed += rules.weather_doubt_share * abs(new_weather - old_weather)
        return float(
            min(abs(new - old) / needed, abs(np.exp(new) - np.exp(old)) / rules.min_shift_mw)
        )

    while (strengths := [strength(p) for p in range(1, len(edges) - 1)]) and (
        min(strengths) < rules.faint_share
    ):
        del edges[1 + int(np.argmin(strengths))]

    shifts = []
    for place in range(1, len(edges) - 1):
        before, after = sides(place)
        old, new = (float(np.exp(np.median(level[side]))) for side in (before, after))
        shifts.append(
            Shift(
                day=days.index[after.start].date(),
                before_mw=old,
                after_mw=new,
                peak_mw=_change_at_peak_mw(days, edges[place - 1 : place + 2], old, new),
                known_by=days.index[after.stop - 1].date(),
                clear=strengths[place - 1] >= 1,
                provisional=len(days) - after.start < rules.compared_days,
            )
        )
    return shifts


def _wandering(level: Floats, days: int, quantile: float) -> float:
    """The standard deviation of the change between stretches, from a quantile of its size."""
    days = min(days, len(level) // 4)
    medians = pd.Series(level).rolling(days).median().dropna().to_numpy()
    sizes = np.abs(medians[days:] - medians[:-days])
    return float(np.quantile(sizes, quantile) / scipy.special.ndtri((1 + quantile) / 2))


def _partition(level: Floats, shortest: int, penalty: float) -> list[int]:
    """The edges, 0 and the length included, that minimise squared error plus a penalty a cut."""
    sums = np.concatenate([[0], np.cumsum(level - level.mean())])
    cost = np.full(len(sums), np.inf)
    cost[0], previous = 0, np.zeros(len(sums), int)
    for end in range(shortest, len(sums)):
        starts = np.arange(end - shortest + 1)
        totals = cost[starts] - (sums[end] - sums[starts]) ** 2 / (end - starts)
        previous[end] = totals.argmin()
        cost[end] = totals[previous[end]] + penalty
    edges = [len(level)]
    while edges[-1]:
        edges.append(int(previous[edges[-1]]))
    return edges[::-1]


def _change_at_peak_mw(days: pd.DataFrame, edges: list[int], old_mw: float, new_mw: float) -> float:
    """Between a flat load, which is the same on any day, and one that swings as the site's does.

    The severe days of the year on each side say which it is; without both, it is half way.
    """
    severe_from = days["weather_ratio"].quantile(1 - SEVERE_SHARE)
    ratio = days["weather_ratio"][days["weather_ratio"] >= severe_from].median()
    before, at, after = edges
    bounds = max(before, at - YEAR_OF_WORKING_DAYS), at, min(after, at + YEAR_OF_WORKING_DAYS)
    excess = []
    for first, last in pairwise(bounds):
        side = days.iloc[first:last]
        severe = side["level_mw"][side["weather_ratio"] >= severe_from]
        excess.append(severe.median() / side["level_mw"].median() if len(severe) >= 3 else np.nan)
    flat_mw, swinging_mw = new_mw - old_mw, (new_mw - old_mw) * ratio
    measured_mw = ratio * (new_mw * excess[1] - old_mw * excess[0])
    if np.isnan(measured_mw):
        return float(flat_mw + swinging_mw) / 2
    return float(np.median([flat_mw, measured_mw, swinging_mw]))


def group_shifts(
    shifts: list[Shift], rules: DetectionSettings
) -> Iterator[tuple[list[Shift], bool]]:
    """The stages of each change, and whether the level returns at the end of them."""
    stages: list[Shift] = []
    while shifts:
        count = _shifts_until_return(shifts, rules)
        if stages and (count or (shifts[0].day - stages[-1].day).days > rules.staged_days):
            yield stages, False
            stages = []
        if count:
            yield shifts[:count], True
        else:
            stages.append(shifts[0])
        shifts = shifts[count or 1 :]
    if stages:
        yield stages, False


def _shifts_until_return(shifts: list[Shift], rules: DetectionSettings) -> int:
    """How many it takes to bring the level back to where it was before the first; 0 if none do."""
    largest_mw = 0.0
    for count, away_mw in enumerate(accumulate(shift.change_mw for shift in shifts), 1):
        if (shifts[count - 1].day - shifts[0].day).days > rules.longest_switching_days:
            break
        largest_mw = max(largest_mw, abs(away_mw))
        close_mw = rules.returned_percent / 100 * shifts[0].before_mw
        if count > 1 and abs(away_mw) <= min(rules.returned_share * largest_mw, close_mw):
            return count
    return 0
