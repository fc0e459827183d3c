"""What only the `regression` method reads."""
