"""Top-down models that were fitted as jobs."""
