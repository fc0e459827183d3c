"""What only the `sensitivity` method reads."""
