"""Studies of a served plan: previews, saved scenarios, and analyses that run as background jobs."""
