"""Studies of a live plan: previews, saved scenarios, and long questions that run as jobs."""
