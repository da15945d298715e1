"""Replay of a plan by arithmetic, closing a period, and late news."""
