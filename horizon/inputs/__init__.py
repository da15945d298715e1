"""From plain data and events to a checked case."""
