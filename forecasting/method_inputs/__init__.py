"""The parts of a snapshot that only one method reads."""
