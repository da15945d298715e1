"""Keeping a plan up to date: schedules, the replanner, retries and publishing."""
