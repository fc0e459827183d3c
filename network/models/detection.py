"""What planners have made of suggested step changes."""
