"""Demand, and whether it is served, lost or backlogged."""
