"""One made-up site with two summers of hourly readings, and days planted for a planner to find."""

from datetime import date

import numpy as np
import pandas as pd

from tests.support import import_texts

PEAK_DAY = date(2020, 2, 12)
SPIKE_DAY = date(2020, 1, 15)
DEAD = [date(2019, 12, 3), date(2019, 12, 4)]


def planted_files():
    """Weekends are lower than weekdays, but far steeper against temperature."""
    days, random = pd.date_range("2018-11-01", "2020-03-31"), np.random.default_rng(1)
    mean_c = 17 + 6 * np.cos(2 * np.pi * (days.day_of_year - 20) / 365)
    mean_c = pd.Series(mean_c + random.uniform(-5, 5, len(days)), days).round(1)
    mean_c[str(PEAK_DAY)] = 33
    beyond = (mean_c - 22).clip(lower=0)
    peak_mw = (30 + beyond).where(days.day_of_week < 5, 15 + 3.5 * beyond)
    peak_mw += random.normal(0, 0.3, len(days))
    peak_mw[str(PEAK_DAY)] = 47
    shape = 0.8 - 0.2 * np.cos(2 * np.pi * (np.arange(24) - 3) / 24)
    mw = pd.DataFrame(np.outer(peak_mw, shape), days)
    mw.loc[str(SPIKE_DAY), 3] = 60
    mw.loc[str(DEAD[0]) : str(DEAD[-1])] = 0
    ends = pd.date_range("2018-11-01 01:00", periods=mw.size, freq="h")
    load = pd.DataFrame({"substation": "Elm", "time": ends, "mw": mw.to_numpy().ravel().round(3)})
    weather = pd.DataFrame({"station": "Town", "max_c": mean_c + 4, "min_c": mean_c - 4}).round(1)
    return {
        "substations.csv": "name,weather_station,firm_mva_summer\nElm,Town,50\n",
        "load.csv": load.to_csv(index=False),
        "weather.csv": weather.to_csv(index_label="date"),
    }


def import_planted_site():
    import_texts(*planted_files().values())
