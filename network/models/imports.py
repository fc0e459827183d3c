"""Imports, and what was answered about each source."""
