"""From a model to decisions: HiGHS, the rounding of counts, the silo search and steadiness."""
