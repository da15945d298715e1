"""The connectors for vessel tracking, which update the dates of arrivals from port calls."""
