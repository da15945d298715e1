"""Planning under uncertainty: scenarios, simulation and the two-stage model."""
