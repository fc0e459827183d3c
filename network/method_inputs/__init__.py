"""From the database to `forecasting.method_inputs`."""
