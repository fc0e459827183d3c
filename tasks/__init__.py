"""Work over time: jobs, and the runs that they produce."""
