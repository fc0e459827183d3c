"""What the utility knows and decides, and the snapshot of it that a run reads."""
