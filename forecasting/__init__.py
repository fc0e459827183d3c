"""The mathematics of Zonecast, with no Django and no database. Start at `forecasting.pipeline`."""

__version__ = "0.1.0"
