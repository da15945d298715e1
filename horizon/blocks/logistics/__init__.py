"""Arrivals, ports, transport between sites and intake limits."""
