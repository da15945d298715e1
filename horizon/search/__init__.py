"""From a model to decisions: the searches for lots and silos, rounding, and steadiness."""
