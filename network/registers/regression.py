"""The registers that only the `regression` method reads."""

from network.models import regression as m
from network.registers.base import Register

TOPIC = "Regression method"

PEAK_DAYS = Register(
    name="peak-days",
    title="Peak days",
    topic=TOPIC,
    description="Each season's highest days, for sites with no readings and for the system.",
    model=m.PeakDay,
    required=("substation", "date", "peak_mva"),
    optional=("max_c", "min_c", "degree_days", "degree_days_3"),
    key=("substation", "date"),
)
DRIVERS = Register(
    name="regression-drivers",
    title="System model's drivers",
    topic=TOPIC,
    description="Population, income, price or any other yearly series, past and projected.",
    model=m.RegressionDriver,
    required=("driver", "year", "value"),
    optional=("issued",),
    key=("driver", "year", "issued"),
)
MODELS = Register(
    name="regression-models",
    title="Chosen models",
    topic=TOPIC,
    description="A planner's variables in place of forward selection, and years to leave out.",
    model=m.RegressionChoice,
    required=("substation", "season", "variables", "reason"),
    optional=("dropped_years", "issued"),
    key=("substation", "season", "issued"),
)
WEATHER = Register(
    name="regression-weather",
    title="Entered POE weather",
    topic=TOPIC,
    description="A weather variable's value at each POE level, in place of its percentiles.",
    model=m.RegressionWeather,
    required=("substation", "season", "variable", "poe50", "reason"),
    optional=("poe10", "poe90", "issued"),
    key=("substation", "season", "variable", "issued"),
)
TRENDS = Register(
    name="regression-trends",
    title="Flat and shared trends",
    topic=TOPIC,
    description="Sites held flat, and new sites that take a share of another's trend.",
    model=m.RegressionTreatment,
    required=("substation", "treatment", "reason"),
    optional=("trend_from", "trend_share", "issued"),
    key=("substation", "issued"),
)
ENERGY = Register(
    name="regression-energy",
    title="System energy",
    topic=TOPIC,
    description="Actual and forecast energy, for the load-factor check.",
    model=m.RegressionEnergy,
    required=("year", "energy_gwh"),
    optional=("issued",),
    key=("year", "issued"),
)
EMERGENCY_RATINGS = Register(
    name="emergency-ratings",
    title="Emergency ratings",
    topic="Plant",
    description="What a site can carry for a short time, shown beside its firm capacity.",
    model=m.EmergencyRating,
    required=("substation", "emergency_mva_summer"),
    optional=("emergency_mva_winter",),
    key=("substation",),
)

REGISTERS = (PEAK_DAYS, DRIVERS, MODELS, WEATHER, TRENDS, ENERGY, EMERGENCY_RATINGS)
