"""Measurements of speed, quality and memory. `python -m benchmarks` runs them all."""
